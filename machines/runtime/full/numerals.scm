;;; Numbers to and from lists of characters.

;;; Reading.

;; The value of a digit, or #f.
(define (digit-value c radix)
  (let ((value (cond ((digit? c) (%- c #\0))
                     ((within? c #\a #\z) (%- c #\W))
                     ((within? c #\A #\Z) (%- c #\7))
                     (else radix))))
    (and (%< value radix) value)))

;; (natural . rest): the digits at the front of `characters`, read as more digits of `size`.
(define (take-digits characters radix size)
  (let ((digit (and (pair? characters) (digit-value (%car characters) radix))))
    (if digit
        (take-digits (%cdr characters) radix (natural-scale size radix digit))
        (%cons size characters))))

;; The natural that all the characters spell, or #f.
(define (parse-natural characters radix)
  (let ((parts (take-digits characters radix '())))
    (and (pair? characters) (null? (%cdr parts)) (%car parts))))

(define-inline (starts-with? characters c) (and (pair? characters) (%eq? (%car characters) c)))
(define (without-sign characters)
  (if (or (starts-with? characters #\-) (starts-with? characters #\+)) (%cdr characters) characters))

(define (parse-number characters)
  (and (%< (%car characters) #\:) (parse-numeral characters 10 '())))

(define radix-prefixes '((#\x . 16) (#\d . 10) (#\o . 8) (#\b . 2)))

;; `exact?` is #t or #f after a prefix that says so, and else ().
(define (parse-numeral characters radix exact?)
  (if (and (starts-with? characters #\#) (pair? (%cdr characters)))
      (let* ((mark (char-downcase (%car (%cdr characters))))
             (rest (%cdr (%cdr characters)))
             (prefix (find-entry mark radix-prefixes)))
        (cond (prefix (parse-numeral rest (%cdr prefix) exact?))
              ((and (null? exact?) (or (%eq? mark #\e) (%eq? mark #\i))) (parse-numeral rest radix (%eq? mark #\e)))
              (else #f)))
      (let* ((digits (without-sign characters))
             (size (or (parse-unsigned digits radix (%eq? exact? #t))
                       (and (not (%eq? digits characters))
                            (not (%eq? exact? #t))
                            (parse-non-finite (in-lower-case digits)))))
             (size (if (and size (not exact?)) (inexact size) size)))
        (if (and size (starts-with? characters #\-)) (negate size) size))))

(define (parse-non-finite word)
  (cond ((equal? word '(#\i #\n #\f #\. #\0)) +inf.0)
        ((equal? word '(#\n #\a #\n #\. #\0)) +nan.0)
        (else #f)))

(define (parse-unsigned characters radix exact?)
  (let* ((parts (take-digits characters radix '())) (rest (%cdr parts)) (any? (not (%eq? rest characters))))
    (cond ((null? rest) (and any? (make-integer #f (%car parts))))
          ((starts-with? rest #\/)
           (let ((below (parse-natural (%cdr rest) radix)))
             (and any? (pair? below) (make-ratio (make-integer #f (%car parts)) (make-integer #f below)))))
          ((not (%eq? radix 10)) #f)
          ((starts-with? rest #\.)
           (let* ((all (take-digits (%cdr rest) 10 (%car parts)))
                  (places (%- (length (%cdr rest)) (length (%cdr all)))))
             (and (or any? (%< 0 places)) (parse-exponent (%cdr all) (%car all) places exact?))))
          (else (and any? (parse-exponent rest (%car parts) 0 exact?))))))

;; Each names a precision, but there is only one.
(define exponent-markers '(#\e #\s #\f #\d #\l))

(define (parse-exponent characters size places exact?)
  (cond ((null? characters) (decimal size (negated places) exact?))
        ((memq (char-downcase (%car characters)) exponent-markers)
         (let ((power (parse-natural (without-sign (%cdr characters)) 10)))
           (and power
                (decimal size (subtract (make-integer (starts-with? (%cdr characters) #\-) power) places) exact?))))
        (else #f)))

;; size * 10^power, with one rounding.
(define (decimal size power exact?)
  (cond (exact? (multiply (make-integer #f size) (exact-power 10 power)))
        ((or (null? size) (less? power (%- -330 (natural-length size)))) 0.0)
        ((greater? power 310) +inf.0)
        ((below-zero? power) (quotient->float #f size (natural-of (exact-power 10 (negated power)))))
        (else (natural->float #f (natural-multiply size (natural-of (exact-power 10 power))) 0))))

;;; Writing. Each of these puts its characters in front of `tail`.

(define-inline (digit-char value) (%as 'char (%+ value (if (%< value 10) 48 87))))

;; A limb's digits, at least `count` of them.
(define (limb-numeral n radix count tail)
  (if (and (%eq? n 0) (%< count 1))
      tail
      (let* ((high (unsigned-quotient n radix)) (digit (digit-char (%in 'remainder))))
        (limb-numeral high radix (%- count 1) (%cons digit tail)))))

;; Each long division takes off as many digits as fit in a limb.
(define (natural-numeral n radix tail)
  (let grow ((chunk radix) (count 1))
    (let ((larger (limb-product chunk radix)))
      (if (%eq? (limb-product-high) 0)
          (grow larger (%+ count 1))
          (let next ((n n) (tail tail))
            (let ((parts (natural-divide-by-limb n chunk)))
              (if (null? (%car parts))
                  (limb-numeral (%cdr parts) radix 1 tail)
                  (next (%car parts) (limb-numeral (%cdr parts) radix count tail)))))))))

(define (integer-numeral n radix tail)
  (let ((digits (natural-numeral (natural-of n) radix tail)))
    (if (integer-negative? n) (%cons #\- digits) digits)))

(define (numeral x radix)
  (cond ((ratio? x) (integer-numeral (%car x) radix (%cons #\/ (integer-numeral (%cdr x) radix '()))))
        ((not (flonum? x)) (integer-numeral x radix '()))
        ((not (%eq? radix 10)) (out-of-range radix))
        ((float-nan? x) '(#\+ #\n #\a #\n #\. #\0))
        ((not (float-finite? x)) (%cons (if (float-negative? x) #\- #\+) '(#\i #\n #\f #\. #\0)))
        (else (let ((unsigned (if (float-zero? x) '(#\0 #\. #\0) (shortest-numeral x))))
                (if (float-negative? x) (%cons #\- unsigned) unsigned)))))

;; The fewest digits that read back as `x`, by the free-format method of Steele and White. The float is
;; left / unit, and its neighbours are twice `above` and `below` away.
(define (shortest-numeral x)
  (let* ((excess (if (%< (exponent-of x) least-exponent) (%- least-exponent (exponent-of x)) 0))
         (exponent (%+ (exponent-of x) excess))
         (size (%car (natural-shift-right (significand x) excess)))
         (up (if (below-zero? exponent) 0 exponent))
         (lopsided? (and (%eq? (high-of x) leading-one) (%eq? (low-of x) 0) (%< least-exponent exponent)))
         ;; Reading rounds to even, so an even float owns the points halfway to its neighbours.
         (tie (%and (%car size) 1)))
    (define (ten-times n) (natural-scale n 10 0))
    (define (reaches? a b) (not (%< (natural-compare a b) tie)))
    (let scale ((left (natural-shift-left size (%+ up 2)))
                (unit (natural-shift-left '(4) (%- up exponent)))
                (above (natural-shift-left '(2) up))
                (below (natural-shift-left (if lopsided? '(1) '(2)) up))
                (point 0))
      (let ((top (natural-add left above)))
        (cond ((reaches? top unit) (scale left (ten-times unit) above below (%+ point 1)))
              ((not (reaches? (ten-times top) unit))
               (scale (ten-times left) unit (ten-times above) (ten-times below) (%- point 1)))
              (else
               (let digits ((left (ten-times left)) (above (ten-times above)) (below (ten-times below)) (digit 0) (backwards '()))
                 (if (below-zero? (natural-compare left unit))
                     (let ((low? (reaches? below left)) (high? (reaches? (natural-add left above) unit)))
                       (if (or low? high?)
                           (let ((up? (and high? (or (not low?) (not (below-zero? (natural-compare (natural-add left left) unit)))))))
                             (place-point (reverse! (%cons (digit-char (if up? (%+ digit 1) digit)) backwards)) point))
                           (digits (ten-times left) (ten-times above) (ten-times below) 0 (%cons (digit-char digit) backwards))))
                     (digits (natural-subtract left unit) above below (%+ digit 1) backwards)))))))))

;; The number is 0.digits * 10^point.
(define (place-point digits point)
  (cond ((not (within? point -5 21))
         (let ((power (%cons #\e (integer-numeral (%- point 1) 10 '()))))
           (%cons (%car digits) (if (null? (%cdr digits)) power (%cons #\. (append-two (%cdr digits) power))))))
        ((%< point 1) (place-point (%cons #\0 digits) (%+ point 1)))
        (else (let whole ((digits digits) (left point) (backwards '()))
                (cond ((%eq? left 0) (reverse-onto! backwards (%cons #\. (if (null? digits) '(#\0) digits))))
                      ((null? digits) (whole digits (%- left 1) (%cons #\0 backwards)))
                      (else (whole (%cdr digits) (%- left 1) (%cons (%car digits) backwards))))))))

(define (put-list characters)
  (do ((rest characters (%cdr rest))) ((null? rest))
    (put-char (%car rest))))
(define (print-boxed-number x) (put-list (numeral x 10)))
(define (put-hex n) (put-list (limb-numeral n 16 1 '())))

(define (radix-in more)
  (let ((radix (optional more 10)))
    (if (and (fixnum? radix) (within? radix 2 36)) radix (out-of-range radix))))

(define (number->string x . more) (list->string (numeral (checked-number x) (radix-in more))))
(define (string->number string . more) (parse-numeral (string->list string) (radix-in more) '()))
(primitives number->string string->number)

(used for-each-form digit-value take-digits parse-natural without-sign parse-number parse-numeral parse-unsigned)
(used sometimes limb-numeral natural-numeral integer-numeral numeral shortest-numeral place-point put-list
      print-boxed-number)
