;;; IEEE doubles, rounded to nearest with ties to even.
;;;
;;; A float points to (exponent . (high . low)), and is worth (high * 2^27 + low) * 2^exponent. Bit 26 of `high`
;;; is the sign and bit 25 the leading one, even in a subnormal, so no operation need treat those apart: only
;;; rounding knows of them. Zero, infinity and NaN have exponents of their own. While a result is worked out, a
;;; third limb, `extra`, holds what lies below `low`; its last bit is set if anything has been lost beyond that.

(used sometimes)

(define zero-exponent -5000)
(define infinite-exponent 5000)
(define nan-exponent 6000)
(define least-exponent -1074)
(define greatest-exponent 971)
(define sign-bit #x4000000)
(define leading-one #x2000000)

(define-inline (flonum? x) (%is? 'flonum x))
(define-inline (exponent-of x) (%car x))
(define-inline (sign-of x) (%and (%car (%cdr x)) sign-bit))
(define-inline (high-of x) (%and (%car (%cdr x)) (%- sign-bit 1)))
(define-inline (low-of x) (%cdr (%cdr x)))
(define-inline (make-float sign exponent high low) (%make 'flonum exponent (%cons (%+ sign high) low)))

(define-inline (float-zero? x) (%eq? (exponent-of x) zero-exponent))
(define-inline (float-finite? x) (%< (exponent-of x) infinite-exponent))
(define-inline (float-nan? x) (%eq? (exponent-of x) nan-exponent))
(define-inline (float-negative? x) (not (%eq? (sign-of x) 0)))

(define (signed-zero sign) (make-float sign zero-exponent 0 0))
(define (signed-infinity sign) (make-float sign infinite-exponent leading-one 0))

(define (with-sign x sign) (if (float-nan? x) x (make-float sign (exponent-of x) (high-of x) (low-of x))))
(define (float-negate x) (with-sign x (%xor (sign-of x) sign-bit)))
(define (float-abs x) (with-sign x 0))

;; The bits that shifting `n` right by `count` moves into the limb below.
(define-inline (spill n count) (limb (shift-left n (%- limb-bits count))))
;; `extra`, with its last bit set if `lost` is not zero.
(define-inline (sticky extra lost) (if (%eq? lost 0) extra (%+ (%and extra -2) 1)))
(define-inline (rounds-up? low extra) (%< (%- #x4000000 (%and low 1)) extra))

;; Any three limbs, of which `high` may use all 27 bits.
(define-hot (normalised sign exponent high low extra)
  (define (move-right-one)
    (normalised sign (%+ exponent 1) (half high) (%+ (half low) (spill high 1))
                (sticky (%+ (half extra) (spill low 1)) (%and extra 1))))
  (define (move-left count)
    (let ((back (%- limb-bits count)))
      (normalised sign (%- exponent count)
                  (%+ (shift-left high count) (shift-right low back))
                  (%+ (limb (shift-left low count)) (shift-right extra back))
                  (limb (shift-left extra count)))))
  (cond ((%< high leading-one)
         (cond ((not (%eq? high 0)) (move-left (cond ((%< #xffffff high) 1) ((%< high #x40000) 8) (else 2))))
               ((and (%eq? low 0) (%eq? extra 0)) (signed-zero sign))
               (else (normalised sign (%- exponent limb-bits) low extra 0))))
        ((not (%< high sign-bit)) (move-right-one))
        ((%< exponent least-exponent) (subnormal sign exponent high low extra))
        ((%< greatest-exponent exponent) (signed-infinity sign))
        ((not (rounds-up? low extra)) (make-float sign exponent high low))
        ((%eq? low limb-mask) (normalised sign exponent (%+ high 1) 0 0))
        (else (make-float sign exponent high (%+ low 1)))))

;; Rounds at the least exponent, and then brings the leading one back to its place.
(define (subnormal sign exponent high low extra)
  (cond ((%< exponent (%- least-exponent 60)) (signed-zero sign))
        ((%< exponent least-exponent)
         (subnormal sign (%+ exponent 1) (half high) (%+ (half low) (spill high 1))
                    (sticky (%+ (half extra) (spill low 1)) (%and extra 1))))
        (else
         (let ((total (if (rounds-up? low extra) (%+ low 1) low)))
           (let raise ((exponent exponent) (high (%+ high (carry-of total))) (low (limb total)))
             (cond ((and (%eq? high 0) (%eq? low 0)) (signed-zero sign))
                   ((%< high leading-one)
                    (let ((low (twice low))) (raise (%- exponent 1) (%+ (twice high) (carry-of low)) (limb low))))
                   (else (make-float sign exponent high low))))))))

(define-hot (float-add a b)
  (let ((gap (%- (exponent-of a) (exponent-of b))))
    (cond ((below-zero? gap) (float-add b a))
          ((not (float-finite? a)) (if (and (%eq? gap 0) (not (%eq? (sign-of a) (sign-of b)))) +nan.0 a))
          ((%< 55 gap) a)
          (else
           (let align ((gap gap) (high (high-of b)) (low (low-of b)) (extra 0))
             (if (%< gap limb-bits)
                 (add-aligned a (sign-of b)
                              (shift-right high gap)
                              (%+ (shift-right low gap) (spill high gap))
                              (sticky (%+ (shift-right extra gap) (spill low gap)) (spill extra gap)))
                 (align (%- gap limb-bits) 0 high (sticky low extra))))))))

(define-inline (add-aligned a other-sign high low extra)
  (let ((exponent (exponent-of a)) (sign (sign-of a)))
    (if (%eq? sign other-sign)
        (let ((low (%+ (low-of a) low)))
          (normalised sign exponent (%+ (%+ (high-of a) high) (carry-of low)) (limb low) extra))
        (let* ((extra (negated extra))
               (low (%- (%- (low-of a) low) (carry-of extra)))
               (high (%- (%- (high-of a) high) (carry-of low))))
          (cond ((below-zero? high)
                 ;; The second was the larger. The exponents were then the same, so `extra` is zero.
                 (let ((low (negated (limb low))))
                   (normalised other-sign exponent (%- (negated high) (carry-of low)) (limb low) 0)))
                ((and (%eq? high 0) (%eq? low 0) (%eq? extra 0)) 0.0)
                (else (normalised sign exponent high (limb low) (limb extra))))))))

(define (float-subtract a b) (float-add a (float-negate b)))

(define-hot (float-multiply a b)
  (let ((sign (%xor (sign-of a) (sign-of b))))
    (if (and (float-finite? a) (float-finite? b))
        (let* ((exponent (%+ (%+ (exponent-of a) (exponent-of b)) 52))
               ;; Each is doubled, so that the product needs at most one shift.
               (a-low (twice (low-of a)))
               (a-high (%+ (twice (high-of a)) (carry-of a-low)))
               (a-low (limb a-low))
               (b-low (twice (low-of b)))
               (b-high (%+ (twice (high-of b)) (carry-of b-low)))
               (b-low (limb b-low))
               (lost (limb-product a-low b-low))
               (extra (%+ (limb-product-high) (limb-product a-low b-high)))
               (low (%+ (limb-product-high) (carry-of extra)))
               (extra (%+ (limb extra) (limb-product a-high b-low)))
               (low (%+ (%+ low (limb-product-high)) (carry-of extra)))
               (high (carry-of low))
               (low (%+ (limb low) (limb-product a-high b-high))))
          (normalised sign exponent (%+ (%+ high (limb-product-high)) (carry-of low)) (limb low) (sticky (limb extra) lost)))
        (if (or (float-nan? a) (float-nan? b) (float-zero? a) (float-zero? b)) +nan.0 (signed-infinity sign)))))

;; Long division, a limb of the quotient at a time, by twice the divisor so that its top bit is set.
(define-hot (float-divide a b)
  (let ((sign (%xor (sign-of a) (sign-of b))))
    (cond ((or (float-nan? a) (float-nan? b)) +nan.0)
          ((not (float-finite? a)) (if (float-finite? b) (signed-infinity sign) +nan.0))
          ((not (float-finite? b)) (signed-zero sign))
          ((float-zero? b) (if (float-zero? a) +nan.0 (signed-infinity sign)))
          (else
           (let* ((exponent (%- (%- (exponent-of a) (exponent-of b)) 53))
                  (by-low (twice (low-of b)))
                  (by-high (%+ (twice (high-of b)) (carry-of by-low)))
                  (by-low (limb by-low)))
             (let digit ((high (high-of a)) (low (low-of a)) (first #f) (second #f))
               (let* ((guess (limb-quotient high low by-high))
                      (left (limb-remainder))
                      (low (negated (limb-product guess by-low))))
                 (let correct ((guess guess) (high (%- (%- left (limb-product-high)) (carry-of low))) (low (limb low)))
                   (cond ((below-zero? high)
                          (let ((low (%+ low by-low)))
                            (correct (%- guess 1) (%+ (%+ high by-high) (carry-of low)) (limb low))))
                         ((not first) (digit high low second guess))
                         (else (normalised sign exponent first second (sticky guess (%+ high low)))))))))))))

;; As for naturals, or #f if either is NaN.
(define-hot (float-compare a b)
  (define (by-size)
    (let ((order (%- (exponent-of a) (exponent-of b))))
      (if (%eq? order 0)
          (let ((order (%- (high-of a) (high-of b))))
            (if (%eq? order 0) (%- (low-of a) (low-of b)) order))
          order)))
  (cond ((or (float-nan? a) (float-nan? b)) #f)
        ((%eq? (sign-of a) (sign-of b)) (let ((order (by-size))) (if (float-negative? a) (negated order) order)))
        ((and (float-zero? a) (float-zero? b)) 0)
        (else (if (float-negative? a) -1 1))))

;; x * 2^count
(define (float-scale x count)
  (if (float-finite? x) (normalised (sign-of x) (%+ (exponent-of x) count) (high-of x) (low-of x) 0) x))

;;; Conversions.

;; size * 2^exponent. The leading one is first brought to the top of a limb, so that `extra` is never shifted up.
(define (natural->float negative? size exponent)
  (let* ((top-bits (begin (unsigned-quotient (natural-length size) limb-bits) (%in 'remainder)))
         (shift (%- (%- limb-bits 1) top-bits)))
    (let top ((rest (natural-shift-left size shift)) (exponent (%- exponent shift)) (high 0) (low 0) (extra 0))
      (if (null? rest)
          (normalised (if negative? sign-bit 0) (%- exponent (twice limb-bits)) high low extra)
          (top (%cdr rest) (%+ exponent limb-bits) (%car rest) high (sticky low extra))))))

;; The quotient is taken to 60 bits or more, and one more says whether it is exact.
(define (quotient->float negative? above below)
  (let* ((shift (%+ (%- (natural-length below) (natural-length above)) 61))
         (parts (if (below-zero? shift)
                    (natural-divide above (natural-shift-left below (negated shift)))
                    (natural-divide (natural-shift-left above shift) below))))
    (natural->float negative? (natural-scale (%car parts) 2 (if (null? (%cdr parts)) 0 1)) (%- -1 shift))))

(define (exact->float x)
  (cond ((fixnum? x)
         (let ((size (magnitude x)))
           (normalised (if (below-zero? x) sign-bit 0) -26 (half size) (spill size 1) 0)))
        ((ratio? x) (quotient->float (integer-negative? (%car x)) (natural-of (%car x)) (natural-of (%cdr x))))
        (else (natural->float (%car x) (%cdr x) 0))))

(define (significand x) (finish-natural (list2 (high-of x) (low-of x))))
(define (signed-significand x) (make-integer (float-negative? x) (significand x)))
(define (power-of-two count) (make-integer #f (natural-shift-left '(1) count)))

(define (float->exact x)
  (cond ((not (float-finite? x)) (out-of-range x))
        ((float-zero? x) 0)
        ((below-zero? (exponent-of x)) (make-ratio (signed-significand x) (power-of-two (negated (exponent-of x)))))
        (else (make-integer (float-negative? x) (natural-shift-left (significand x) (exponent-of x))))))

;; A finite float as an exact integer. Below an eighth, all floats round alike.
(define (float->integer x way)
  (let ((places (negated (exponent-of x))))
    (if (%< places 1)
        (float->exact x)
        (round-quotient (signed-significand x) (power-of-two (if (%< 56 places) 56 places)) way))))

(define (float-round x way)
  (if (below-zero? (exponent-of x)) (with-sign (exact->float (float->integer x way)) (sign-of x)) x))

(used seldom subnormal signed-infinity)
