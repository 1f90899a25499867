;;; The dialect of lispBM's register machine.
;;;
;;; `nil` is the empty list and the only false value. A local environment is a list of (name . value); the global
;;; one is apart, in the symbols' value cells. A fundamental or an extension is a symbol that evaluates to itself.

(used always)

(forget-globals)
(define-global t 't)
(define-global eval 'eval)

(define fixed-names `((() . "nil") (,(%word 'closure 0) . "#<closure>") (,unspecified . "t")))

;;; Syntax.

(define-inline (constant? exp) (not (or (pair? exp) (symbol? exp))))
(define-inline (progn? exp) (tagged-list? exp 'progn))
(define-inline (and? exp) (tagged-list? exp 'and))
(define-inline (or? exp) (tagged-list? exp 'or))
(define-inline (no-arguments? exp) (null? (tail exp)))
(define-inline (defined-name exp) (assignment-variable exp))
(define-inline (defined-value exp) (assignment-value exp))
(define-inline (if-branches exp) (from-second exp))
(define-inline (then-branch branches) (head branches))
(define-inline (else-branch branches) (if (pair? (tail branches)) (%car (%cdr branches)) '()))
(define-inline (let-bindings exp) (%car (from-first exp)))
(define-inline (let-body exp) (only-item (from-second exp) exp))
(define-inline (first-bound-value bindings) (only-item (from-first (head bindings)) bindings))

;;; Environments and closures.

(define-inline (is-primitive? x) (and (procedure? x) (not (compound-procedure? x))))

(define (lookup name env)
  (let ((binding (find-entry (name-in name name) env)))
    (if binding
        (%cdr binding)
        (let ((value (%car name)))
          (cond ((%is? 'missing value) (no-value name value))
                ((is-primitive? value) name)
                (else value))))))

(define-inline (set-global! name value) (%set-car! (name-in name name) value))

;; Binds each name of a `let` to nil for now, so that the values can refer to any of them.
(define (with-ghost-bindings bindings env)
  (if (null? bindings)
      env
      (let* ((name (name-in (head (head bindings)) bindings)) (rest (%cdr bindings)))
        (with-ghost-bindings rest (%cons (%cons name '()) env)))))

(define (bind-first! bindings value env)
  (%set-cdr! (or (find-entry (head (head bindings)) env) (bad-syntax bindings)) value))

(define (make-closure exp env)
  (make-procedure (lambda-parameters exp) (only-item (from-second exp) exp) env))

(define (closure-environment closure arguments)
  (let ((parameters (procedure-parameters closure)))
    (let next ((names parameters) (values arguments) (env (%cdr closure)))
      (cond ((and (pair? names) (pair? values))
             (let* ((name (%car names)) (names (%cdr names)) (rest (%cdr values)) (binding (%cons name (%car values))))
               (next names rest (%cons binding env))))
            ((and (null? names) (null? values)) env)
            (else (wrong-argument-count (symbol-with-value closure) (arity-of parameters) arguments))))))

;;; Fundamentals and extensions.

(define-inline (eval? fun) (%eq? fun 'eval))
(define-inline (fundamental? fun) (and (symbol? fun) (is-primitive? (%car fun))))

(define (apply-fundamental fun arguments)
  (let ((value (apply-primitive (%car (name-in fun fun)) arguments)))
    (cond ((%is? 'false value) '())
          ((or (%is? 'true value) (%is? 'unspecified value)) 't)
          (else value))))

(define (eval-argument arguments)
  (set! who 'eval)
  (if (and (pair? arguments) (null? (%cdr arguments))) (%car arguments) (wrong-operand-count arguments)))

(define (lispbm-car x) (if (null? x) x (car x)))
(define (lispbm-cdr x) (if (null? x) x (cdr x)))
(define (lispbm-quotient a b) (if (and full? (not (%fixnums? a b))) (divide a b) (quotient a b)))
(define-fold lispbm-divide lispbm-quotient 1 1)
(define-chain lispbm-equal equal?)

(define-fundamentals + - * (/ lispbm-divide) (mod remainder) (= lispbm-equal) (num-eq =) < > (not null?)
                     cons (car lispbm-car) (cdr lispbm-cdr) list append print gc-flip)
(for-unit-procedures define-fundamentals)

(export constant? progn? and? or? no-arguments? defined-name defined-value if-branches then-branch else-branch
        let-bindings let-body first-bound-value lookup set-global! with-ghost-bindings bind-first! make-closure
        closure-environment eval? fundamental? apply-fundamental eval-argument)
