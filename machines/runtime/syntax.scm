;;; The syntax procedures of section 4.1.2. Each checks the shape of what it takes apart.

(used always)

;; These have a tag each, so `eval-dispatch` recognises them all in one step.
(define-tags symbol quote if define set! lambda begin)

(define-inline (part x form) (if (pair? x) x (bad-syntax form)))
(define-inline (head form) (%car (part form form)))
(define-inline (tail form) (%cdr (part form form)))
;; The pair that holds the first, second or third operand of `form`.
(define-inline (from-first form) (part (tail form) form))
(define-inline (from-second form) (part (%cdr (from-first form)) form))
(define-inline (only-item pair form) (if (null? (%cdr pair)) (%car pair) (bad-syntax form)))
(define-inline (name-in x form) (if (symbol? x) x (bad-syntax form)))

(define-inline (tagged-list? exp tag) (and (pair? exp) (%eq? (%car exp) tag)))
(define-inline (self-evaluating? exp) (not (or (pair? exp) (symbol? exp) (null? exp))))
(define-inline (variable? exp) (symbol? exp))

(define-inline (quoted? exp) (tagged-list? exp 'quote))
(define-inline (text-of-quotation exp) (only-item (from-first exp) exp))

(define-inline (assignment? exp) (tagged-list? exp 'set!))
(define-inline (assignment-variable exp) (name-in (%car (from-first exp)) exp))
(define-inline (assignment-value exp) (only-item (from-second exp) exp))

(define-inline (definition? exp) (tagged-list? exp 'define))
(define (definition-variable exp)
  (let ((target (%car (from-first exp))))
    (name-in (if (pair? target) (%car target) target) exp)))
(define (definition-value exp)
  (let ((target (%car (from-first exp))) (body (from-second exp)))
    (if (pair? target) (make-lambda (%cdr target) body) (only-item body exp))))

(define-inline (lambda? exp) (tagged-list? exp 'lambda))
(define-inline (lambda-parameters exp)
  (let ((parameters (%car (from-first exp))))
    (let check ((rest parameters))
      (cond ((pair? rest) (name-in (%car rest) exp) (check (%cdr rest)))
            ((not (null? rest)) (name-in rest exp))))
    parameters))
(define-inline (lambda-body exp) (from-second exp))
(define (make-lambda parameters body) (%cons 'lambda (%cons parameters body)))

(define-inline (if? exp) (tagged-list? exp 'if))
(define-inline (if-predicate exp)
  (let ((predicate (%car (from-first exp))) (alternatives (%cdr (from-second exp))))
    (if (pair? alternatives) (only-item alternatives exp) (unless (null? alternatives) (bad-syntax exp)))
    predicate))
(define-inline (if-consequent exp) (%car (from-second exp)))
(define-inline (if-alternative exp)
  (let ((alternatives (%cdr (from-second exp))))
    (if (pair? alternatives) (%car alternatives) nothing)))
(define (make-if predicate consequent alternative) (%cons 'if (list3 predicate consequent alternative)))
;; An expression whose value is unspecified.
(define nothing `(quote ,unspecified))

(define-inline (begin? exp) (tagged-list? exp 'begin))
(define no-actions (%static 'pair nothing '()))
(define-inline (begin-actions exp)
  (let ((actions (tail exp)))
    (cond ((pair? actions) actions)
          ((null? actions) no-actions)
          (else (bad-syntax exp)))))
(define-inline (first-exp sequence) (head sequence))
(define-inline (rest-exps sequence) (tail sequence))
(define-inline (last-exp? sequence) (null? (tail sequence)))
(define-inline (no-more-exps? sequence) (null? sequence))
(define-inline (make-begin sequence) (%cons 'begin sequence))
(define (sequence->exp sequence)
  (cond ((null? sequence) sequence)
        ((last-exp? sequence) (%car sequence))
        (else (make-begin sequence))))

(define-inline (application? exp) (pair? exp))
(define-inline (operator exp) (head exp))
(define-inline (operands exp) (tail exp))
(define-inline (no-operands? operands) (null? operands))
(define-inline (first-operand operands) (head operands))
(define-inline (rest-operands operands) (tail operands))
(define-inline (last-operand? operands) (null? (tail operands)))

(define-inline (true? x) (not (%is? 'false x)))
(define-inline (false? x) (%is? 'false x))

(export tagged-list? self-evaluating? variable? quoted? text-of-quotation
        assignment? assignment-variable assignment-value definition? definition-variable definition-value
        lambda? lambda-parameters lambda-body make-lambda if? if-predicate if-consequent if-alternative make-if
        begin? begin-actions first-exp rest-exps last-exp? no-more-exps? make-begin sequence->exp
        application? operator operands no-operands? first-operand rest-operands last-operand? true? false?
        bad-syntax)
