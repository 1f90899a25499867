;;; The functions that the JavaScript edition takes as given in chapters 1 to 3. Those that are interpreted are written
;;; as Scheme here, and lie in the image as components.

(define (is-undefined? x) (%is? 'undefined x))
(define (set-head! pair x) (set-car! pair x) undefined)
(define (set-tail! pair x) (set-cdr! pair x) undefined)

(define-fundamentals (is_number number?) (is_string string?) (is_boolean boolean?) (is_function procedure?)
                     (is_undefined is-undefined?) (is_list list?) (set_head set-head!) (set_tail set-tail!)
                     length append reverse (get_time runtime))
(private-primitives js-same? js-add js-subtract js-greater?)

;;; Text.

(define (print-value x) (if (circular? x #f 0) (print-circular x '()) (print-pairs x)))

;; `path` has the pairs that `x` lies within.
(define (print-circular x path)
  (cond ((not (pair? x)) (print-pairs x))
        ((memq x path) (put-string "...<circular>"))
        (else (let ((path (%cons x path)))
                (put-char #\[)
                (print-circular (%car x) path)
                (put-string ", ")
                (print-circular (%cdr x) path)
                (put-char #\])))))

(define (stringify x) (if (circular? x #f 0) (wrong-type x) (list->string (reverse! (notation-onto x '())))))

;; Conses the characters that stand for `x` on to `backwards`.
(define (notation-onto x backwards)
  (let next ((x x) (open 0) (backwards backwards))
    (if (pair? x)
        (let ((backwards (notation-onto (%car x) (%cons #\[ backwards))))
          (next (%cdr x) (%+ open 1) (%cons #\space (%cons #\, backwards))))
        (do ((open open (%- open 1)) (backwards (atom-onto x backwards) (%cons #\] backwards)))
            ((%eq? open 0) backwards)))))

(define (atom-onto x backwards)
  (if (string? x)
      (do ((rest (string->list x) (%cdr rest))
           (backwards (%cons #\" backwards)
                      (let* ((c (%car rest)) (escape (and (not (%eq? c #\|)) (escape-for c))))
                        (if escape (%cons escape (%cons #\\ backwards)) (%cons c backwards)))))
          ((null? rest) (%cons #\" backwards)))
      (append-two (reverse (if (procedure? x) (text->list (%car (fixed-word x))) (characters-of x))) backwards)))

(define (put-label more)
  (when (pair? more)
    (display (optional more #f))
    (put-char #\space)))

(define (js-display x . more)
  (put-label more)
  (print-value x)
  (newline)
  x)

(define (char-at text index)
  (let ((index (whole index)))
    (if (and (fixnum? index) (within? index 0 (%- (string-length text) 1)))
        (string (block-ref text index))
        undefined)))

(define (display-list x . more)
  (put-label more)
  (if (circular? x #f 0) (print-value x) (print-lists x))
  (newline)
  x)

;; A list is written as the call that makes it.
(define (print-lists x)
  (cond ((not (pair? x)) (print-value x))
        ((list? x)
         (do ((rest x (%cdr rest))) ((null? rest) (put-char #\)))
           (put-string (if (%eq? rest x) "list(" ", "))
           (print-lists (%car rest))))
        (else (put-char #\[) (print-lists (%car x)) (put-string ", ") (print-lists (%cdr x)) (put-char #\]))))

;; It reads the digits at the front, and ignores the rest.
(define (parse-int text radix)
  (unless (and (fixnum? radix) (within? radix 2 36)) (out-of-range radix))
  (let* ((characters (string->list text)) (digits (without-sign characters)) (parts (take-digits digits radix '())))
    (if (%eq? (%cdr parts) digits) +nan.0 (as-double (make-integer (starts-with? characters #\-) (%car parts))))))

(define-fundamentals stringify (list_to_string stringify) (char_at char-at) (display_list display-list)
                     (parse_int parse-int))

;;; Mathematics. Where Scheme has an error, JavaScript has NaN.

(define (js-sqrt x) (if (negative? x) +nan.0 (as-double (sqrt x))))
(define (js-exp x) (exp (inexact x)))
(define (js-log x) (if (negative? x) +nan.0 (log (inexact x))))
(define (js-sin x) (sin (inexact x)))
(define (js-cos x) (cos (inexact x)))
(define (js-tan x) (tan (inexact x)))
(define (js-asin x) (if (greater? (abs x) 1) +nan.0 (asin (inexact x))))
(define (js-acos x) (if (greater? (abs x) 1) +nan.0 (acos (inexact x))))
(define (js-atan x) (atan (inexact x)))
(define (js-atan2 y x) (atan (inexact y) (inexact x)))
(define (js-random) (random 1.0))
(define (js-sign x) (cond ((positive? x) 1) ((negative? x) -1) (else x)))
(define (hypotenuse a b) (js-sqrt (js-add (js-multiply a a) (js-multiply b b))))
(define-fold js-hypot hypotenuse 0 0)

(define (js-pow base power)
  (if (and (negative? base) (rational? base) (rational? power) (not (integer? power)))
      +nan.0
      (expt (inexact base) (inexact power))))

;; A whole power gives its exponent exactly, which the quotient of two logarithms may just miss.
(define (log-to base x)
  (let* ((near (divide (js-log x) (js-log base))) (rounded (round near)))
    (if (same-value? (js-pow base rounded) x) rounded near)))
(define (js-log2 x) (log-to 2 x))
(define (js-log10 x) (log-to 10 x))

(define (js-cbrt x)
  (let* ((near (js-multiply (js-sign x) (js-pow (abs x) (divide 1 3)))) (rounded (round near)))
    (if (same-value? (cube rounded) x) rounded near)))

;; Near zero, the quotient makes up for the digits that are lost in the sum or the difference.
(define (js-log1p x)
  (let ((sum (add 1.0 x)))
    (if (or (same-value? sum 1) (same-value? sum +inf.0)) x (multiply (js-log sum) (divide x (subtract sum 1))))))

(define (js-expm1 x)
  (let ((power (js-exp x)))
    (cond ((same-value? power 1) x)
          ((less? (abs x) 1) (multiply (subtract power 1) (divide x (js-log power))))
          (else (subtract power 1)))))

(define (js-sinh x) (divide (subtract (js-expm1 x) (js-expm1 (negate x))) 2.0))
(define (js-cosh x) (divide (add (js-exp x) (js-exp (negate x))) 2))
(define (js-tanh x) (if (greater? (abs x) 20) (js-sign x) (divide (js-sinh x) (js-cosh x))))

;; A half goes up.
(define (js-round x)
  (let ((below (floor x)))
    (if (at-least? (subtract x below) 0.5) (add below 1) below)))

(define-fundamentals (math_floor floor) (math_ceil ceiling) (math_trunc truncate) (math_round js-round)
                     (math_sign js-sign) (math_max max) (math_min min) (math_sqrt js-sqrt) (math_hypot js-hypot)
                     (math_pow js-pow) (math_exp js-exp) (math_log js-log) (math_log2 js-log2) (math_log10 js-log10)
                     (math_sin js-sin) (math_cos js-cos) (math_tan js-tan) (math_asin js-asin) (math_acos js-acos)
                     (math_atan js-atan) (math_atan2 js-atan2) (math_random js-random)
                     (math_cbrt js-cbrt) (math_log1p js-log1p) (math_expm1 js-expm1) (math_sinh js-sinh)
                     (math_cosh js-cosh) (math_tanh js-tanh) (is_NaN nan?))

(define-global math_LN2 0.6931471805599453)
(define-global math_LN10 2.302585092994046)
(define-global math_LOG2E 1.4426950408889634)
(define-global math_LOG10E 0.4342944819032518)
(define-global math_SQRT1_2 0.7071067811865476)
(define-global math_SQRT2 1.4142135623730951)

;;; Lists.

(define-global map map/object)
(define-global filter filter/object)

(define-interpreted (accumulate f initial items) (fold-one (lambda (total x) (f x total)) initial (reverse items)))
(define-interpreted (for_each f items) (for-one f items) #t)
(define-interpreted (list_ref items k) (if (js-same? k 0) (car items) (list_ref (cdr items) (js-subtract k 1))))

(define-interpreted (member x items)
  (if (null? items) items (if (js-same? x (car items)) items (member x (cdr items)))))

(define-interpreted (equal a b)
  (if (pair? a) (if (pair? b) (if (equal (car a) (car b)) (equal (cdr a) (cdr b)) #f) #f) (js-same? a b)))

(define-interpreted (remove x items)
  (if (null? items) items (if (js-same? x (car items)) (cdr items) (cons (car items) (remove x (cdr items))))))
(define-interpreted (remove_all x items) (filter (lambda (y) (not (js-same? x y))) items))

(define-interpreted (enum_list low high) (enumerate-onto low high '()))
(define-helper (enumerate-onto low high items)
  (if (js-greater? low high) (reverse items) (enumerate-onto (js-add low 1) high (cons low items))))
(define-interpreted (build_list f count) (map-one f (enum_list 0 (js-subtract count 1)) '()))

;; A primitive is applied at once, and a closure has its body run by a procedure of no parameters.
(define (expression-thunk component env) (make-procedure no-frame (list2 'return component) env))
(define (value-thunk value) (expression-thunk (list2 'literal value) '()))
(define-global apply_in_underlying_javascript apply/object)

;;; A stream is null, or a pair whose tail is a function that gives a stream.

(define-interpreted (stream_tail s) ((cdr s)))
(define-interpreted (stream_ref s k) (if (js-same? k 0) (car s) (stream_ref (stream_tail s) (js-subtract k 1))))
(define-interpreted (stream_map f s) (if (null? s) s (cons (f (car s)) (lambda () (stream_map f (stream_tail s))))))

(define-interpreted (stream_filter f s)
  (if (null? s)
      s
      (if (f (car s)) (cons (car s) (lambda () (stream_filter f (stream_tail s)))) (stream_filter f (stream_tail s)))))

(define-interpreted (stream_for_each f s) (if (null? s) #t (begin (f (car s)) (stream_for_each f (stream_tail s)))))
(define-interpreted (stream_append s t) (if (null? s) t (cons (car s) (lambda () (stream_append (stream_tail s) t)))))

(define-interpreted (stream . items) (list_to_stream items))
(define-interpreted (list_to_stream items)
  (if (null? items) items (cons (car items) (lambda () (list_to_stream (cdr items))))))
(define-interpreted (stream_to_list s) (if (null? s) s (cons (car s) (stream_to_list (stream_tail s)))))
(define-interpreted (stream_length s) (length (stream_to_list s)))
(define-interpreted (stream_reverse s) (list_to_stream (reverse (stream_to_list s))))

(define-interpreted (is_stream s)
  (if (pair? s) (if (procedure? (cdr s)) (is_stream (stream_tail s)) #f) (null? s)))

(define-interpreted (stream_member x s) (if (null? s) s (if (js-same? x (car s)) s (stream_member x (stream_tail s)))))
(define-interpreted (stream_remove_all x s) (stream_filter (lambda (y) (not (js-same? x y))) s))
(define-interpreted (stream_remove x s)
  (if (null? s)
      s
      (if (js-same? x (car s)) (stream_tail s) (cons (car s) (lambda () (stream_remove x (stream_tail s)))))))

(define-interpreted (eval_stream s count)
  (if (js-same? count 0)
      '()
      (cons (car s) (if (js-same? count 1) '() (eval_stream (stream_tail s) (js-subtract count 1))))))

(define-interpreted (integers_from n) (cons n (lambda () (integers_from (js-add n 1)))))
(define-interpreted (enum_stream low high)
  (if (js-greater? low high) '() (cons low (lambda () (enum_stream (js-add low 1) high)))))
(define-interpreted (build_stream f count) (stream_map f (enum_stream 0 (js-subtract count 1))))
