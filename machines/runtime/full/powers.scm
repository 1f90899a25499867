;;; Roots, exponentials, logarithms and powers.

;;; Square roots.

;; The root of square * 2^exponent, rounded. The exponent is even, `square` has 112 bits or more, and `exact?` says
;; that nothing was cut from its end. One more bit of the root says whether that is exact too.
(define (rounded-root square exponent exact?)
  (let* ((root (natural-sqrt square))
         (exact? (and exact? (%eq? (natural-compare (natural-multiply root root) square) 0))))
    (natural->float #f (natural-scale root 2 (if exact? 0 1)) (%- (floor-of-half exponent) 1))))

(define (float-sqrt x)
  (let ((shift (%+ 60 (%and (exponent-of x) 1))))
    (rounded-root (natural-shift-left (significand x) shift) (%- (exponent-of x) shift) #t)))

;; Of an exact number whose root is not one.
(define (irrational-root x)
  (let* ((above (natural-of (numerator-of x)))
         (below (natural-of (denominator-of x)))
         (lack (%- (%+ (natural-length below) 114) (natural-length above)))
         (shift (if (below-zero? lack) 0 (%and lack -2))))
    (rounded-root (%car (natural-divide (natural-shift-left above shift) below)) (negated shift) #f)))

;; The root of an exact integer, or #f if it is not one too.
(define (exact-root n)
  (let ((root (natural-sqrt (natural-of n))))
    (and (%eq? (natural-compare (natural-multiply root root) (natural-of n)) 0) (make-integer #f root))))

(define (sqrt x)
  (cond ((negative? x) (out-of-range x))
        ((flonum? x) (if (or (float-zero? x) (not (float-finite? x))) x (float-sqrt x)))
        (else (let* ((above (exact-root (numerator-of x))) (below (and above (exact-root (denominator-of x)))))
                (if below (lowest-ratio above below) (irrational-root x))))))

;;; Exponentials and logarithms.

(define log-of-two '(0 0 #x58b90bf #x5f473de . #x35793c7))
(define log2-of-e '(0 1 #x5c551d9 #x25705fc . #x1777d10))
;; The high limb of the square root of a half.
(define root-of-half #x5a82799)

(define (exp x)
  (cond ((%eq? x 0) 1)
        ((nan? x) x)
        (else (float-exp (widen x)))))

;; e^x = 2^count * e^rest, of a wide number. From 1024 on, no float can hold it.
(define (float-exp x)
  (if (%< 10 (wide-exponent x))
      (if (wide-negative? x) 0.0 +inf.0)
      (let ((count (wide->fixnum (wide-multiply x log2-of-e))))
        (narrow (wide-scale (wide-series (wide-reduce x count log-of-two) factorials) count)))))

(define (log x)
  (cond ((%eq? x 1) 0)
        ((negative? x) (out-of-range x))
        ((zero? x) -inf.0)
        ((not (rational? x)) x)
        ((eqv? x 1.0) 0.0)
        (else (narrow (wide-log x)))))

;; Of a positive, finite number. It is 2^count * m with m near one, and log m = 2 atanh ((m - 1) / (m + 1)).
(define (wide-log x)
  (let* ((wide (widen x))
         (count (%- (wide-exponent wide) (if (%< (high-limb (wide-fraction wide)) root-of-half) 1 0)))
         (m (wide-scale wide (negated count)))
         (excess (if (%eq? count 0) (widen-less-one x) (wide-subtract m wide-one)))
         (slope (wide-divide excess (wide-add m wide-one)))
         (atanh (wide-multiply slope (wide-series (wide-square slope) odd-numbers))))
    (wide-reduce (wide-scale atanh 1) (negated count) log-of-two)))

;;; Powers.

(define (expt base power)
  (cond ((%eq? power 0) (checked-number base) 1)
        ((and (exact? base) (exact-integer? power)) (exact-power base power))
        ;; These three have operations of their own, which are quicker or always round correctly.
        ((%eq? power 2) (float-multiply base base))
        ((%eq? power -1) (float-divide 1.0 base))
        ((and (or (eqv? power 0.5) (eqv? power 1/2)) (not (negative? base))) (like (sqrt (abs base)) base power))
        (else (signed-power base (if (and (flonum? power) (integer? power)) (whole power) (checked-number power))))))

(define (exact-power base power)
  (if (integer-negative? power)
      (divide 1 (exact-power base (integer-negate power)))
      (let ((bits (larger (natural-length (natural-of (numerator-of base)))
                          (natural-length (natural-of (denominator-of base))))))
        ;; Finding that out by multiplying would take hours.
        (when (greater? (multiply (%- bits 1) power) (multiply (%layout 'heap-cells) limb-bits)) (out-of-memory))
        (let next ((base base) (power power) (result 1))
          (let ((result (if (integer-odd? power) (multiply result base) result)) (power (quotient power 2)))
            (if (%eq? power 0) result (next (multiply base base) power result)))))))

;; A float, with IEEE 754's answers for zeros, infinities and NaN. A whole power is given as an exact one.
(define (signed-power base power)
  (cond ((nan? power) (if (same-value? base 1) 1.0 power))
        ((not (if (flonum? base) (float-negative? base) (negative? base))) (unsigned-power base power))
        ((exact-integer? power)
         (let ((size (unsigned-power (negate base) power)))
           (if (integer-odd? power) (float-negate size) size)))
        ((and (rational? power) (negative? base)) (out-of-range base))
        (else (unsigned-power (negate base) power))))

(define (unsigned-power base power)
  (cond ((or (%eq? power 0) (%eq? base 1)) 1.0)
        ((nan? base) base)
        ((zero? base) (if (negative? power) +inf.0 0.0))
        ((not (rational? base)) (if (negative? power) 0.0 +inf.0))
        (else (let ((wide (widen base)))
                ;; Multiplying is exact while the bits fit, but its error and its exponent grow with the power.
                (if (and (fixnum? power) (within? power -1100 1100) (within? (wide-exponent wide) -1100 1100))
                    (narrow (wide-power wide power))
                    (let ((log (wide-log base))) (float-exp (wide-multiply log (widen power)))))))))

;; `power` is a fixnum other than zero.
(define (wide-power base power)
  (cond ((below-zero? power) (wide-divide wide-one (wide-power base (negated power))))
        ((%eq? power 1) base)
        (else (let ((even (wide-square (wide-power base (half power)))))
                (if (%eq? (%and power 1) 0) even (wide-multiply even base))))))

(primitives sqrt exp log)
