;;; The operations of the driver loop. In a machine that halts, a prompt is output like any other.

(used for-each-form)

;; Whether the form being evaluated is a definition or an assignment.
(define-variable acknowledge? #f)

;; Whether the driver loop is only on its way to a handler of exceptions: see r7rs/control.scm.
(define-inline (resuming?) (and r7rs? evaluator? resumption))

(define-inline (initialize-stack)
  (%do 'set-stack-pointer 0)
  (unless (resuming?) (%do 'clear-statistics)))

(define (put-heading x after-blank-line?)
  (when evaluator? (%do 'set-decoration 1))
  (when after-blank-line? (newline))
  (newline)
  (display x)
  (newline)
  (when evaluator? (%do 'set-decoration 0)))

(define-inline (enter-prompting)
  (when (and evaluator? (not (resuming?)))
    (end-loading)
    (enter-phase prompting)
    (set-room)))

(define (prompt-for-input prompt)
  (enter-prompting)
  (unless (or booting? (resuming?)) (put-heading prompt #t)))

(define (read)
  (let ((form (if (resuming?) (take-resumption) (read-form))))
    (cond ((not evaluator?) (if (eof-object? form) (%halt) form))
          ((in-phase? evaluating) form)
          ((eof-object? form) (if booting? (begin (stop-booting) (%restart)) (read)))
          (else (begin-evaluation form) (if r7rs? (prepared-input form) form)))))

(define (prepared-input form)
  (begin-afresh)
  (let ((exp (if expands? (prepared form) form)))
    (unless (%eq? exp form) (set! acknowledge? (acknowledges? exp)))
    exp))

(define-inline (begin-evaluation form)
  (set! acknowledge? (and (pair? form) (or (%eq? (%car form) 'define) (%eq? (%car form) 'set!))))
  (enter-phase evaluating)
  (set-room))

(define-inline (enter-answering)
  (when (and stats? evaluator? (not booting?)) (print-stack-statistics))
  (when evaluator? (enter-phase (if acknowledge? acknowledging answering))))

(define (announce-output heading)
  (enter-answering)
  (unless booting? (put-heading heading #f)))

;; driver.rs puts these round the headings that a reader's evaluator prints in its own way.
(define (begin-prompt) (enter-prompting) (%do 'set-decoration 1))
(define (begin-announcement) (enter-answering) (%do 'set-decoration 1))
(define-inline (end-heading) (%do 'set-decoration 0))
(export (%begin-prompt begin-prompt) (%begin-announcement begin-announcement) (%end-heading end-heading))

(define (user-print x)
  (cond ((%is? 'condition x) (print-error x))
        ((not (or booting? (%is? 'unspecified x))) (print-value x))))
(define-inline (print-value x) (write x))

(define (print-stack-statistics)
  (when evaluator? (enter-phase reporting))
  (put-string "\n(total-pushes = ")
  (print-wide (%in 'pushes-high) (%in 'pushes-low))
  (put-string " maximum-depth = ")
  (print-natural (%in 'max-depth))
  (put-char #\)))

;; Prints high * 2^24 + low.
(define (print-wide high low)
  (if (%eq? high 0)
      (print-natural low)
      (let* ((high (unsigned-quotient high 10))
             (low (unsigned-quotient (%+ (low-product (%in 'remainder) #x1000000) low) 10))
             (digit (%in 'remainder)))
        (print-wide high low)
        (print-natural digit))))

(primitives read)
(export initialize-stack prompt-for-input announce-output user-print print-stack-statistics)

(used to-prepare read prepared-input)
