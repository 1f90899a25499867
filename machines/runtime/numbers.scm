;;; Arithmetic. Small integers are handled here; anything else goes to a procedure whose name ends in -other,
;;; which is an error in core-numbers.scm and the numeric tower in the full language.

(used always)

(define-inline (add a b) (if (%sum-fits? a b) (%+ a b) (add-other a b)))
(define-inline (subtract a b) (if (%difference-fits? a b) (%- a b) (subtract-other a b)))

(define-hot (multiply a b)
  (if (%fixnums? a b)
      (let* ((low (low-product (magnitude a) (magnitude b)))
             (high (%in 'product-high)))
        (cond ((not (%eq? high 0)) (multiply-other a b))
              ((below-zero? (%xor a b))
               (let ((product (negated low)))
                 (if (%< 0 product) (multiply-other a b) product)))
              ((below-zero? low) (multiply-other a b))
              (else low)))
      (multiply-other a b)))

(define-inline (start-division a b)
  (when (%eq? b 0) (division-by-zero))
  (%do 'divide-signed a b))

;; The one quotient that does not fit is that of the most negative fixnum by -1.
(define-hot (quotient a b)
  (if (and (%fixnums? a b) (not (and (%eq? b -1) (%eq? a -134217728))))
      (begin (start-division a b) (%in 'quotient))
      (quotient-other a b)))

(define-inline (remainder a b)
  (if (%fixnums? a b)
      (begin (start-division a b) (%in 'remainder))
      (remainder-other a b)))
(define rem remainder)
(export-primitive rem)
(define-hot (remainder-of a b) (remainder a b))

(define (modulo a b)
  (let ((left (remainder-of a b)))
    (cond ((and full? (not (%fixnums? left b))) (modulo-other left b))
          ((and (below-zero? (%xor left b)) (not (%eq? left 0))) (%+ left b))
          (else left))))

(define-inline (less? a b) (if (%fixnums? a b) (%< a b) (less-other? a b)))
(define-inline (greater? a b) (if (%fixnums? a b) (%< b a) (greater-other? a b)))
(define-inline (at-most? a b) (if (%fixnums? a b) (not (%< b a)) (at-most-other? a b)))
(define-inline (at-least? a b) (if (%fixnums? a b) (not (%< a b)) (at-least-other? a b)))
(define-inline (same-value? a b) (if (%fixnums? a b) (%eq? a b) (same-value-other? a b)))

(define-fold + add 0 0)
(define-fold - subtract 0 1)
(define-fold * multiply 1 0)
(define-fold / divide 1 1)
(define-fold gcd gcd-of 0 0)
(define-fold min smaller #f 1)
(define-fold max larger #f 1)
(define-chain = same-value?)
(define-chain < less?)
(define-chain > greater?)
(define-chain <= at-most?)
(define-chain >= at-least?)
(primitives + - * / gcd min max = < > <= >= quotient remainder modulo)

(define-inline (zero? n) (same-value? n 0))
(define-inline (positive? n) (greater? n 0))
(define-inline (negative? n) (less? n 0))
(define-inline (even? n) (if (fixnum? n) (%eq? (%and n 1) 0) (even-other? n)))
(define-inline (odd? n) (not (even? n)))
(define-inline (inc n) (add n 1))
(define-inline (dec n) (subtract n 1))
(define-inline (square n) (multiply n n))
(define (abs n) (if (negative? n) (subtract 0 n) n))
(primitives zero? positive? negative? even? odd? inc dec square abs number? integer? expt random)

(define (gcd-of a b)
  (if (zero? b) (abs a) (gcd-of b (remainder-of a b))))

;; `power` is a fixnum that is not negative.
(define (natural-power base power)
  (let next ((base base) (power power) (result (if full? 1 (begin (zero? base) 1))))
    (let* ((half (unsigned-quotient power 2))
           (result (if (%eq? (%in 'remainder) 0) result (multiply result base))))
      (if (%eq? half 0) result (next (multiply base base) half result)))))

(define-variable random-state 20261220)

;; A linear congruential generator modulo 2^28. Its state, taken as a fraction, scales `limit`.
(define (random-below limit)
  (let ((state (%+ (low-product random-state 96447853) 12345)))
    (set! random-state state)
    (%do 'multiply state limit)
    (%in 'product-high)))

(define (random limit)
  (cond ((not (fixnum? limit)) (random-other limit))
        ((%< limit 1) (out-of-range limit))
        (else (random-below limit))))

(used often random-below random natural-power)
