;;; The errors that operations signal. How they reach the user is in report.scm or fault.scm.

;; The primitive that is running, or the form being rewritten: what an error blames.
(define-blame-register who)

(define-failure (wrong-type x) (fail-in "wrong type" x))
(define-failure (out-of-range x) (fail-in "out of range" x))
(define-failure (division-by-zero) (fail-in "division by zero" absent))
(define-failure (wrong-operand-count operands) (fail-in "wrong number of arguments" operands))
(define-failure (bad-syntax form) (fail "bad syntax" form))
(define-failure (fail-plainly message) (fail message absent))

;; An error that no handler of the program's can catch.
(define-inline (abort message)
  (when (and r7rs? evaluator?) (forget-handlers))
  (fail-plainly message))

(define-failure (on-stack-overflow) (abort "stack overflow"))
(define-failure (on-stack-underflow) (abort "stack underflow"))
(define-failure (on-bad-label x) (fail "wrong type in goto" x))
