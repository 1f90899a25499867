;;; The thunks of section 4.2.2. One is (expression . environment) until it is forced, and then (value . #t).

(used always)

(define-tags pointer thunk)

(define-inline (thunk? x) (%is? 'thunk x))
(define-inline (checked-thunk x) (if (thunk? x) x (wrong-type x)))
(define-inline (evaluated-thunk? thunk) (%is? 'true (%cdr (checked-thunk thunk))))
(define-inline (thunk-exp thunk) (%car (checked-thunk thunk)))
(define thunk-value thunk-exp)
(define-inline (thunk-env thunk) (%cdr (checked-thunk thunk)))

(define-inline (memoise! thunk value)
  (checked-thunk thunk)
  (raise-shield)
  (%set-car! thunk value)
  (%set-cdr! thunk #t)
  (lower-shield))

;; The parameters whose operands are delayed. The library's procedures are strict, like primitives, and so is a
;; rest parameter: it is a list, and no list holds a thunk.
(define (lazy-parameters procedure)
  (if (and (compound-procedure? procedure) (in-heap? (procedure-body procedure)))
      (procedure-parameters procedure)
      '()))

(define (delayed-operands procedure operands env)
  (let next ((parameters (lazy-parameters procedure)) (operands operands) (thunks '()))
    (if (and (pair? parameters) (pair? operands))
        (let* ((parameters (%cdr parameters)) (rest (%cdr operands)) (thunk (%make 'thunk (%car operands) env)))
          (next parameters rest (%cons thunk thunks)))
        (reverse! thunks))))

;; The operands that are left once there is a thunk for each of the first.
(define (strict-operands operands thunks)
  (if (pair? thunks) (let ((thunks (%cdr thunks))) (strict-operands (tail operands) thunks)) operands))

(export thunk? evaluated-thunk? thunk-exp thunk-value thunk-env memoise! delayed-operands strict-operands)
