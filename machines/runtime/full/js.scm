;;; What the JavaScript evaluator has only with the full language's numbers and strings.

(define-global Infinity +inf.0)
(define-global NaN +nan.0)
(define-global math_PI pi)
(define-global math_E 2.718281828459045)

;; Scheme's numeral, with no ".0" and with a sign on every exponent.
(define (js-numeral x)
  (cond ((float-nan? x) (text->list (%text "NaN")))
        ((float-zero? x) '(#\0))
        ((not (float-finite? x)) (text->list (if (float-negative? x) (%text "-Infinity") (%text "Infinity"))))
        (else (let copy ((rest (numeral x 10)) (backwards '()))
                (cond ((or (null? rest) (equal? rest '(#\. #\0))) (reverse! backwards))
                      ((and (starts-with? backwards #\e) (digit? (%car rest))) (copy rest (%cons #\+ backwards)))
                      (else (copy (%cdr rest) (%cons (%car rest) backwards))))))))

;; What `+` makes of a value beside a string.
(define (characters-of x)
  (cond ((string? x) (string->list x))
        ((flonum? x) (js-numeral x))
        ((fixnum? x) (numeral x 10))
        ((or (pair? x) (procedure? x)) (wrong-type x))
        (else (text->list (%car (fixed-word x))))))
