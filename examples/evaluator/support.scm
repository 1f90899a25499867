;;; Procedures, environments, primitives and the driver loop's printing.

(load "syntax.scm")

(define (true? x) (not (eq? x #f)))

(define (empty-arglist) '())
(define (adjoin-arg value arguments) (append arguments (list value)))

(define (make-procedure parameters body env) (list 'procedure parameters body env))
(define compound-procedure? (begins-with 'procedure))
(define procedure-parameters cadr)
(define procedure-body caddr)
(define procedure-environment cadddr)

;;; An environment is a list of frames, and a frame is a list of (name . value).

(define (extend-environment names values env)
  (if (= (length names) (length values))
      (cons (map cons names values) env)
      (error "wrong number of arguments:" names values)))

(define (find-binding name env)
  (cond ((null? env) (error "unbound variable:" name))
        ((assq name (car env)))
        (else (find-binding name (cdr env)))))

(define (lookup-variable-value name env) (cdr (find-binding name env)))
(define (set-variable-value! name value env) (set-cdr! (find-binding name env) value))

(define (define-variable! name value env)
  (let ((binding (assq name (car env))))
    (if binding
        (set-cdr! binding value)
        (set-car! env (cons (cons name value) (car env))))))

;;; Primitives.

(define primitive-procedure? (begins-with 'primitive))
(define (apply-primitive-procedure procedure arguments) (apply (cadr procedure) arguments))

(define primitive-procedures
  `((+ ,+) (- ,-) (* ,*) (= ,=) (< ,<) (> ,>) (remainder ,remainder)
    (cons ,cons) (car ,car) (cdr ,cdr) (list ,list) (null? ,null?) (pair? ,pair?) (eq? ,eq?)
    (display ,display) (newline ,newline)
    (twice ,(lambda (n) (+ n n)))))

(define (setup-environment)
  (let ((env (extend-environment (map car primitive-procedures)
                                 (map (lambda (entry) (list 'primitive (cadr entry))) primitive-procedures)
                                 '())))
    (for-each (lambda (name value) (define-variable! name value env)) '(true false) '(#t #f))
    env))

(define the-global-environment (setup-environment))
(define (get-global-environment) the-global-environment)

;;; Printing.

(define (heading text) (newline) (display text) (newline))
(define (prompt-for-input text) (newline) (heading text))
(define announce-output heading)

(define (user-print x)
  (display (if (compound-procedure? x) (list 'procedure (procedure-parameters x)) x)))
