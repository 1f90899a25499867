;;; Turns an expression into the code that fast-instructions.scm describes.
;;;
;;; Code is made back to front: `next` is what runs after the expression, with its value in `val`. A scope lists
;;; the names of the environment's values; an internal definition's is wrapped as (name), since it may be a hole.

(used to-prepare)

;; Until it first runs, code is ((parameters . body) . its return). Top-level code has no frame of its own.
(define (deferred body end) (%make 'unanalysed (%cons no-frame body) end))
(define (top-level-code exp) (deferred (%cons exp '()) return-code))

;; A typed form is analysed in the reader's room, or with the heap full not even (set! x '()) could run.
(define-variable analysing-input? #f)
(define (set-analysing-input! on?)
  (set! analysing-input? on?)
  (set-room))

(define-inline (input-code exp)
  (set-analysing-input! #t)
  (top-level-code exp))

(define-inline (analysed code)
  (let ((next (%cdr code)))
    (if (%is? 'return next) (analyse-now code) next)))

(define (analyse-now code)
  (let* ((source (%car code)) (parameters (%car source)) (body (%cdr source))
         (result (if (%eq? parameters no-frame)
                     (analyse-top-level body (%cdr code))
                     (analyse-body source '() (%cdr code)))))
    (%set-cdr! code result)
    (when analysing-input? (set-analysing-input! #f))
    result))

;; Each form of a top-level `begin` is analysed only once those before it have run, and perhaps rebound a keyword.
(define-inline (analyse-top-level body end)
  (let ((exp (first-exp body)) (rest (%cdr body)))
    (analyse exp '() (if (null? rest) end (deferred rest end)))))

;; The expression whose value is what `val` already holds.
(define same-again (%word 'syntax 0))

(define (analyse exp scope next)
  (cond ((%eq? exp same-again) next)
        ((constant? exp) (%make 'constant (constant-value exp) next))
        ((symbol? exp) (analyse-variable exp scope next #t))
        (else
         (let ((operator (head exp)))
           (cond ((%eq? operator 'if)
                  (let* ((yes (analyse (if-consequent exp) scope next))
                         (branch (%make 'branch yes (analyse (if-alternative exp) scope next))))
                    (analyse (if-predicate exp) scope branch)))
                 ((%eq? operator 'lambda) (analyse-lambda exp scope next return-code))
                 ((%eq? operator 'begin)
                  (let ((body (begin-actions exp)))
                    (if (and (null? scope) (%is? 'return next))
                        (deferred body next)
                        (analyse-sequence body scope next))))
                 ((%eq? operator 'define)
                  (let* ((name (definition-variable exp))
                         (store (store-code name scope next))
                         (value (definition-value exp)))
                    (if (lambda? value)
                        (analyse-lambda value scope store (return-from name))
                        (analyse value scope store))))
                 ((%eq? operator 'set!)
                  (let* ((name (assignment-variable exp))
                         (code (analyse (assignment-value exp) scope (store-code name scope next))))
                    (with-bound name scope code)))
                 ((expansion exp scope) => (lambda (expanded) (analyse (%car expanded) scope next)))
                 (else (analyse-application exp scope next)))))))

(define (analyse-lambda exp scope next end)
  (let* ((code (analyse-body (checked-lambda exp) scope end))
         (template (%cons (arity-of (%car (%cdr exp))) code)))
    (%make 'closure-maker template next)))

(define (constant? exp) (or (self-evaluating? exp) (quoted? exp)))
(define (constant-value exp) (if (pair? exp) (text-of-quotation exp) exp))

;; (parameters . body)
(define (checked-lambda exp)
  (lambda-parameters exp)
  (lambda-body exp)
  (%cdr exp))

;; The list of the expansion, if the pair `exp` is a derived form here.
(define (expansion exp scope)
  (let ((name (%car exp)))
    (and (%is? 'keyword name)
         (not (position name scope '()))
         (%is? 'syntax (%car name))
         (%cons (transform (%car name) exp) '()))))

;;; Variables.

;; Whether the name that `position` last found may be a hole.
(define-variable found-definition? #f)

;; The place of `name` in the part of `scope` before `end`, or #f.
(define (position name scope end)
  (let look ((rest scope) (index 0))
    (and (not (%eq? rest end))
         (let ((entry (%car rest)) (rest (%cdr rest)))
           (set! found-definition? entry)
           (if (%eq? (if (pair? entry) (%car entry) entry) name) index (look rest (%+ index 1)))))))
(define-inline (may-be-hole?) (pair? found-definition?))

(define local-kinds `(,(%word 'local-0 0) ,(%word 'local-1 0) ,(%word 'local-2 0) ,(%word 'local-3 0)))
(define right-kinds `(,(%word 'right-0 0) ,(%word 'right-1 0) ,(%word 'right-2 0)))

(define (indexed-code kinds index next)
  (let ((kind (%car (list-tail kinds index))))
    (%retag (%cons index next) kind)))

;; A call reports a hole itself, so an operator needs no `check?`.
(define (analyse-variable name scope next check?)
  (let ((index (position name scope '())))
    (if index
        (let ((next (if (and check? (may-be-hole?)) (%make 'check name next) next)))
          (if (%< index 4) (indexed-code local-kinds index next) (%make 'local-n (%- index 4) next)))
        (%make 'global name next))))

;; The global procedure whose definition is being analysed. It is bound by the time that its own code runs.
(define-variable being-defined #f)

(define (store-code name scope next)
  (let ((index (position name scope '())))
    (if index
        (%make 'set-local index next)
        (begin (set! being-defined name) (%make 'set-global name next)))))

;; Fails before `code` runs if `name` is a global that is still unbound then.
(define (with-bound name scope code)
  (if (and (not (position name scope '())) (%eq? (%car name) absent))
      (%make 'global name code)
      code))

;;; Bodies.

(define (analyse-sequence body scope next)
  (unless (proper-length body) (bad-syntax body))
  (let back ((rest (reverse body)) (next next))
    (if (null? rest) next (back (%cdr rest) (analyse (%car rest) scope next)))))

;; The scope outside the body that is being scanned.
(define-variable outer-scope '())

;; Adds to `scope` the names that `exp` defines, wherever outside a lambda it does so.
(define (scan exp scope)
  (cond ((or (not (pair? exp)) (%eq? (%car exp) 'quote) (%eq? (%car exp) 'lambda)) scope)
        ((%eq? (%car exp) 'define)
         (let* ((name (definition-variable exp))
                (scope (if (position name scope outer-scope) scope (%cons (%cons name '()) scope))))
           (scan (definition-value exp) scope)))
        (else (scan-each (or (expansion exp scope) exp) scope))))

(define (scan-each exps scope)
  (if (pair? exps) (scan-each (%cdr exps) (scan (%car exps) scope)) scope))

;; `source` is (parameters . body). The code starts with the arguments already in the environment.
(define (analyse-body source outer next)
  (set! outer-scope outer)
  (let* ((names (let more ((rest (%car source)) (names '()))
                  (cond ((pair? rest) (let ((name (%car rest))) (more (%cdr rest) (%cons name names))))
                        (else (reverse-onto! (if (null? rest) names (%cons rest names)) outer)))))
         (scope (scan-each (%cdr source) names))
         (next (if (%is? 'return next) next (%make 'unbind (%- (length scope) (length outer-scope)) next))))
    (let holes ((rest scope) (code (analyse-sequence (%cdr source) scope next)))
      (if (%eq? rest names)
          code
          (let* ((code (%make 'bind 1 code)) (hole (hole-for (%car (%car rest)))))
            (holes (%cdr rest) (%make 'right-constant hole code)))))))

;;; Applications. The last operand goes in `right`, and those before it on the stack; but a global procedure with
;;; one or two operands takes them in `val` and `right`, and needs no stack if the second is simple.

(define operator-name (%static 'symbol absent (%text "operator")))
(define operator-parameters (%static 'pair operator-name '()))

(define (analyse-application exp scope next)
  (let ((count (or (proper-length (%cdr exp)) (bad-syntax exp))) (operator (%car exp)))
    (cond ((and (lambda? operator) (%eq? (arity-of (%car (checked-lambda operator))) count))
           (let ((body (analyse-body (%cdr operator) scope next)))
             (analyse-operands (%cdr exp) scope (%make 'bind count body))))
          ((constant? operator)
           (analyse-call exp scope next (%cons (constant-value operator) '())))
          ((pair? operator)
           ;; The operator comes first, as in the book, so it needs a name while the operands are evaluated.
           (analyse (list2 (list3 'lambda operator-parameters (%cons operator-name (%cdr exp))) operator) scope next))
          ((position (name-in operator operator) scope '())
           (analyse-operands (%cdr exp) scope (analyse-variable operator scope (%make 'call count next) #f)))
          (else
           (let ((code (analyse-call exp scope next operator)))
             (if (%eq? operator being-defined) code (with-bound operator scope code)))))))

;; The procedure is the car of `cell`.
(define (analyse-call exp scope next cell)
  (let* ((operands (%cdr exp)) (count (length operands)))
    (cond ((%eq? count 1) (analyse (%car operands) scope (call-code cell (%word 'call-1 0) next)))
          ((%eq? count 2)
           (let* ((call (call-code cell (%word 'call-2 0) next))
                  (second (%car (%cdr operands)))
                  (code (or (load-right second scope call)
                            (%make 'push 0 (analyse second scope (%make 'unstack 0 call))))))
             (analyse (%car operands) scope code)))
          (else (analyse-operands operands scope (%make 'global cell (%make 'call count next)))))))

(define (call-code cell kind next)
  (let* ((entry (find-entry (%car cell) instruction-primitives))
         (kind (if (and entry (%eq? (call-kind (%car entry)) kind)) (%cdr entry) kind)))
    (%retag (%cons cell next) kind)))

;; Code that puts `exp` in `right` and leaves `val` alone, or #f if there is none.
(define (load-right exp scope next)
  (if (constant? exp)
      (%make 'right-constant (constant-value exp) next)
      (let ((index (position exp scope '())))
        (and index (%< index 3) (not (may-be-hole?)) (indexed-code right-kinds index next)))))

(define (analyse-operands operands scope next)
  (if (null? operands)
      next
      (let* ((backwards (reverse operands))
             (code (or (load-right (%car backwards) scope next)
                       (analyse (%car backwards) scope (%make 'to-right 0 next)))))
        (let back ((rest (%cdr backwards)) (code code))
          (if (null? rest) code (back (%cdr rest) (analyse (%car rest) scope (%make 'push 0 code))))))))

;; For r7rs/redefinition.scm.
(define (replace-text! procedure name text)
  (%set-car! procedure (%cons (arity-of (%car text)) (%make 'unanalysed text (return-from name)))))

;;; Two expansions that can be simpler here.

(define (if-with-value test consequent alternative)
  (if (%eq? consequent hidden-name)
      (make-if test same-again alternative)
      (bind-value test consequent alternative)))

(define (expand-letrec* operands)
  (binding-parts (%car (piece operands)) #f)
  (make-thunk-call (letrec-definitions operands)))

(export input-code analysed)

(used often expand-letrec* analyse-now)
