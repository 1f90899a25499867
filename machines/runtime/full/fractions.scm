;;; Fixed-point fractions of 81 bits, and the power series that are summed in them.
;;;
;;; A fraction is three limbs, (high . (middle . low)), with the point above `high`. A sum may reach two, since a
;;; fixnum has a bit to spare. What falls below `low` is dropped.

(define-inline (make-fraction high middle low) (%cons high (%cons middle low)))
(define-inline (high-limb fraction) (%car fraction))
(define-inline (middle-limb fraction) (%car (%cdr fraction)))
(define-inline (low-limb fraction) (%cdr (%cdr fraction)))

(define zero-fraction '(0 0 . 0))
(define-inline (whole-fraction) (make-fraction (%+ limb-mask 1) 0 0))

;; Whether the fraction is less than `units` of its last place.
(define-inline (fraction-below? fraction units)
  (and (%eq? (high-limb fraction) 0) (%eq? (middle-limb fraction) 0) (%< (low-limb fraction) units)))

(define-hot (fraction-add a b)
  (let* ((low (%+ (low-limb a) (low-limb b)))
         (middle (%+ (%+ (middle-limb a) (middle-limb b)) (carry-of low))))
    (make-fraction (%+ (%+ (high-limb a) (high-limb b)) (carry-of middle)) (limb middle) (limb low))))

;; If both are less than one and `b` is the larger, the high limb is below zero.
(define-hot (fraction-subtract a b)
  (let* ((low (%- (low-limb a) (low-limb b)))
         (middle (%- (%- (middle-limb a) (middle-limb b)) (carry-of low))))
    (make-fraction (%- (%- (high-limb a) (high-limb b)) (carry-of middle)) (limb middle) (limb low))))

;; Both are less than one.
(define-hot (fraction-multiply a b)
  (define (halved-top x y) (%do 'multiply x y) (%in 'product-high))
  (let* ((a-high (high-limb a))
         (b-high (high-limb b))
         (least (%+ (halved-top a-high (low-limb b)) (halved-top b-high (low-limb a))))
         (a-middle (middle-limb a))
         (b-middle (middle-limb b))
         (least (%+ least (halved-top a-middle b-middle)))
         (low (%+ (limb (twice least)) (limb-product a-high b-middle)))
         (middle (%+ (%+ (shift-right least (%- limb-bits 1)) (carry-of low)) (limb-product-high)))
         (low (%+ (limb low) (limb-product a-middle b-high)))
         (carry (carry-of middle))
         (middle (%+ (%+ (limb middle) (carry-of low)) (limb-product-high)))
         (carry (%+ carry (carry-of middle)))
         (middle (%+ (limb middle) (limb-product a-high b-high))))
    (make-fraction (%+ (%+ carry (carry-of middle)) (limb-product-high)) (limb middle) (limb low))))

;; The divider is slow, and the later terms of a series have no high limb.
(define-inline (fraction-divide-by-limb fraction divisor)
  (define (rest high left)
    (let ((middle (limb-quotient left (middle-limb fraction) divisor)))
      (make-fraction high middle (limb-quotient (limb-remainder) (low-limb fraction) divisor))))
  (if (%< (high-limb fraction) divisor)
      (rest 0 (high-limb fraction))
      (let ((high (unsigned-quotient (high-limb fraction) divisor))) (rest high (%in 'remainder)))))

(define-hot (fraction-shift-right fraction count)
  (cond ((%< count limb-bits)
         (let ((high (high-limb fraction)) (middle (middle-limb fraction)))
           (make-fraction (shift-right high count)
                          (%+ (shift-right middle count) (spill high count))
                          (%+ (shift-right (low-limb fraction) count) (spill middle count)))))
        ((%< 80 count) zero-fraction)
        (else (fraction-shift-right (make-fraction 0 (high-limb fraction) (middle-limb fraction))
                                    (%- count limb-bits)))))

;;; Power series. Each is the sum over n of z^n / d(n), where d is one of these.

(define factorials 0)      ; n!
(define even-factorials 1) ; (2n)!
(define odd-factorials 2)  ; (2n + 1)!
(define odd-numbers 3)     ; 2n + 1

;; A term below 2^-66 is the last.
(define negligible #x8000)

;; `z` is less than two thirds. With `alternate?` it stands for its negative.
(define-hot (fraction-series z alternate? divisors)
  (let next ((n 1) (power z) (sum (whole-fraction)))
    (let* ((even (twice n))
           (divisor (cond ((%eq? divisors odd-numbers) (%+ even 1))
                          ((%eq? divisors factorials) n)
                          (else (low-product even (if (%eq? divisors odd-factorials) (%+ even 1) (%- even 1))))))
           (term (fraction-divide-by-limb power divisor))
           (sum (if (and alternate? (%eq? (%and n 1) 1)) (fraction-subtract sum term) (fraction-add sum term))))
      (if (fraction-below? term negligible)
          sum
          (next (%+ n 1) (fraction-multiply (if (%eq? divisors odd-numbers) power term) z) sum)))))
