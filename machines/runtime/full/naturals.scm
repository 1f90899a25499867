;;; Natural numbers of any size: lists of 27-bit limbs, the least significant first, with no leading zero.
;;;
;;; A fixnum has one bit more, which takes a carry or a borrow. The multiplier and the divider work on 28 bits,
;;; so one operand is doubled to make them split at 27.

(used sometimes)

(define limb-bits 27)
(define limb-mask #x7ffffff)
(define-inline (limb n) (%and n limb-mask))
(define-inline (carry-of n) (shift-right n limb-bits))
(define-inline (twice n) (%+ n n))
(define-inline (half n) (shift-right n 1))
(define-inline (floor-of-half n) (if (below-zero? n) (negated (half (%- 1 n))) (half n)))

;; The low limb of a product. The high limb is then on its port.
(define-inline (limb-product a b) (half (low-product a (twice b))))
(define-inline (limb-product-high) (%in 'product-high))

;; (high * 2^27 + low) / divisor, where high is at most the divisor. `limb-remainder` then gives the rest.
(define-inline (limb-quotient high low divisor)
  (%do 'set-remainder high)
  (%do 'divide-on (twice low) (twice divisor))
  (%in 'quotient))
(define-inline (limb-remainder) (half (%in 'remainder)))

;; From a new list of limbs, the most significant first.
(define-hot (finish-natural backwards)
  (if (and (pair? backwards) (%eq? (%car backwards) 0))
      (finish-natural (%cdr backwards))
      (reverse! backwards)))

(define-hot (natural-backwards n)
  (let next ((n n) (backwards '()))
    (if (pair? n) (let ((rest (%cdr n))) (next rest (%cons (%car n) backwards))) backwards)))

(define-hot (natural-add a b)
  (let next ((a a) (b b) (carry 0) (sum '()))
    (cond ((pair? a)
           (let* ((total (%+ (%car a) carry))
                  (a (%cdr a)))
             (define (put total b) (next a b (carry-of total) (%cons (limb total) sum)))
             (if (pair? b) (put (%+ total (%car b)) (%cdr b)) (put total b))))
          ((pair? b) (next b a carry sum))
          (else (reverse-onto! sum (if (%eq? carry 0) '() '(1)))))))

;; `a` is at least `b`.
(define-hot (natural-subtract a b)
  (let next ((a a) (b b) (borrow 0) (difference '()))
    (if (pair? a)
        (let* ((total (%- (%car a) borrow))
               (a (%cdr a)))
          (define (put total b) (next a b (carry-of total) (%cons (limb total) difference)))
          (if (pair? b) (put (%- total (%car b)) (%cdr b)) (put total b)))
        (finish-natural difference))))

;; Negative, zero or positive, as `a` is less than, equal to or greater than `b`.
(define-hot (natural-compare a b)
  (let next ((a a) (b b) (order 0))
    (cond ((not (pair? a)) (if (pair? b) -1 order))
          (else (let ((low (%car a)) (a (%cdr a)))
                  (if (pair? b)
                      (let ((difference (%- low (%car b))))
                        (next a (%cdr b) (if (%eq? difference 0) order difference)))
                      1))))))

;; n * factor + carry, for limbs `factor` and `carry`.
(define-hot (natural-scale n factor carry)
  (let next ((n n) (carry carry) (product '()))
    (if (pair? n)
        (let* ((rest (%cdr n))
               (total (%+ (limb-product (%car n) factor) carry)))
          (next rest (%+ (limb-product-high) (carry-of total)) (%cons (limb total) product)))
        (finish-natural (%cons carry product)))))

(define (zeros-onto count tail)
  (if (%< count 1) tail (zeros-onto (%- count 1) (%cons 0 tail))))

(define (natural-multiply a b)
  (cond ((or (null? a) (null? b)) '())
        ((null? (%cdr a)) (natural-scale b (%car a) 0))
        ((null? (%cdr b)) (natural-scale a (%car b) 0))
        (else (let ((product (zeros-onto (%+ (length a) (length b)) '())))
                (do ((b b (%cdr b)) (row product (%cdr row)))
                    ((null? b) (finish-natural (reverse! product)))
                  (add-row! row a (%car b)))))))

(define-hot (add-row! row a factor)
  (let next ((row row) (a a) (carry 0))
    (if (pair? a)
        (let ((rest (%cdr a)))
          (%do 'multiply (%car a) (twice factor))
          (let* ((sum (%+ (%car row) carry))
                 (more (%cdr row))
                 (total (%+ (limb sum) (half (%in 'product-low)))))
            (%set-car! row (limb total))
            (next more rest (%+ (%+ (limb-product-high) (carry-of sum)) (carry-of total)))))
        (%set-car! row carry))))

;; (quotient . remainder), where the divisor and the remainder are limbs.
(define-hot (natural-divide-by-limb n divisor)
  (let next ((rest (natural-backwards n)) (left 0) (quotient '()))
    (if (pair? rest)
        (let* ((more (%cdr rest)) (digit (limb-quotient left (%car rest) divisor)))
          (next more (limb-remainder) (if (and (null? quotient) (%eq? digit 0)) quotient (%cons digit quotient))))
        (%cons quotient left))))

(define (limb-length n)
  (let count ((n n) (bits 0))
    (cond ((%eq? n 0) bits)
          ((%< 255 n) (count (shift-right n 8) (%+ bits 8)))
          (else (count (half n) (%+ bits 1))))))

(define (natural-length n)
  (let count ((n n) (bits 0))
    (cond ((null? n) 0)
          ((null? (%cdr n)) (%+ bits (limb-length (%car n))))
          (else (count (%cdr n) (%+ bits limb-bits))))))

(define (natural-shift-left n bits)
  (let* ((limbs (unsigned-quotient bits limb-bits)) (factor (shift-left 1 (%in 'remainder))))
    (if (null? n) n (zeros-onto limbs (natural-scale n factor 0)))))

;; (quotient . lost), where `lost` is zero only if every bit shifted out was.
(define (natural-shift-right n bits)
  (let drop ((n n) (bits bits) (lost 0))
    (cond ((null? n) (%cons n lost))
          ((%< bits limb-bits)
           (let ((parts (natural-divide-by-limb n (shift-left 1 bits))))
             (if (%eq? lost 0) parts (%cons (%car parts) lost))))
          (else (drop (%cdr n) (%- bits limb-bits) (if (%eq? lost 0) (%car n) lost))))))

(define-inline (limb->natural n) (if (%eq? n 0) '() (%cons n '())))

;; (quotient . remainder). Both are first scaled until the divisor's top limb is large, as in Knuth's algorithm D.
(define (natural-divide n divisor)
  (cond ((null? (%cdr divisor))
         (let ((parts (natural-divide-by-limb n (%car divisor))))
           (%cons (%car parts) (limb->natural (%cdr parts)))))
        ((below-zero? (natural-compare n divisor)) (%cons '() n))
        (else
         (let* ((factor (shift-left 1 (%- limb-bits (limb-length (%car (last-pair divisor))))))
                (divisor (natural-scale divisor factor 0)))
           (let next ((rest (natural-backwards (natural-scale n factor 0))) (left '()) (quotient '()))
             (if (null? rest)
                 (%cons (finish-natural (reverse! quotient)) (%car (natural-divide-by-limb left factor)))
                 (let* ((low (%car rest))
                        (step (divide-step (if (null? left) (limb->natural low) (%cons low left)) divisor)))
                   (next (%cdr rest) (%cdr step) (%cons (%car step) quotient)))))))))

;; (digit . remainder), where the quotient is one limb. The guess is never too large, and at most three too small.
(define (divide-step n divisor)
  (let* ((guess (guess-digit n divisor))
         (left (if (%eq? guess 0) n (natural-subtract n (natural-scale divisor guess 0)))))
    (let correct ((digit guess) (left left))
      (if (below-zero? (natural-compare left divisor))
          (%cons digit left)
          (correct (%+ digit 1) (natural-subtract left divisor))))))

(define-hot (guess-digit n divisor)
  (cond ((null? n) 0)
        ((pair? (%cdr divisor)) (let ((divisor (%cdr divisor))) (guess-digit (%cdr n) divisor)))
        (else (let* ((top (%car divisor)) (low (%car n)) (high (if (pair? (%cdr n)) (%car (%cdr n)) 0)))
                (if (%eq? top limb-mask) high (limb-quotient high low (%+ top 1)))))))

;; The floor of the square root, by Newton's method from above.
(define (natural-sqrt n)
  (if (null? n)
      n
      (let improve ((guess (natural-shift-left '(1) (half (%+ (natural-length n) 1)))))
        (let ((better (%car (natural-divide-by-limb (natural-add guess (%car (natural-divide n guess))) 2))))
          (if (below-zero? (natural-compare better guess)) (improve better) guess)))))

(used seldom natural-sqrt)
