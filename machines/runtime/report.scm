;;; Errors in a machine that can print them.
;;;
;;; As in exercise 5.30, an operation that fails gives the controller a condition in place of a value. The one
;;; condition is part of the image, because an error may be that there is no memory left.

(define condition-cell (%cells 1))

;; A decoration with nothing in it is a debugger's last chance to look at the stack.
(define-inline (show-stack)
  (%do 'set-decoration 1)
  (%do 'set-decoration 0))

;; `who` is the name or primitive to blame, #f for none, or #t if the culprit is the list of `error`'s irritants.
(define-failure (fail-in message culprit)
  (when evaluator? (show-stack))
  (%do 'set-stack-pointer 0)
  (lower-shield)
  (when r7rs? (offer-to-handlers message culprit))
  (%set-car! condition-cell message)
  (%set-cdr! condition-cell culprit)
  (signal (%as 'condition condition-cell)))

(define-failure (fail message culprit)
  (set! who #f)
  (fail-in message culprit))

(define-failure (fail-with message irritants)
  (set! who #t)
  (fail-in message irritants))

(define (error message . irritants) (fail-with message irritants))
(primitives error)

(define-failure (on-interrupt)
  (discard-input)
  (repair-allocator)
  (abort "interrupted"))

(define-failure (on-timeout)
  (repair-allocator)
  (abort "cycle limit reached"))

;; Prints a condition, or any other value, as an error.
(define (print-error x)
  (when reads? (finish-form))
  (enter-phase failing)
  (decorate "\n;;; EC-Eval error:\n")
  (if (%is? 'condition x) (print-condition) (display x)))

(define-inline (print-condition)
  (display (%car condition-cell))
  (let ((culprit (%cdr condition-cell)))
    ;; The culprit may be what filled the heap.
    (%set-cdr! condition-cell 0)
    (if (%is? 'true who)
        (do ((irritants culprit (%cdr irritants))) ((not (pair? irritants)))
          (put-char #\space)
          (write (%car irritants)))
        (begin
          (when who
            (put-string " in ")
            (display (if (procedure? who) (primitive-name who) who)))
          (unless (%eq? culprit absent)
            (put-string ": ")
            (write culprit))))))

(define-inline (primitive-name primitive) (%car (%cdr primitive)))

;; An evaluator whose controller has `signal-error` replaces this with a jump there.
(define-inline (signal condition)
  (print-error condition)
  (when evaluator? (%restart))
  (decorate "\n")
  (when recovers? (enter-phase evaluating) (%restart))
  (%fault))
(export print-error)
