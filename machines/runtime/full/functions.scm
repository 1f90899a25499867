;;; Roots, powers and the transcendental functions. Each reduces its argument and then sums a Taylor series.

(define pi 3.141592653589793)
(define half-pi 1.5707963267948966)
(define quarter-pi 0.7853981633974483)

;; The coefficients go from the highest power down.
(define (polynomial coefficients x)
  (do ((sum (%car coefficients) (float-add (float-multiply sum x) (%car rest)))
       (rest (%cdr coefficients) (%cdr rest)))
      ((null? rest) sum)))

;; x + x^3 * p(x^2). Adding x last keeps its bits.
(define (odd-series coefficients x)
  (let ((square (float-multiply x x)))
    (if (float-zero? square) x (float-add x (float-multiply (float-multiply x square) (polynomial coefficients square))))))

;; x - count * step, where the parts of `step` are so short that their multiples are exact.
(define (reduced x count step)
  (let ((count (exact->float count)))
    (do ((step step (%cdr step)) (x x (float-subtract x (float-multiply count (%car step)))))
        ((null? step) x))))

(define (float-less? a b) (let ((order (float-compare a b))) (and order (below-zero? order))))

;;; Square roots.

;; The root of an exact integer, or #f if it is not one too.
(define (exact-root n)
  (let ((root (natural-sqrt (natural-of n))))
    (and (%eq? (natural-compare (natural-multiply root root) (natural-of n)) 0) (make-integer #f root))))

(define (sqrt x)
  (cond ((negative? x) (out-of-range x))
        ((flonum? x) (if (or (float-zero? x) (not (float-finite? x))) x (float-sqrt x)))
        (else (let* ((above (exact-root (numerator-of x))) (below (and above (exact-root (denominator-of x)))))
                (if below
                    (lowest-ratio above below)
                    (let ((count (half (%+ (binary-size x) 1000000))))
                      (float-scale (float-sqrt (scaled-down x (%- (twice count) 1000000))) (%- count 500000))))))))

;; About the base-two logarithm of an exact number, which may lie beyond the floats.
(define (binary-size x)
  (%- (natural-length (natural-of (numerator-of x))) (natural-length (natural-of (denominator-of x)))))

;; x / 2^count, as a float.
(define (scaled-down x count)
  (let ((above (natural-of (numerator-of x))) (below (natural-of (denominator-of x))))
    (if (below-zero? count)
        (quotient->float #f (natural-shift-left above (negated count)) below)
        (quotient->float #f above (natural-shift-left below count)))))

;;; Exponentials and logarithms.

(define log-of-two '(0.6931471803691238 1.9082149292705877e-10))
(define exp-series
  '(1.6059043836821613e-10 2.08767569878681e-09 2.505210838544172e-08 2.755731922398589e-07
    2.7557319223985893e-06 2.48015873015873e-05 0.0001984126984126984 0.001388888888888889
    0.008333333333333333 0.041666666666666664 0.16666666666666666 0.5))
(define log-series
  '(0.043478260869565216 0.047619047619047616 0.05263157894736842 0.058823529411764705
    0.06666666666666667 0.07692307692307693 0.09090909090909091 0.1111111111111111
    0.14285714285714285 0.2 0.3333333333333333))

(define (exp x)
  (if (%eq? x 0)
      1
      (let ((x (inexact x)))
        (cond ((float-nan? x) x)
              ((float-less? 800.0 (float-abs x)) (if (float-negative? x) 0.0 +inf.0))
              (else (let ((count (float->integer (float-multiply x 1.4426950408889634) 'round)))
                      (float-scale (near-exp x count) count)))))))

;; e^x / 2^count, as 1 + r + r^2 * p(r). What rounding takes from r and from 1 + r goes back in with the last term.
(define (near-exp x count)
  (let* ((count (exact->float count))
         (high (float-subtract x (float-multiply count (%car log-of-two))))
         (low (float-multiply count (%car (%cdr log-of-two))))
         (r (float-subtract high low))
         (sum (float-add 1.0 high))
         (lost (float-subtract (float-add (float-subtract 1.0 sum) high) low)))
    (float-add sum (float-add lost (float-multiply (float-multiply r r) (polynomial exp-series r))))))

(define (log x)
  (cond ((%eq? x 1) 0)
        ((negative? x) (out-of-range x))
        ((zero? x) -inf.0)
        ((flonum? x) (if (float-finite? x) (float-log x 0) x))
        (else (let ((count (binary-size x))) (float-log (scaled-down x count) count)))))

;; The logarithm of x * 2^count. With m near one, log m = 2 atanh ((m - 1) / (m + 1)).
(define (float-log x count)
  (let* ((size (%+ (exponent-of x) (if (%< (high-of x) #x2d413cd) 52 53)))
         (m (float-scale x (negated size)))
         (near-one (odd-series log-series (float-divide (float-add m -1.0) (float-add m 1.0)))))
    (reduced (float-scale near-one 1) (negated (%+ size count)) (list2 (%car (%cdr log-of-two)) (%car log-of-two)))))

;;; Powers.

(define (expt base power)
  (checked-number base)
  (cond ((exact-integer? power) (integer-power base power))
        ((integer? power) (integer-power (inexact base) (whole power)))
        ((negative? base) (out-of-range base))
        ((same-value? power 1/2) (like (sqrt base) base power))
        ((or (zero? base) (not (rational? base)) (not (rational? power)))
         (if (same-value? base 1) 1.0 (inexact (exp (multiply (inexact power) (log base))))))
        ;; The whole part is taken by multiplying, which loses less than a large logarithm would.
        (else (let ((count (truncate power)))
                (multiply (integer-power (inexact base) (whole count))
                          (exp (multiply (inexact (subtract power count)) (log base))))))))

(define (integer-power base power)
  (cond ((integer-negative? power) (divide 1 (integer-power base (integer-negate power))))
        ((flonum? base) (if (%eq? power 0) 1 (power-by-squaring base power)))
        (else (let ((bits (larger (natural-length (natural-of (numerator-of base)))
                                  (natural-length (natural-of (denominator-of base))))))
                ;; Finding that out by multiplying would take hours.
                (when (greater? (multiply (%- bits 1) power) (multiply (%layout 'heap-cells) limb-bits)) (out-of-memory))
                (power-by-squaring base power)))))

(define (power-by-squaring base power)
  (let next ((base base) (power power) (result 1))
    (let ((result (if (integer-odd? power) (multiply result base) result)) (power (quotient power 2)))
      (if (%eq? power 0) result (next (multiply base base) power result)))))

;;; Trigonometry.

(define half-pi-parts '(1.5707963267341256 6.077100506303966e-11 2.0222662487959506e-21))
;; The floor of 2^1200 times a half of pi: enough to reduce any float.
(define long-half-pi
  '(#x6ac410a #x58718bc #x6e51d6c #x3655d23 #x499ebf0 #x0fea3f4 #x1cd348b #x361c55d #x331b490 #x058efc1
    #x003e5c5 #x45b3dc2 #x4ca3d9c #x79924a1 #x0be258f #x2e9f241 #x5133f4b #x61afed6 #x5bf6f71 #x4b6f406
    #x5617feb #x698dfb5 #x2262174 #x5e7ec6f #x36aecc4 #x0917921 #x36b6a8e #x74fe135 #x64be286 #x0ac29b7
    #x5218d98 #x19b3cd3 #x1bbdf2a #x6638d01 #x28a5043 #x3139b22 #x177d4c7 #x731d008 #x7044533 #x5129024
    #x701b839 #x13198a2 #x34611a6 #x7daa221 #x0001921))
(define sin-series
  '(2.8114572543455206e-15 -7.647163731819816e-13 1.6059043836821613e-10 -2.505210838544172e-08
    2.7557319223985893e-06 -0.0001984126984126984 0.008333333333333333 -0.16666666666666666))
(define cos-series
  '(-1.5619206968586225e-16 4.779477332387385e-14 -1.1470745597729725e-11 2.08767569878681e-09
    -2.755731922398589e-07 2.48015873015873e-05 -0.001388888888888889 0.041666666666666664
    -0.5 1.0))
(define atan-series
  '(0.024390243902439025 -0.02564102564102564 0.02702702702702703 -0.02857142857142857
    0.030303030303030304 -0.03225806451612903 0.034482758620689655 -0.037037037037037035
    0.04 -0.043478260869565216 0.047619047619047616 -0.05263157894736842
    0.058823529411764705 -0.06666666666666667 0.07692307692307693 -0.09090909090909091
    0.1111111111111111 -0.14285714285714285 0.2 -0.3333333333333333))

;; (count . rest), where x is count right angles and a rest of at most half of one. Only count's last two bits hold.
(define (right-angles x)
  (if (%< (exponent-of x) -34)
      (let ((count (float->integer (float-multiply x 0.6366197723675814) 'round)))
        (%cons count (reduced x count half-pi-parts)))
      (let* ((long (make-integer (float-negative? x) (natural-shift-left (significand x) (%+ (exponent-of x) 1200))))
             (angle (make-integer #f long-half-pi))
             (count (round-quotient long angle 'round))
             (rest (integer-add long (integer-negate (integer-multiply count angle)))))
        (%cons (remainder-of count 4) (natural->float (integer-negative? rest) (natural-of rest) -1200)))))

;; The sine of an angle `more` right angles on from the reduced one.
(define (turned-sine angle more)
  (let* ((count (%+ (%car angle) more))
         (rest (%cdr angle))
         (size (if (%eq? (%and count 1) 0) (odd-series sin-series rest) (polynomial cos-series (float-multiply rest rest)))))
    (if (%eq? (%and count 2) 0) size (float-negate size))))

(define (angle-of x)
  (let ((x (inexact x)))
    (if (float-finite? x) (right-angles x) (%cons 0 +nan.0))))

(define (sin x) (if (%eq? x 0) 0 (turned-sine (angle-of x) 0)))
(define (cos x) (if (%eq? x 0) 1 (turned-sine (angle-of x) 1)))
(define (tan x)
  (if (%eq? x 0) 0 (let ((angle (angle-of x))) (float-divide (turned-sine angle 0) (turned-sine angle 1)))))

;; The angle of a slope between zero and one.
(define (gentle-atan x)
  (if (float-less? 0.41421356237309515 x)
      (float-add quarter-pi (odd-series atan-series (float-divide (float-add x -1.0) (float-add x 1.0))))
      (odd-series atan-series x)))

(define (float-atan y x)
  (let* ((rise (float-abs y))
         (run (float-abs x))
         (first (cond ((and (float-zero? y) (float-zero? x)) 0.0)
                      ((%eq? (float-compare rise run) 0) quarter-pi)
                      ((float-less? run rise) (float-subtract half-pi (gentle-atan (float-divide run rise))))
                      (else (gentle-atan (float-divide rise run))))))
    (with-sign (if (float-negative? x) (float-subtract pi first) first) (sign-of y))))

(define (atan y . more)
  (let ((x (optional more 1)))
    (cond ((not (and (%eq? y 0) (exact? x) (not (negative? x)))) (float-atan (inexact y) (inexact x)))
          ((%eq? x 0) (division-by-zero))
          (else 0))))

;; The other side of a right triangle whose hypotenuse is one.
(define (other-side x)
  (when (greater? (abs x) 1) (out-of-range x))
  (sqrt (inexact (multiply (subtract 1 x) (add 1 x)))))

(define (asin x) (if (%eq? x 0) 0 (float-atan (inexact x) (other-side x))))
(define (acos x) (if (%eq? x 1) 0 (float-atan (other-side x) (inexact x))))

(primitives sqrt exp log sin cos tan asin acos atan)
