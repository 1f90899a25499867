;;; The operations of the JavaScript edition's evaluator. The host has parsed the text into components:
;;;
;;;   (literal value)   (name symbol)   (application function arguments)   (operator symbol operands)
;;;   (conditional predicate consequent alternative)   (lambda parameters body)   (sequence statements)
;;;   (block body)   (return expression)   (assignment symbol value)   (declaration symbol value)
;;;   (function symbol parameters body)   (logical symbol first second)   (while predicate body)   (break)   (continue)
;;;   (refused message)

(used always)

(forget-globals)

(define-tags immediate undefined)
(define undefined (%word 'undefined 0))
(define-inline (undefined-value) undefined)
(define-global undefined undefined)

;;; Syntax.

(define-inline (literal? component) (tagged-list? component 'literal))
(define-inline (name? component) (tagged-list? component 'name))
(define-inline (call? component) (tagged-list? component 'application))
(define-inline (operator-combination? component) (tagged-list? component 'operator))
(define-inline (conditional? component) (tagged-list? component 'conditional))
(define-inline (sequence? component) (tagged-list? component 'sequence))
(define-inline (block? component) (tagged-list? component 'block))
(define-inline (return? component) (tagged-list? component 'return))
(define-inline (name-assignment? component) (tagged-list? component 'assignment))
(define-inline (declaration? component) (tagged-list? component 'declaration))
(define-inline (function-declaration? component) (tagged-list? component 'function))
(define-inline (logical-composition? component) (tagged-list? component 'logical))
(define-inline (while-loop? component) (tagged-list? component 'while))
(define-inline (break? component) (tagged-list? component 'break))
(define-inline (continue? component) (tagged-list? component 'continue))

(define-inline (first-part component) (%car (from-first component)))
(define-inline (second-part component) (%car (from-second component)))
(define-inline (third-part component) (%car (part (%cdr (from-second component)) component)))

(define (operator-combination->application component)
  (list3 'application (list2 'name (first-part component)) (second-part component)))

(define (logical->conditional component)
  (let ((first (second-part component)) (second (third-part component)))
    (%cons 'conditional
           (if (%eq? (first-part component) '&&)
               (list3 first second '(literal #f))
               (list3 first '(literal #t) second)))))

(define (function->declaration component)
  (list3 'declaration (first-part component) (%cons 'lambda (from-second component))))

(define-failure (unknown-component component)
  (if (tagged-list? component 'refused) (fail-plainly (first-part component)) (bad-syntax component)))

(define (scan-out-declarations component)
  (let scan ((component component) (names '()))
    (cond ((sequence? component)
           (do ((rest (first-part component) (tail rest)) (names names (scan (head rest) names)))
               ((null? rest) names)))
          ((or (declaration? component) (function-declaration? component)) (%cons (first-part component) names))
          (else names))))

(define (list-of-unassigned names)
  (do ((names names (%cdr names)) (values '() (%cons unassigned values)))
      ((not (pair? names)) values)))

;; An input that declares nothing needs no frame.
(define (with-frame names values env) (if (null? names) env (extend-environment names values env)))

(define-variable current-environment the-global-environment)
(define-inline (get-current-environment) current-environment)
(define-inline (set-current-environment! env) (set! current-environment env))

;;; A marker is a height of the stack. The one before it is kept in the spare half of the slot below, so that a
;;; marker is no push and adds no depth.

(define-variable marker 0)

(define-inline (push-marker-to-stack)
  (let ((height (%in 'stack-pointer)))
    (when (%eq? height 0) (on-stack-underflow))
    (%set-cdr! (%- height 1) marker)
    (set! marker height)))

(define-inline (revert-stack-to-marker)
  (let ((height marker))
    (when (%eq? height 0) (on-stack-underflow))
    (%do 'set-stack-pointer height)
    (set! marker (%cdr (%- height 1)))))

;;; A loop notes the height of the stack in a frame of its own, under a name that no program can spell.

(define loop-names (%static 'pair hidden-name '()))
;; `comp`, `env` and `continue` lie on the stack while the body runs.
(define saved-by-loop 3)

(define (with-loop env) (extend-environment loop-names (%cons (%in 'stack-pointer) '()) env))

(define-inline (revert-stack-to-loop env)
  (let ((height (%car (find-binding hidden-name env))))
    (unless (fixnum? height) (fail-plainly "bad syntax: this is outside any loop"))
    (%do 'set-stack-pointer (%+ height saved-by-loop))))

(define-inline (initialize-stack)
  (set! marker 0)
  (%do 'set-stack-pointer 0)
  (%do 'clear-statistics))

;;; Values. A number is a double; one that is a small integer may be a fixnum instead.

(define-inline (is-truthy? x) (if (boolean? x) x (fail "wrong type: a condition must be true or false, not" x)))

(define (as-double n) (if (and full? (not (fixnum? n))) (inexact n) n))
(define (both-strings? a b) (and full? (string? a) (string? b)))

(define (js-add a b)
  (if (and full? (or (string? a) (string? b)))
      (list->string (append-two (characters-of a) (characters-of b)))
      (as-double (add a b))))
;; A fixnum has no minus zero, so whatever may give one is worked out in floats.
(define (js-subtract a b)
  (if (or (not full?) (%fixnums? a b)) (as-double (subtract a b)) (float-subtract (inexact a) (inexact b))))

(define (js-multiply a b)
  (let ((product (multiply a b)))
    (if (and full? (%eq? product 0) (or (below-zero? a) (below-zero? b))) -0.0 (as-double product))))

(define (js-negate a) (js-multiply a -1))

(define (js-divide a b)
  (cond ((not full?) (divide a b))
        ((and (%fixnums? a b) (not (%eq? a 0)) (not (%eq? b 0)) (%eq? (remainder-of a b) 0)) (as-double (quotient a b)))
        (else (float-divide (inexact a) (inexact b)))))

(define (js-remainder a b)
  (cond ((not full?) (remainder-of a b))
        ((and (%fixnums? a b) (not (%eq? b 0)))
         (let ((left (remainder-of a b)))
           (if (and (%eq? left 0) (below-zero? a)) -0.0 left)))
        (else (float-remainder (inexact a) (inexact b)))))

(define (float-remainder a b)
  (cond ((or (float-zero? b) (float-nan? b) (not (float-finite? a))) +nan.0)
        ((not (float-finite? b)) a)
        (else (let ((x (exact a)) (y (exact b)))
                (with-sign (inexact (subtract x (multiply y (truncate (divide x y))))) (sign-of a))))))

(define (js-same? a b)
  (cond ((and (number? a) (number? b)) (same-value? a b))
        (else (or (%eq? a b) (and (string? a) (equal? a b))))))
(define (js-different? a b) (not (js-same? a b)))

(define (js-less? a b) (if (and full? (both-strings? a b)) (string-less? a b) (less? a b)))
(define (js-at-most? a b) (if (and full? (both-strings? a b)) (string-at-most? a b) (at-most? a b)))
(define (js-greater? a b) (js-less? b a))
(define (js-at-least? a b) (js-at-most? b a))
(define (js-not x) (not (is-truthy? x)))

(define (js-display x) (print-value x) (newline) x)
(define (js-error x . more)
  (if (pair? more) (fail-with (%car more) (%cons x '())) (fail-with x '())))

(define-fundamentals (+ js-add) (- js-subtract) (* js-multiply) (/ js-divide) (% js-remainder) (-unary js-negate)
                     (=== js-same?) (!== js-different?) (< js-less?) (<= js-at-most?) (> js-greater?) (>= js-at-least?)
                     (! js-not) (pair cons) (head car) (tail cdr) list (is_null null?) (is_pair pair?)
                     (display js-display) (error js-error) (math_abs abs))

;;; Printing.

(define (write x) (print-value x))
(define (display x) (if (string? x) (put-string x) (print-value x)))

(define print-value print-pairs)

(define (print-pairs x)
  (let next ((x x) (open 0))
    (if (pair? x)
        (begin (put-char #\[) (print-pairs (%car x)) (put-string ", ") (next (%cdr x) (%+ open 1)))
        (begin (cond ((fixed-word x) => put-string)
                     ((and full? (flonum? x)) (put-list (js-numeral x)))
                     (else (set! quoting #t) (print-atom x)))
               (do ((open open (%- open 1))) ((%eq? open 0))
                 (put-char #\]))))))

(define (fixed-word x)
  (cond ((null? x) "null")
        ((boolean? x) (if x "true" "false"))
        ((%is? 'undefined x) "undefined")
        ((compound-procedure? x) "< compound-function >")
        ((procedure? x) "< primitive-function >")
        (else #f)))

(export undefined-value literal? name? call? operator-combination? conditional? sequence? block? return?
        name-assignment? declaration? function-declaration? first-part second-part third-part
        operator-combination->application function->declaration unknown-component scan-out-declarations
        list-of-unassigned with-frame get-current-environment set-current-environment!
        push-marker-to-stack revert-stack-to-marker is-truthy?
        logical-composition? while-loop? break? continue? logical->conditional with-loop revert-stack-to-loop)
