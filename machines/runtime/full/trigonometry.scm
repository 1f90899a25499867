;;; The trigonometric functions and their inverses.

(define pi 3.141592653589793)
(define half-pi '(0 1 #x6487ed5 #x0885a30 . #x469898d))
(define two-over-pi '(0 0 #x517cc1b #x3939105 . #x253f84f))
;; A half of pi in two parts. The first is so short that its multiples are exact.
(define half-pi-front '(0 1 #x6487ed5 #x0885a30 . 0))
(define half-pi-back '(0 -53 #x469898c #x628b80d . #x60e6895))
;; The floor of 2^1200 times a half of pi: enough to reduce any float.
(define long-half-pi
  '(#x6ac410a #x58718bc #x6e51d6c #x3655d23 #x499ebf0 #x0fea3f4 #x1cd348b #x361c55d #x331b490 #x058efc1
    #x003e5c5 #x45b3dc2 #x4ca3d9c #x79924a1 #x0be258f #x2e9f241 #x5133f4b #x61afed6 #x5bf6f71 #x4b6f406
    #x5617feb #x698dfb5 #x2262174 #x5e7ec6f #x36aecc4 #x0917921 #x36b6a8e #x74fe135 #x64be286 #x0ac29b7
    #x5218d98 #x19b3cd3 #x1bbdf2a #x6638d01 #x28a5043 #x3139b22 #x177d4c7 #x731d008 #x7044533 #x5129024
    #x701b839 #x13198a2 #x34611a6 #x7daa221 #x0001921))
(define long-places 1200)

;; (count . rest), where x is count right angles and a wide rest of at most half of one, or #f if `x` is NaN or
;; beyond the floats. Only count's last two bits hold.
(define (right-angles x)
  (let ((wide (and (not (nan? x)) (widen x))))
    (cond ((or (not wide) (%< 1024 (wide-exponent wide))) #f)
          ((%< 20 (wide-exponent wide)) (long-right-angles x))
          (else (let* ((count (wide->fixnum (wide-multiply wide two-over-pi)))
                       (rest (wide-reduce (wide-reduce wide count half-pi-front) count half-pi-back)))
                  ;; A ratio was cut short when it was widened, which shows if most of it has cancelled.
                  (if (and (ratio? x) (%< (wide-exponent rest) (%- (wide-exponent wide) 12)))
                      (long-right-angles x)
                      (%cons count rest)))))))

;; The same in integers, with `long-places` bits after the point.
(define (long-right-angles x)
  (let* ((long (if (flonum? x)
                   (integer-multiply (signed-significand x) (power-of-two (%+ (exponent-of x) long-places)))
                   (quotient (integer-multiply (numerator-of x) (power-of-two long-places)) (denominator-of x))))
         (angle (make-integer #f long-half-pi))
         (count (round-quotient long angle 'round))
         (rest (integer-add long (integer-negate (integer-multiply count angle)))))
    (%cons (remainder-of count 4) (wide-scale (widen rest) (negated long-places)))))

;; The sine of an angle `more` right angles on from the reduced one.
(define (turned-sine angle more)
  (let* ((count (%+ (%car angle) more))
         (rest (%cdr angle))
         (z (wide-negate (wide-square rest)))
         (size (if (%eq? (%and count 1) 0)
                   (wide-multiply (wide-series z odd-factorials) rest)
                   (wide-series z even-factorials))))
    (if (%eq? (%and count 2) 0) size (wide-negate size))))

(define (float-sine x more)
  (let ((angle (right-angles x)))
    (if angle (narrow (turned-sine angle more)) +nan.0)))

(define (sin x) (if (%eq? x 0) 0 (float-sine x 0)))
(define (cos x) (if (%eq? x 0) 1 (float-sine x 1)))
(define (tan x)
  (cond ((%eq? x 0) 0)
        ((right-angles x) => (lambda (angle) (narrow (wide-divide (turned-sine angle 0) (turned-sine angle 1)))))
        (else +nan.0)))

;;; The inverses.

(define tan-of-eighth-pi '(0 -1 #x6a09e66 #x3f9de64 . #x422cbec))

;; Whether the slope is less than that of a quarter of a right angle.
(define (gentle? rise run) (wide-negative? (wide-subtract rise (wide-multiply run tan-of-eighth-pi))))

(define (gentle-atan rise run)
  (let ((slope (wide-divide rise run)))
    (wide-multiply slope (wide-series (wide-negate (wide-square slope)) odd-numbers))))

;; The angle of a point that is given in wide numbers. It is measured from the nearest axis or diagonal.
(define (float-atan y x)
  (let* ((rise (wide-abs y))
         (run (wide-abs x))
         (first (cond ((wide-zero? rise) rise)
                      ((gentle? rise run) (gentle-atan rise run))
                      ((gentle? run rise) (wide-subtract half-pi (gentle-atan run rise)))
                      (else (wide-add (gentle-atan (wide-subtract rise run) (wide-add rise run))
                                      (wide-scale half-pi -1))))))
    (narrow (wide-with-sign (if (wide-negative? x) (wide-reduce first 2 half-pi) first) (wide-sign y)))))

(define (atan y . more)
  (let ((x (optional more 1)))
    (cond ((or (nan? (checked-number y)) (nan? (checked-number x))) +nan.0)
          ((not (and (%eq? y 0) (exact? x) (not (negative? x)))) (float-atan (widen y) (widen x)))
          ((%eq? x 0) (division-by-zero))
          (else 0))))

;; The other side of a right triangle whose hypotenuse is one.
(define (other-side x)
  (let ((size (abs x)))
    (when (greater? size 1) (out-of-range x))
    (wide-sqrt (wide-abs (wide-multiply (widen-less-one size) (wide-add (widen size) wide-one))))))

(define (asin x)
  (cond ((%eq? x 0) 0)
        ((nan? x) x)
        (else (float-atan (widen x) (other-side x)))))

(define (acos x)
  (cond ((%eq? x 1) 0)
        ((nan? x) x)
        (else (float-atan (other-side x) (widen x)))))

(primitives sin cos tan asin acos atan)
