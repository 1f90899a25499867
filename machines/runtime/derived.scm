;;; Derived forms, rewritten as in exercise 5.23.
;;;
;;; A keyword's global value is its transformer, so a program that rebinds the name gets an ordinary variable.
;;; An expansion holds only the basic forms, quoted primitives and a name that no program can spell, so it means
;;; the same whatever has been rebound. A transformer takes the operands; `who` is the form, for error messages.

(used always)

(define-derived cond expand-clauses)
(define-derived let expand-let)
(define-derived let* expand-let*)
(define-derived letrec expand-letrec)
(define-derived letrec* expand-letrec*)
(define-derived and expand-and)
(define-derived or expand-or)
(define-derived when expand-when)
(define-derived unless expand-unless)
(define-derived delay expand-delay)
(define-derived cons-stream expand-cons-stream)

(define-inline (derived-form? exp) (and (pair? exp) (%is? 'keyword (%car exp))))

(define-inline (transform transformer form)
  (set! who form)
  (%call transformer (%cdr form)))

(define-failure (malformed) (bad-syntax who))
(define-inline (piece x) (if (pair? x) x (malformed)))
(define (sole items) (if (null? (%cdr (piece items))) (%car items) (malformed)))
(define (body->exp body) (sequence->exp (piece body)))
(define (quotation x) (list2 'quote x))

(define hidden-name (%static 'symbol absent (%text "value")))

(define hidden-parameters (%static 'pair hidden-name '()))

;; ((lambda (value) (if value consequent alternative)) test)
(define (bind-value test consequent alternative)
  (list2 (list3 'lambda hidden-parameters (make-if hidden-name consequent alternative)) test))
(define if-with-value bind-value)

(define (expand-clauses clauses)
  (if (null? clauses)
      nothing
      (let* ((rest (expand-clauses (%cdr (piece clauses))))
             (clause (piece (%car clauses)))
             (test (%car clause))
             (actions (%cdr clause)))
        (cond ((%eq? test 'else) (if (%eq? rest nothing) (body->exp actions) (malformed)))
              ((null? actions) (if-with-value test hidden-name rest))
              ((%eq? (%car (piece actions)) '=>)
               (if-with-value test (list2 (sole (%cdr actions)) hidden-name) rest))
              (else (make-if test (sequence->exp actions) rest))))))

;; The names of the bindings, or with `values?` their expressions.
(define (binding-parts bindings values?)
  (let next ((rest bindings) (parts '()))
    (if (null? rest)
        (reverse! parts)
        (let ((binding (piece (%car (piece rest)))))
          (unless (symbol? (%car binding)) (malformed))
          (next (%cdr rest) (%cons (if values? (sole (%cdr binding)) (%car binding)) parts))))))

;; (lambda names . body), from (bindings . body).
(define (let->lambda operands)
  (make-lambda (binding-parts (%car (piece operands)) #f) (piece (%cdr operands))))

(define (make-thunk-call body) (%cons (make-lambda '() body) '()))

(define (expand-let operands)
  (let ((name (%car (piece operands))))
    (if (symbol? name)
        (let ((operands (%cdr operands)))
          (call-with-bindings (make-thunk-call (list2 (list3 'define name (let->lambda operands)) name)) operands))
        (call-with-bindings (let->lambda operands) operands))))

(define (call-with-bindings operator operands)
  (%cons operator (binding-parts (%car operands) #t)))

(define (expand-let* operands)
  (let ((bindings (%car (piece operands))))
    (expand-let
     (if (or (null? bindings) (null? (%cdr (piece bindings))))
         operands
         (let ((inner (expand-let* (%cons (%cdr bindings) (%cdr operands)))))
           (list2 (%cons (%car bindings) '()) inner))))))

;; Each name is defined twice: first as unassigned, so that it hides any outer one from the start.
(define (expand-letrec* operands)
  (do ((names (binding-parts (%car (piece operands)) #f) (%cdr names))
       (body (letrec-definitions operands) (%cons (list3 'define (%car names) unassigned-exp) body)))
      ((null? names) (make-thunk-call body))))

;; Only a continuation can tell the two apart.
(define expand-letrec expand-letrec*)

(define-inline (letrec-definitions operands)
  (let ((body (%cons (make-thunk-call (piece (%cdr operands))) '())))
    (do ((bindings (reverse (%car operands)) (%cdr bindings))
         (body body (%cons (%cons 'define (%car bindings)) body)))
        ((null? bindings) body))))
(define unassigned-exp `(quote ,unassigned))

(define (expand-and operands)
  (cond ((null? operands) #t)
        ((null? (%cdr (piece operands))) (%car operands))
        (else (let ((rest (expand-and (%cdr operands))))
                (make-if (%car operands) rest #f)))))

(define (expand-or operands)
  (cond ((null? operands) #f)
        ((null? (%cdr (piece operands))) (%car operands))
        (else (let ((rest (expand-or (%cdr operands))))
                (if-with-value (%car operands) hidden-name rest)))))

(define (expand-when operands)
  (let ((body (body->exp (%cdr (piece operands)))))
    (make-if (%car operands) body nothing)))

(define (expand-unless operands)
  (let ((body (body->exp (%cdr (piece operands)))))
    (make-if (%car operands) nothing body)))

(define (expand-delay operands)
  (list2 make-promise/quoted (list3 'lambda '() (sole operands))))

(define (expand-cons-stream operands)
  (let ((promise (expand-delay (%cdr (piece operands)))))
    (list3 cons/quoted (%car operands) promise)))

;;; The book's names, for readers' own evaluators.

(define-inline (cond? exp) (tagged-list? exp 'cond))
(define-inline (cond-clauses exp) (tail exp))
(define-inline (cond-predicate clause) (head clause))
(define-inline (cond-actions clause) (tail clause))
(define-inline (cond-else-clause? clause) (%eq? (head clause) 'else))
;; In the book, one that has no true clause is false.
(define (cond->if exp)
  (set! who exp)
  (let ((clauses (tail exp)))
    (expand-clauses (if (and (pair? clauses) (tagged-list? (%car (last-pair clauses)) 'else))
                        clauses
                        (append-two clauses '((else #f)))))))
(define-inline (let? exp) (tagged-list? exp 'let))
(define-inline (let->combination exp) (set! who exp) (expand-let (tail exp)))
(export derived-form? cond? cond-clauses cond-predicate cond-actions cond-else-clause? cond->if let? let->combination)
(export-primitive expand-clauses)

(used often expand-let* expand-letrec* expand-when expand-unless)
