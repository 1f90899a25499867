;;; Wide numbers, in which the functions of floats are worked out so that only their last step need round.
;;;
;;; One is (sign . (exponent . fraction)), and is worth fraction * 2^exponent. The sign is as in a float, and the
;;; fraction is at least a half unless it is zero. Nothing overflows, so an exact number of any size has one. An
;;; infinity is only a very large number, and there is no NaN.

(define-inline (make-wide sign exponent fraction) (%cons sign (%cons exponent fraction)))
(define-inline (wide-sign x) (%car x))
(define-inline (wide-exponent x) (%car (%cdr x)))
(define-inline (wide-fraction x) (%cdr (%cdr x)))

(define wide-zero-exponent -30000000)
(define wide-infinite-exponent 30000000)
(define half-limb #x4000000)
(define wide-one '(0 1 #x4000000 0 . 0))

(define-inline (wide-zero? x) (%eq? (wide-exponent x) wide-zero-exponent))
(define-inline (wide-negative? x) (not (%eq? (wide-sign x) 0)))
(define-inline (wide-with-sign x sign) (%cons sign (%cdr x)))
(define-inline (wide-abs x) (wide-with-sign x 0))
(define-inline (wide-negate x) (wide-with-sign x (%xor (wide-sign x) sign-bit)))

;; x * 2^count
(define (wide-scale x count)
  (if (wide-zero? x) x (make-wide (wide-sign x) (%+ (wide-exponent x) count) (wide-fraction x))))

;; From any fraction below two.
(define-hot (fraction->wide sign exponent fraction)
  (let ((high (high-limb fraction)))
    (cond ((below-zero? high) (make-wide sign (%+ exponent 1) (fraction-shift-right fraction 1)))
          ((not (%< high half-limb)) (make-wide sign exponent fraction))
          ((fraction-below? fraction 1) (make-wide sign wide-zero-exponent fraction))
          ;; `count` is the length of the high limb, which is most often one bit short.
          (else (let* ((count (if (%< high leading-one) (limb-length high) (%- limb-bits 1)))
                       (middle (middle-limb fraction))
                       (low (low-limb fraction)))
                  (fraction->wide sign (%+ exponent (%- count limb-bits))
                                  (make-fraction (%+ (spill high count) (shift-right middle count))
                                                 (%+ (spill middle count) (shift-right low count))
                                                 (spill low count))))))))

;; The size of `x`, which is less than one, as a fraction.
(define (wide->fraction x) (fraction-shift-right (wide-fraction x) (negated (wide-exponent x))))

;;; Arithmetic. Each result is good to about 77 bits.

(define-hot (wide-add a b)
  (let ((gap (%- (wide-exponent a) (wide-exponent b))))
    (if (below-zero? gap)
        (wide-add b a)
        (let ((aligned (fraction-shift-right (wide-fraction b) gap)))
          (if (%eq? (wide-sign a) (wide-sign b))
              (fraction->wide (wide-sign a) (wide-exponent a) (fraction-add (wide-fraction a) aligned))
              (let ((difference (fraction-subtract (wide-fraction a) aligned)))
                ;; Only with the same exponents can the second be the larger.
                (if (below-zero? (high-limb difference))
                    (wide-add b a)
                    (fraction->wide (wide-sign a) (wide-exponent a) difference))))))))

(define (wide-subtract a b) (wide-add a (wide-negate b)))

(define-hot (wide-multiply a b)
  (let ((product (fraction-multiply (wide-fraction a) (wide-fraction b))))
    (fraction->wide (%xor (wide-sign a) (wide-sign b)) (%+ (wide-exponent a) (wide-exponent b)) product)))

(define (wide-square x) (wide-multiply x x))

;; `guess` is a little under half the reciprocal of `b`, which is not zero. If 2 * guess * b falls short of one by e,
;; the quotient is 2 * guess * a * (1 + e + e^2 + ...), and each term is over 23 bits below the last.
(define (wide-divide a b)
  (let* ((guess (make-fraction (%- (limb-quotient half-limb 0 (high-limb (wide-fraction b))) 3) 0 0))
         (product (fraction-multiply guess (wide-fraction b)))
         (shortfall (fraction-subtract (whole-fraction) (fraction-add product product))))
    (do ((term (fraction-multiply guess (wide-fraction a)) (fraction-multiply term shortfall))
         (sum zero-fraction (fraction-add sum term)))
        ((fraction-below? term 1)
         (fraction->wide (%xor (wide-sign a) (wide-sign b)) (%+ (%- (wide-exponent a) (wide-exponent b)) 1) sum)))))

;; Of a number that is not negative. Newton's method, from a power of two, has all the bits after five steps.
(define (wide-sqrt x)
  (if (wide-zero? x)
      x
      (do ((root (wide-scale wide-one (floor-of-half (wide-exponent x)))
                 (wide-scale (wide-add root (wide-divide x root)) -1))
           (steps 5 (%- steps 1)))
          ((%eq? steps 0) root))))

;; One of the series of fractions.scm.
(define (wide-series z divisors)
  (fraction->wide 0 0 (fraction-series (wide->fraction z) (wide-negative? z) divisors)))

;;; Conversions.

;; Any number but NaN.
(define (widen x)
  (cond ((flonum? x)
         (if (float-finite? x)
             (fraction->wide (sign-of x) (%+ (exponent-of x) 54) (make-fraction (high-of x) (low-of x) 0))
             (wide-with-sign (wide-scale wide-one wide-infinite-exponent) (sign-of x))))
        ((fixnum? x) (fraction->wide (if (below-zero? x) sign-bit 0) limb-bits (make-fraction (magnitude x) 0 0)))
        ((ratio? x) (let ((above (widen (%car x)))) (wide-divide above (widen (%cdr x)))))
        ((bignum? x)
         (do ((limbs (%cdr x) (%cdr limbs))
              (exponent limb-bits (%+ exponent limb-bits))
              (sum (widen 0) (wide-add sum (fraction->wide 0 exponent (make-fraction (%car limbs) 0 0)))))
             ((null? limbs) (wide-with-sign sum (if (%car x) sign-bit 0)))))
        (else (wrong-type x))))

;; x - 1, which keeps its bits when a ratio is closer to one than a wide number can tell.
(define (widen-less-one x)
  (if (ratio? x) (widen (subtract x 1)) (wide-subtract (widen x) wide-one)))

;; The nearest float.
(define (narrow x)
  (let ((fraction (wide-fraction x)))
    (normalised (wide-sign x) (%- (wide-exponent x) 54)
                (high-limb fraction) (middle-limb fraction) (low-limb fraction))))

;; The nearest integer to a number that is less than 2^26.
(define (wide->fixnum x)
  (if (below-zero? (wide-exponent x))
      0
      (let ((size (half (%+ (shift-right (high-limb (wide-fraction x)) (%- 26 (wide-exponent x))) 1))))
        (if (wide-negative? x) (negated size) size))))

;; x - count * step
(define (wide-reduce x count step)
  (if (%eq? count 0) x (wide-subtract x (wide-multiply (widen count) step))))
