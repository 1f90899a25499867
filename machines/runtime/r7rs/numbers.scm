;;; What R7RS adds for numbers, booleans, symbols and time.

(define (is-exact-integer? x) (exact-integer? x))
(define (is-nan? x) (nan? (checked-number x)))
(define (finite? x) (rational? (checked-number x)))
(define (infinite? x) (not (or (finite? x) (nan? x))))
(define (floor-quotient a b) (quotient (subtract a (modulo a b)) b))

(define (log-to-base x . more)
  (if (null? more) (log x) (divide (log x) (log (optional more 1)))))

(define (same-boolean? a b) (%eq? (checked-boolean a) (checked-boolean b)))
(define (checked-boolean x) (if (boolean? x) x (wrong-type x)))
(define (same-symbol? a b) (%eq? (checked-symbol a) (checked-symbol b)))
(define (checked-symbol x) (if (symbol? x) x (wrong-type x)))
(define-chain boolean=? same-boolean?)
(define-chain symbol=? same-symbol?)

(primitives (exact-integer? is-exact-integer?) (nan? is-nan?) finite? infinite? (log log-to-base) boolean=? symbol=?
            floor-quotient (floor-remainder modulo) (truncate-quotient quotient) (truncate-remainder remainder-of))

(define-interpreted (floor/ a b) (values (floor-quotient a b) (modulo a b)))
(define-interpreted (truncate/ a b) (values (quotient a b) (remainder a b)))

(define-interpreted (exact-integer-sqrt n)
  (if (exact-nonnegative-integer? n)
      (descend-to-root n n (quotient (+ n 1) 2))
      (error "wrong type in exact-integer-sqrt:" n)))

;; Newton's method, from above.
(define-helper (descend-to-root n guess better)
  (if (< better guess)
      (descend-to-root n better (quotient (+ better (quotient n better)) 2))
      (values guess (- n (* guess guess)))))

;; The chip has no calendar, so its time begins at reset.
(define-interpreted (current-jiffy) (runtime))
(define-interpreted (jiffies-per-second) 1000)
(define-interpreted (current-second) (/ (runtime) 1000.))
