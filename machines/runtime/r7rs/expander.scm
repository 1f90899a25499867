;;; Expands the macros of a whole form before the evaluator sees it. So a macro is expanded once, its use costs the
;;; pushes of its expansion, and no controller need know of it.
;;;
;;; A form that uses no macro is left as it is. In any other, each local variable gets a symbol of its own, so that no
;;; name can capture another, and derived forms are rewritten on the way.

(used to-prepare)

(define (prepared form)
  (revise-guesses)
  (let ((exp (expanded form)))
    (note-guesses form)
    exp))

;; Only expanding a form shows whether a name in it means the macro, or a variable that hides it.
(define-variable must-rewrite? #f)

(define (expanded form)
  (set! must-rewrite? #f)
  (set! guessed-names '())
  (let ((exp (and (mentions-macro? form #f) (%car (expand-body (%cons form '()) (top-scope))))))
    (if must-rewrite? exp form)))

;; In a quasiquote's template, a quotation or a vector may hold an expression.
(define-hot (mentions-macro? x in-template?)
  (cond ((symbol? x) (let ((value (value-at-top x))) (and (object? value) (for-expander? value))))
        ((not (pair? x)) (and in-template? (vector? x) (mentions-macro? (block->list x) #t)))
        ((and (%eq? (%car x) 'quote) (not in-template?)) #f)
        ((compares-with-procedure? x) #t)
        (else (let ((in-template? (or in-template? (%eq? (%car x) 'quasiquote))))
                (let next ((rest x))
                  (if (pair? rest)
                      (or (mentions-macro? (%car rest) in-template?) (next (%cdr rest)))
                      (mentions-macro? rest in-template?)))))))

;; What is left of a form that has done all its work in the expander.
(define acknowledgement '(quote ok))

(define (acknowledges? exp)
  (or (%eq? exp acknowledgement)
      (definition? exp)
      (assignment? exp)
      (and (begin? exp) (pair? (%cdr exp)) (acknowledges? (%car (last-pair exp))))))

;;; The head of a form.

(define most-rewritings 100000)

(define letrec-transformer (%entry 'expand-letrec 'syntax))
(define letrec-keyword (%static 'keyword letrec-transformer (%text "letrec")))

;; Rewrites the form until it is a basic one, a `letrec` or an application.
(define (expand-head form scope)
  (let next ((form form) (left most-rewritings))
    (let ((syntax (and (pair? form) (syntax-of (%car form) scope))))
      (cond ((or (not syntax) (%eq? syntax letrec-transformer)) form)
            ((%eq? left 0) (fail "bad syntax: there is no end to the expansion of" (%car form)))
            (else (next (rewritten syntax form scope) (%- left 1)))))))

(define (rewritten syntax form scope)
  (cond ((%is? 'syntax syntax) (transform syntax form))
        ((is-own-procedure? syntax form scope)
         (make-object 'expanded (%cons (meaning-of (%car form) scope) (expand-each (%cdr form) scope))))
        (else (set! must-rewrite? #t)
              (if (is-a? syntax 'macro)
                  (rewrite-macro syntax form scope)
                  (rewrite-special (contents-of syntax) form scope)))))

;; Some special forms belong at the top level. Elsewhere their names are the program's, as `require` often is.
(define (is-own-procedure? syntax form scope)
  (and (is-a? syntax 'special-form)
       (not (top-level? scope))
       (if (includes? (contents-of syntax))
           (not (and (pair? (%cdr form)) (string? (cadr form))))
           (not (memq (contents-of syntax) '(define-syntax let-syntax syntax-error cond-expand))))))

(define (rewrite-macro macro form scope)
  (cond ((apply-rules macro form scope)
         => (lambda (output)
              (when (%eq? macro amb/object) (guess! 'amb))
              (%car output)))
        ((and (may-be-redefined? macro scope) (symbol? (%car form)))
         (guess! (root-symbol (%car form)))
         (%cons (list3 redefinition/quoted (quotation (%car form)) (quotation form)) (%cdr form)))
        (else (bad-syntax form))))

;; A program can use a built-in macro's name in a procedure, and define that name as its own further on.
(define (may-be-redefined? syntax scope) (not (or (in-heap? syntax) (top-level? scope))))

(define (redefinition name form)
  (let ((value (value-at-top name)))
    (if (for-expander? value) (bad-syntax form) value)))

;;; `member` and `assoc` are primitives, which can call nothing. With a third operand, others take their places.

(define (compares-with-procedure? form)
  (and (or (%eq? (%car form) 'member) (%eq? (%car form) 'assoc))
       (%eq? (proper-length form) 4)
       (is-built-in? (%car form))))

(define (with-comparing-version call)
  (set! must-rewrite? #t)
  (guess! (%car call))
  (%cons (list2 comparing-version/quoted (%car call)) (%cdr call)))

(define (comparing-version procedure)
  (cond ((%eq? procedure member/object) member-by/object)
        ((%eq? procedure assoc/object) assoc-by/object)
        (else procedure)))

(private-primitives redefinition comparing-version)

;;; Expressions.

(define (expand-form form scope)
  (let ((form (expand-head form scope)))
    (cond ((symbol? form) (variable-for form scope))
          ((is-a? form 'expanded) (contents-of form))
          ((not (pair? form)) (without-aliases form))
          ((quoted? form) (without-aliases form))
          ((lambda? form)
           (let* ((inner (inner-scope scope)) (parameters (declare-parameters! (lambda-parameters form) inner)))
             (make-lambda parameters (expand-body (lambda-body form) inner))))
          ((definition? form)
           (let ((name (declare-variable! (definition-variable form) scope)))
             (list3 'define name (expand-form (definition-value form) scope))))
          ((or (if? form) (begin? form) (assignment? form)) (%cons (%car form) (expand-each (%cdr form) scope)))
          ((syntax-of (%car form) scope) (expand-in-letrec form (inner-scope scope)))
          (else
           (let ((call (expand-each form scope)))
             (if (compares-with-procedure? call) (with-comparing-version call) call))))))

(define (variable-for identifier scope)
  (let ((syntax (syntax-of identifier scope)))
    (if (and syntax (not (may-be-redefined? syntax scope))) (bad-syntax identifier) (meaning-of identifier scope))))

(define (expand-each forms scope)
  (let next ((rest forms) (done '()))
    (cond ((pair? rest) (let ((form (expand-form (%car rest) scope))) (next (%cdr rest) (%cons form done))))
          ((null? rest) (reverse! done))
          (else (bad-syntax forms)))))

(define (declare-parameters! parameters scope)
  (cond ((pair? parameters)
         (let ((first (declare-variable! (%car parameters) scope)))
           (%cons first (declare-parameters! (%cdr parameters) scope))))
        ((null? parameters) parameters)
        (else (declare-variable! parameters scope))))

;; It stays a `letrec`, because each evaluator has its own way with that: see full/letrec.scm.
(define (expand-in-letrec form scope)
  (set! who form)
  (let* ((bindings (%car (from-first form)))
         (exps (binding-parts bindings #t))
         (names (declare-parameters! (binding-parts bindings #f) scope)))
    (do ((names names (%cdr names))
         (exps (expand-each exps scope) (%cdr exps))
         (bindings '() (%cons (list2 (%car names) (%car exps)) bindings)))
        ((null? names)
         (let ((body (expand-body (from-second form) (inner-scope scope))))
           (%cons letrec-keyword (%cons (reverse! bindings) body)))))))

;;; Bodies. All that one defines is found before any of it is expanded further.

(define (expand-body forms scope) (expand-each (find-definitions forms scope) scope))

(define (find-definitions forms scope)
  (let next ((rest forms) (done '()))
    (cond ((pair? rest)
           (let* ((form (expand-head (%car rest) scope))
                  (form (if (begin? form) (%cons 'begin (find-definitions (%cdr form) scope)) form)))
             (when (definition? form) (declare-variable! (definition-variable form) scope))
             (next (%cdr rest) (if (and (%eq? form acknowledgement) (pair? (%cdr rest))) done (%cons form done)))))
          ((null? rest) (reverse! done))
          (else (bad-syntax forms)))))

;;; The forms that act on the expander itself.

(define-special-forms define-syntax let-syntax syntax-error cond-expand include include-ci define-library import
                      require |#%require| provide |#%provide|)

(define (includes? name) (or (named? name 'include) (named? name 'include-ci)))

(define (rewrite-special name form scope)
  (unless (list? form) (bad-syntax form))
  (cond ((%eq? name 'define-syntax)
         (bind-identifier! (assignment-variable form) (make-macro (assignment-value form) scope) scope)
         acknowledgement)
        ((%eq? name 'let-syntax) (make-thunk-call (with-macros (%car (from-first form)) (from-second form) scope)))
        ((%eq? name 'syntax-error) (fail-with "bad syntax:" (without-aliases (%cdr form))))
        ((%eq? name 'cond-expand) (make-begin (chosen-clause (%cdr form))))
        ((includes? name) (make-begin (included-forms name (%cdr form))))
        ((%eq? name 'define-library) (make-object 'expanded (expand-library form)))
        ((%eq? name 'import) (import! (%cdr form) scope) acknowledgement)
        ((or (%eq? name 'require) (%eq? name '|#%require|)) (make-begin (requirements (%cdr form))))
        (else acknowledgement)))

;; `body`, after a definition of each macro as it is outside them all.
(define (with-macros bindings body scope)
  (if (null? bindings)
      body
      (let* ((binding (head bindings)) (macro (make-macro (only-item (from-first binding) binding) scope)))
        (with-macros (%cdr bindings) (%cons (list3 define-syntax/object (%car binding) macro) body) scope))))

(define-macro letrec-syntax ()
  ((_ ((name specification) ...) body ...) (let () (define-syntax name specification) ... body ...)))
