;;; The pattern language of `syntax-rules`. A macro's contents are (ellipsis literals rules . scope).
;;;
;;; A match gives a list of (variable depth . value). At depth zero the value is a form, and at any other it is a list
;;; of values of the depth below.

(define (make-macro specification scope)
  (cond ((not (pair? specification))
         (let ((syntax (syntax-of specification scope)))
           (if (object? syntax) syntax (bad-syntax specification))))
        ((named? (%car specification) 'syntax-rules)
         (let* ((operands (from-first specification)) (has-own? (symbol? (%car operands))))
           (macro-with (if has-own? (%car operands) '...)
                       (if has-own? (from-second specification) operands)
                       scope)))
        (else (let ((expanded (expand-head specification scope)))
                (if (%eq? expanded specification) (bad-syntax specification) (make-macro expanded scope))))))

;; `operands` is (literals rule ...).
(define (macro-with ellipsis operands scope)
  (unless (and (list? operands) (list? (%car operands))) (bad-syntax operands))
  (do ((rules (%cdr operands) (%cdr rules))) ((null? rules))
    (let ((rule (%car rules)))
      (unless (and (%eq? (proper-length rule) 2) (pair? (%car rule))) (bad-syntax rule))))
  (let ((ellipsis (and (not (memq ellipsis (%car operands))) ellipsis)))
    (make-object 'macro (%cons ellipsis (%cons (%car operands) (%cons (%cdr operands) scope))))))

;;; The use of a macro that is being rewritten. One is finished before another begins.

(define-variable rule-ellipsis #f)
(define-variable rule-literals '())
(define-variable scope-of-macro '())
(define-variable scope-of-use '())
;; A list of (identifier . alias).
(define-variable aliases-made '())

;; The list of the form's expansion, or #f if no rule matches.
(define (apply-rules macro form scope)
  (let ((contents (contents-of macro)))
    (set! rule-ellipsis (%car contents))
    (set! rule-literals (cadr contents))
    (set! scope-of-macro (cdddr contents))
    (set! scope-of-use scope)
    (set! aliases-made '())
    (let next ((rules (caddr contents)))
      (and (pair? rules)
           (let ((bindings (match-pattern (%cdr (caar rules)) (%cdr form) '())))
             (if bindings (%cons (transcribe (cadar rules) bindings) '()) (next (%cdr rules))))))))

(define (ellipsis? x) (and rule-ellipsis (or (%eq? x rule-ellipsis) (and (%eq? rule-ellipsis '...) (named? x '...)))))
(define (repeated? pair) (and (pair? (%cdr pair)) (ellipsis? (%car (%cdr pair)))))
(define (pattern-variable? x) (and (symbol? x) (not (memq x rule-literals)) (not (named? x '_))))

(define (count-pairs x)
  (do ((x x (%cdr x)) (count 0 (%+ count 1))) ((not (pair? x)) count)))

;;; Matching.

(define (match-pattern pattern form bindings)
  (cond ((not bindings) #f)
        ((pattern-variable? pattern) (%cons (%cons pattern (%cons 0 form)) bindings))
        ((symbol? pattern) (and (or (not (memq pattern rule-literals)) (same-meaning? pattern form)) bindings))
        ((pair? pattern)
         (if (repeated? pattern)
             (match-repeated pattern form bindings)
             (and (pair? form)
                  (let ((bindings (match-pattern (%car pattern) (%car form) bindings)))
                    (match-pattern (%cdr pattern) (%cdr form) bindings)))))
        ((vector? pattern) (and (vector? form) (match-pattern (block->list pattern) (block->list form) bindings)))
        (else (and (equal? pattern form) bindings))))

(define (same-meaning? literal form)
  (and (symbol? form) (%eq? (meaning-of literal scope-of-macro) (meaning-of form scope-of-use))))

;; The repeated part takes all the items that the rest of the pattern leaves.
(define (match-repeated pattern form bindings)
  (let next ((form form) (left (%- (count-pairs form) (count-pairs (cddr pattern)))) (matches '()))
    (if (%< 0 left)
        (let ((match (match-pattern (%car pattern) (%car form) '())))
          (and match (next (%cdr form) (%- left 1) (%cons match matches))))
        (match-pattern (cddr pattern) form (gather-matches (variables-in (%car pattern) 1 '()) matches bindings)))))

;; `matches` has the last item's first.
(define (gather-matches variables matches bindings)
  (if (null? variables)
      bindings
      (let ((variable (%car (%car variables))))
        (do ((rest matches (%cdr rest)) (values '() (%cons (cddr (find-entry variable (%car rest))) values)))
            ((null? rest)
             (let ((binding (%cons variable (%cons (%cdr (%car variables)) values))))
               (gather-matches (%cdr variables) matches (%cons binding bindings))))))))

;; Adds a (variable . depth) to `found` for each name in a pattern or a template. Each ellipsis after it deepens it.
(define (variables-in x depth found)
  (cond ((pair? x)
         (let skip ((rest (%cdr x)) (deeper depth))
           (if (and (pair? rest) (ellipsis? (%car rest)))
               (skip (%cdr rest) (%+ deeper 1))
               (variables-in rest depth (variables-in (%car x) deeper found)))))
        ((vector? x) (variables-in (block->list x) depth found))
        ((pattern-variable? x) (%cons (%cons x depth) found))
        (else found)))

;;; Transcribing.

(define (transcribe template bindings)
  (cond ((symbol? template)
         (let ((binding (find-entry template bindings)))
           (cond ((not binding) (alias-for template))
                 ((%eq? (cadr binding) 0) (cddr binding))
                 (else (fail "bad syntax: a template lacks an ellipsis after" template)))))
        ((vector? template) (list->vector (transcribe (block->list template) bindings)))
        ((not (pair? template)) template)
        ((and (ellipsis? (%car template)) (pair? (%cdr template)))
         (let ((ellipsis rule-ellipsis))
           (set! rule-ellipsis #f)
           (let ((escaped (transcribe (cadr template) bindings)))
             (set! rule-ellipsis ellipsis)
             escaped)))
        (else
         (let skip ((rest (%cdr template)) (ellipses 0))
           (if (and (pair? rest) (ellipsis? (%car rest)))
               (skip (%cdr rest) (%+ ellipses 1))
               (let ((items (transcribe-repeated (%car template) bindings ellipses '())))
                 (reverse-onto! items (transcribe rest bindings))))))))

(define (alias-for identifier)
  (let ((made (find-entry identifier aliases-made)))
    (cond (made (%cdr made))
          ((keeps-meaning? identifier) identifier)
          (else (let ((alias (make-alias identifier scope-of-macro)))
                  (set! aliases-made (%cons (%cons identifier alias) aliases-made))
                  alias)))))

;; Conses on to `items` what `template` gives with this many ellipses after it.
(define (transcribe-repeated template bindings ellipses items)
  (if (%eq? ellipses 0)
      (%cons (transcribe template bindings) items)
      (let ((cursors (cursors-for (variables-in template (%- ellipses 1) '()) bindings)))
        (when (null? cursors) (fail "bad syntax: an ellipsis has nothing to repeat in" template))
        (let next ((items items))
          (let ((inner (step-cursors! cursors bindings)))
            (if inner (next (transcribe-repeated template inner (%- ellipses 1) items)) items))))))

;; A copy of the binding of each variable that is deep enough for this ellipsis to repeat it.
(define (cursors-for variables bindings)
  (let next ((rest variables) (cursors '()))
    (if (null? rest)
        cursors
        (let ((binding (find-entry (caar rest) bindings)))
          (next (%cdr rest)
                (if (and binding (%< (cdar rest) (cadr binding)) (not (find-entry (%car binding) cursors)))
                    (%cons (%cons (%car binding) (%cons (cadr binding) (cddr binding))) cursors)
                    cursors))))))

;; The bindings for the next repetition, or #f once a variable has run out.
(define (step-cursors! cursors bindings)
  (if (null? cursors)
      bindings
      (let* ((place (%cdr (%car cursors))) (values (%cdr place)))
        (and (pair? values)
             (let ((binding (%cons (caar cursors) (%cons (%- (%car place) 1) (%car values)))))
               (%set-cdr! place (%cdr values))
               (step-cursors! (%cdr cursors) (%cons binding bindings)))))))
