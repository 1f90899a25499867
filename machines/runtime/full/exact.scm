;;; Exact integers and ratios. A bignum points to (negative? . natural), and is never a number that a fixnum could
;;; be. A ratio points to (numerator . denominator), in lowest terms, and its denominator is more than one.

(used sometimes)

(define-inline (bignum? x) (%is? 'bignum x))
(define-inline (ratio? x) (%is? 'ratio x))
(define-inline (exact-integer? x) (or (fixnum? x) (bignum? x)))

(define (integer-negative? n) (if (fixnum? n) (below-zero? n) (%car n)))

(define (natural-of n)
  (cond ((not (fixnum? n)) (%cdr n))
        ((%eq? n -134217728) '(0 1))
        (else (limb->natural (magnitude n)))))

(define (make-integer negative? size)
  (cond ((null? size) 0)
        ((null? (%cdr size)) (if negative? (negated (%car size)) (%car size)))
        ((and negative? (%eq? (natural-compare size '(0 1)) 0)) -134217728)
        (else (%make 'bignum negative? size))))

(define (integer-negate n) (make-integer (not (integer-negative? n)) (natural-of n)))

(define (integer-add a b)
  (if (%sum-fits? a b)
      (%+ a b)
      (let ((negative? (integer-negative? a)) (other-negative? (integer-negative? b)) (a (natural-of a)) (b (natural-of b)))
        (cond ((%eq? negative? other-negative?) (make-integer negative? (natural-add a b)))
              ((below-zero? (natural-compare a b)) (make-integer other-negative? (natural-subtract b a)))
              (else (make-integer negative? (natural-subtract a b)))))))

(define (signs-differ? a b) (not (%eq? (integer-negative? a) (integer-negative? b))))

(define (integer-multiply a b)
  (make-integer (signs-differ? a b) (natural-multiply (natural-of a) (natural-of b))))

;; (quotient . remainder), rounding towards zero.
(define (integer-divide a b)
  (when (%eq? b 0) (division-by-zero))
  (let ((parts (natural-divide (natural-of a) (natural-of b))))
    (%cons (make-integer (signs-differ? a b) (%car parts)) (make-integer (integer-negative? a) (%cdr parts)))))

(define (integer-compare a b)
  (cond ((signs-differ? a b) (if (integer-negative? a) -1 1))
        ((integer-negative? a) (natural-compare (natural-of b) (natural-of a)))
        (else (natural-compare (natural-of a) (natural-of b)))))

(define (integer-odd? n) (%eq? (%and (if (fixnum? n) n (%car (%cdr n))) 1) 1))

(define (natural-gcd a b)
  (cond ((null? b) a)
        ((null? (%cdr b))
         (let small ((a (%car b)) (b (%cdr (natural-divide-by-limb a (%car b)))))
           (if (%eq? b 0) (%cons a '()) (small b (begin (unsigned-quotient a b) (%in 'remainder))))))
        (else (natural-gcd b (%cdr (natural-divide a b))))))

(define (make-ratio numerator denominator)
  (when (%eq? denominator 0) (division-by-zero))
  (let* ((common (natural-gcd (natural-of numerator) (natural-of denominator)))
         (divisor (make-integer (integer-negative? denominator) common)))
    (if (%eq? divisor 1)
        (lowest-ratio numerator denominator)
        (lowest-ratio (%car (integer-divide numerator divisor)) (%car (integer-divide denominator divisor))))))

(define (lowest-ratio numerator denominator)
  (if (%eq? denominator 1) numerator (%make 'ratio numerator denominator)))

(define (numerator-of x) (if (ratio? x) (%car x) x))
(define (denominator-of x) (if (ratio? x) (%cdr x) 1))

;; The numerator of `a` over the common denominator of both.
(define (cross a b) (integer-multiply (numerator-of a) (denominator-of b)))

(define (exact-negate x) (lowest-ratio (integer-negate (numerator-of x)) (denominator-of x)))

(define (exact-add a b)
  (if (or (ratio? a) (ratio? b))
      (make-ratio (integer-add (cross a b) (cross b a)) (integer-multiply (denominator-of a) (denominator-of b)))
      (integer-add a b)))

(define (exact-multiply a b)
  (if (or (ratio? a) (ratio? b))
      (make-ratio (integer-multiply (numerator-of a) (numerator-of b)) (integer-multiply (denominator-of a) (denominator-of b)))
      (integer-multiply a b)))

(define (exact-divide a b) (make-ratio (cross a b) (cross b a)))

(define (exact-compare a b)
  (if (or (ratio? a) (ratio? b)) (integer-compare (cross a b) (cross b a)) (integer-compare a b)))

;; numerator / denominator as an integer. `way` is floor, ceiling, truncate or round, which goes to even.
(define (round-quotient numerator denominator way)
  (let* ((parts (integer-divide numerator denominator))
         (whole (%car parts))
         (negative? (integer-negative? numerator))
         (away? (cond ((%eq? (%cdr parts) 0) #f)
                      ((%eq? way 'floor) negative?)
                      ((%eq? way 'ceiling) (not negative?))
                      ((%eq? way 'truncate) #f)
                      (else (let* ((left (natural-of (%cdr parts)))
                                   (order (natural-compare (natural-add left left) (natural-of denominator))))
                              (if (%eq? order 0) (integer-odd? whole) (%< 0 order)))))))
    (if away? (integer-add whole (if negative? -1 1)) whole)))
