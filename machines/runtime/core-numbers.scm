;;; The core language's numbers are small integers alone, so all else is an error.

(used often)

(define-inline (number? x) (fixnum? x))
(define integer? number?)

(define-failure (integer-overflow)
  (fail-in "integer overflow (the full language has larger integers)" absent))

(define-failure (not-numbers a b) (wrong-type (if (fixnum? a) b a)))
(define-failure (no-result a b) (if (%fixnums? a b) (integer-overflow) (not-numbers a b)))
(define-failure (needs-ratio n) (fail-in "wrong type (ratios need the full language)" n))

(define add-other no-result)
(define subtract-other no-result)
(define multiply-other no-result)
(define quotient-other no-result)
(define remainder-other not-numbers)
(define less-other? not-numbers)
(define greater-other? not-numbers)
(define at-most-other? not-numbers)
(define at-least-other? not-numbers)
(define same-value-other? not-numbers)
(define even-other? wrong-type)
(define random-other wrong-type)

(define (divide a b)
  (let ((result (quotient a b)))
    (if (%eq? (%in 'remainder) 0) result (needs-ratio b))))

(define (smaller a b) (if (less? a b) a b))
(define (larger a b) (if (less? a b) b a))

(define (expt base power)
  (if (negative? power) (needs-ratio power) (natural-power base power)))

(define-inline (digit? c) (within? c #\0 #\9))

;; The number that the characters spell, or #f if they are a name.
(define (parse-number characters)
  (let* ((sign (%car characters))
         (digits (if (or (%eq? sign #\-) (%eq? sign #\+)) (%cdr characters) characters)))
    ;; The value goes negative once it is too large, and stays so.
    (let next ((rest digits) (value 0))
      (cond ((null? rest)
             (cond ((null? digits) #f)
                   ((%eq? sign #\-) (let ((n (negated value))) (if (%< 0 n) (literal-overflow) n)))
                   ((below-zero? value) (literal-overflow))
                   (else value)))
            ((digit? (%car rest))
             (let ((digit (%- (%car rest) #\0)) (rest (%cdr rest)))
               (next rest (if (within? value 0 13421772) (%+ (low-product value 10) digit) -1))))
            ((fraction-follows? rest (%eq? rest digits))
             (fail-plainly "read error: decimals and ratios need the full language"))
            (else #f)))))

(define-failure (literal-overflow)
  (set! who 'read)
  (integer-overflow))

;; Whether `rest`, the first characters that are not digits, go on as in .5, 1., 1.5, 1/2 or 1e-3.
(define-inline (fraction-follows? rest no-digits?)
  (let* ((mark (%car rest)) (more (%cdr rest)) (next (if (pair? more) (%car more) #\.)))
    (if no-digits?
        (and (%eq? mark #\.) (digit? next))
        (or (%eq? mark #\.)
            (and (or (%eq? mark #\/) (%eq? mark #\e)) (pair? more) (within? next #\+ #\9))))))
