;;; The kinds of expression, and their parts.

(define (begins-with keyword)
  (lambda (exp) (and (pair? exp) (eq? (car exp) keyword))))

(define (self-evaluating? exp) (not (or (pair? exp) (symbol? exp) (null? exp))))
(define variable? symbol?)

(define quoted? (begins-with 'quote))
(define text-of-quotation cadr)

(define assignment? (begins-with 'set!))
(define assignment-variable cadr)
(define assignment-value caddr)

(define definition? (begins-with 'define))
(define (defines-procedure? exp) (pair? (cadr exp)))
(define (definition-variable exp) (if (defines-procedure? exp) (caadr exp) (cadr exp)))
(define (definition-value exp)
  (if (defines-procedure? exp) `(lambda ,(cdadr exp) ,@(cddr exp)) (caddr exp)))

(define lambda? (begins-with 'lambda))
(define lambda-parameters cadr)
(define lambda-body cddr)

(define if? (begins-with 'if))
(define if-predicate cadr)
(define if-consequent caddr)
(define (if-alternative exp) (if (pair? (cdddr exp)) (cadddr exp) #f))

(define begin? (begins-with 'begin))
(define begin-actions cdr)
(define first-exp car)
(define rest-exps cdr)
(define (last-exp? exps) (null? (cdr exps)))

(define application? pair?)
(define operator car)
(define operands cdr)
(define no-operands? null?)
(define first-operand car)
(define rest-operands cdr)
(define last-operand? last-exp?)

;;; Each derived form has a procedure that rewrites it.

(define (let->combination exp)
  `((lambda ,(map car (cadr exp)) ,@(cddr exp)) ,@(map cadr (cadr exp))))

(define (cond->if exp)
  (let next ((clauses (cdr exp)))
    (cond ((null? clauses) #f)
          ((eq? (caar clauses) 'else) `(begin ,@(cdar clauses)))
          (else `(if ,(caar clauses) (begin ,@(cdar clauses)) ,(next (cdr clauses)))))))

(define rewriters `((let . ,let->combination) (cond . ,cond->if)))

(define (derived-form? exp) (and (pair? exp) (assq (car exp) rewriters)))
(define (expand-derived-form exp) ((cdr (assq (car exp) rewriters)) exp))
