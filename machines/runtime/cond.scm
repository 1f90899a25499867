;;; The operations that exercise 5.24 needs, to evaluate `cond` without rewriting it.

;; Whether `exp` is a `cond` whose keyword has not been rebound.
(define-inline (cond-form? exp env)
  (and (cond? exp) (%is? 'syntax (%car (find-binding 'cond env)))))

(define-inline (no-clauses? clauses) (null? clauses))
(define-inline (first-predicate clauses) (head (head clauses)))
(define-inline (first-actions clauses) (tail (head clauses)))
(define-inline (rest-clauses clauses) (tail clauses))

(define-inline (else-comes-next? clauses)
  (and (%eq? (first-predicate clauses) 'else)
       (if (and (null? (%cdr clauses)) (pair? (first-actions clauses))) #t (bad-syntax (%cons 'cond clauses)))))

(define-inline (receiver-follows? actions) (%eq? (head actions) '=>))
(define-inline (receiver actions) (only-item (from-first actions) actions))
(define-inline (no-value-at-all) unspecified)

(export cond-form? no-clauses? first-predicate first-actions rest-clauses else-comes-next? receiver-follows? receiver
        no-value-at-all)
