;;; The numeric tower: what numbers.scm does with anything but small integers, and the rest of R4RS's numbers.

(used sometimes)

(define-inline (number? x) (or (fixnum? x) (%is? 'boxed-number x)))
(define-inline (checked-number x) (if (number? x) x (wrong-type x)))

(define (inexact x) (if (flonum? x) x (exact->float (checked-number x))))
(define (exact x) (if (flonum? x) (float->exact x) (checked-number x)))
(define (inexact? x) (flonum? (checked-number x)))
(define (exact? x) (not (inexact? x)))
(define (rational? x) (if (flonum? x) (float-finite? x) (number? x)))

(define (integer? x)
  (if (flonum? x)
      (and (float-finite? x) (%eq? (float-compare x (float-round x 'truncate)) 0))
      (exact-integer? x)))

;; Whether an operation on the two numbers is one on floats.
(define-inline (inexact-pair? a b)
  (checked-number a)
  (checked-number b)
  (or (flonum? a) (flonum? b)))
(define-inline (floats? a b) (and (flonum? a) (flonum? b)))

(define-hot (add-other a b)
  (cond ((floats? a b) (float-add a b))
        ((inexact-pair? a b) (float-add (inexact a) (inexact b)))
        (else (exact-add a b))))

(define (negate x) (if (flonum? x) (float-negate x) (exact-negate (checked-number x))))
(define (subtract-other a b)
  (checked-number a)
  (if (%eq? a 0) (negate b) (add-other a (negate b))))

(define-hot (multiply-other a b)
  (cond ((floats? a b) (float-multiply a b))
        ((inexact-pair? a b) (float-multiply (inexact a) (inexact b)))
        (else (exact-multiply a b))))

(define-hot (divide a b)
  (cond ((floats? a b) (float-divide a b))
        ((not (inexact-pair? a b)) (exact-divide a b))
        ((%eq? b 0) (division-by-zero))
        (else (float-divide (inexact a) (inexact b)))))

;; Negative, zero or positive, or #f if either is NaN. A float and an exact number are compared exactly.
(define-hot (compare a b)
  (cond ((floats? a b) (float-compare a b))
        ((not (inexact-pair? a b)) (exact-compare a b))
        ((flonum? a) (compare-float-with-exact a b))
        (else (let ((order (compare-float-with-exact b a))) (and order (negated order))))))

(define (compare-float-with-exact x y)
  (cond ((fixnum? y) (float-compare x (exact->float y)))
        ((float-finite? x) (exact-compare (float->exact x) y))
        (else (float-compare x 0.0))))

(define (less-other? a b) (let ((order (compare a b))) (and order (%< order 0))))
(define (greater-other? a b) (let ((order (compare a b))) (and order (%< 0 order))))
(define (at-most-other? a b) (let ((order (compare a b))) (and order (%< order 1))))
(define (at-least-other? a b) (let ((order (compare a b))) (and order (%< -1 order))))
(define (same-value-other? a b) (%eq? (compare a b) 0))

(define (same-number? a b)
  (and (%eq? (%retag a b) a) (equal? (%car a) (%car b)) (equal? (%cdr a) (%cdr b))))

;; `result`, made inexact if either operand is.
(define (like result a b) (if (or (flonum? a) (flonum? b)) (inexact result) result))

(define (whole x)
  (cond ((exact-integer? x) x)
        ((integer? x) (float->integer x 'truncate))
        (else (wrong-type x))))

(define (quotient-other a b) (like (%car (integer-divide (whole a) (whole b))) a b))
(define (remainder-other a b) (like (%cdr (integer-divide (whole a) (whole b))) a b))
(define (modulo-other left b)
  (if (or (zero? left) (%eq? (negative? left) (negative? b))) left (add left b)))
(define (even-other? n) (not (integer-odd? (whole n))))

(define (gcd-of a b) (like (make-integer #f (natural-gcd (natural-of (whole a)) (natural-of (whole b)))) a b))
(define (lcm-of a b)
  (let ((common (gcd-of a b)))
    (if (zero? common) common (abs (multiply a (quotient b common))))))
(define-fold lcm lcm-of 1 0)

(define (nan? x) (and (flonum? x) (float-nan? x)))
(define (unless-nan x otherwise) (if (nan? x) x otherwise))
(define (smaller a b) (like (if (less? a b) a (unless-nan a b)) a b))
(define (larger a b) (like (if (less? a b) b (unless-nan b a)) a b))
(define (abs x) (cond ((flonum? x) (float-abs x)) ((negative? x) (subtract 0 x)) (else x)))
(define (cube x) (multiply x (multiply x x)))

(define (numerator x) (like (numerator-of (exact x)) x x))
(define (denominator x) (like (denominator-of (exact x)) x x))

(define (rounded x way)
  (cond ((flonum? x) (float-round x way))
        ((ratio? x) (round-quotient (%car x) (%cdr x) way))
        (else (checked-number x))))
(define (floor x) (rounded x 'floor))
(define (ceiling x) (rounded x 'ceiling))
(define (truncate x) (rounded x 'truncate))
(define (round x) (rounded x 'round))

(define (rationalize x tolerance)
  (define (simplest low high)
    (let ((base (floor low)))
      (cond ((same-value? base low) base)
            ((less? base (floor high)) (add base 1))
            (else (add base (divide 1 (simplest (divide 1 (subtract high base)) (divide 1 (subtract low base)))))))))
  (let* ((size (abs (exact x))) (slack (abs (exact tolerance)))
         (found (if (greater? size slack) (simplest (subtract size slack) (add size slack)) 0)))
    (like (if (negative? x) (negate found) found) x tolerance)))

(define (random-other limit)
  (define (random-natural limbs)
    (do ((left limbs (%- left 1)) (n '() (%cons (random-below limb-mask) n)))
        ((%eq? left 0) (finish-natural n))))
  (cond ((or (ratio? limit) (not (rational? limit))) (wrong-type limit))
        ((not (positive? limit)) (out-of-range limit))
        ((flonum? limit)
         (float-multiply limit (normalised 0 -53 (random-below sign-bit) (random-below limb-mask) 0)))
        (else (make-integer #f (%cdr (natural-divide (random-natural (%+ (length (%cdr limit)) 2)) (%cdr limit)))))))

;; There are no complex numbers, so these are what they are for the reals.
(define (real-part x) (checked-number x))
(define (imag-part x) (checked-number x) 0)
(define (angle x) (if (negative? x) pi 0))

(primitives exact inexact (inexact->exact exact) (exact->inexact inexact) exact? inexact? rational?
            (real? number?) (complex? number?) (1+ inc) (-1+ dec) cube lcm numerator denominator
            floor ceiling truncate round rationalize real-part imag-part (magnitude abs) angle)

(used often gcd-of abs smaller larger)
(used seldom rationalize random-other angle lcm-of)
