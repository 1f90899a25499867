;;; Runs in Guile. Each line of input is a program; each answer is what the program printed, and then a NUL.
;;; A form that fails prints <error>. With the argument `core`, arithmetic fails beyond 28 bits.

(define sandbox (make-fresh-user-module))
(module-define! sandbox 'user-initial-environment sandbox)

;; Guile may take the operands of these from right to left, unless it does not know what it is calling.
(for-each (lambda (name)
            (let ((compare (primitive-eval name)))
              (module-define! sandbox name (lambda operands (apply compare operands)))))
          '(> >= <=))

(define (fitting n)
  (if (<= -134217728 n 134217727) n (error "integer overflow")))

(define (narrow operation)
  (case-lambda
    ((a b c . more) (apply (narrow operation) (fitting (operation a b)) c more))
    (operands (fitting (apply operation operands)))))

(when (member "core" (command-line))
  (for-each (lambda (name) (module-define! sandbox name (narrow (primitive-eval name))))
            '(+ - * quotient abs gcd expt)))

(when (member "r7rs" (command-line))
  (for-each (lambda (name) (module-define! sandbox name (module-ref (resolve-interface '(scheme base)) name)))
            '(guard raise raise-continuable with-exception-handler let-values let*-values define-record-type))
  ;; When a full continuation leaves one `dynamic-wind`, Guile 3.0.8 wrongly leaves and re-enters the next one out too.
  ;; The grammar keeps the long name for continuations that only escape, and those Guile has right.
  (module-define! sandbox 'call-with-current-continuation (@ (ice-9 control) call/ec)))

(define (run port)
  (let ((form (read port)))
    (unless (eof-object? form)
      (catch #t (lambda () (eval form sandbox)) (lambda _ (display "<error>")))
      (run port))))

(use-modules (ice-9 rdelim))
(do ((line (read-line) (read-line))) ((eof-object? line))
  (call-with-input-string line run)
  (write-char #\nul)
  (force-output))
