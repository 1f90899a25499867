;;; Added to the run-time library of the chip that runs a machine file.

;;; A stand-in, as recorder.scm makes them, may be stored and passed on. A decision that rests on one is an error.

(define-variable stand-in-body #f)
(define (note-stand-in! example) (set! stand-in-body (%cdr (%car example))))
(define (stand-in? x) (and (compound-procedure? x) (%eq? (%cdr (%car x)) stand-in-body)))
(primitives (%note-stand-in! note-stand-in!) (%stand-in? stand-in?) (%find-entry find-entry))

;; The one variable of its frame says what it stands for.
(define-failure (not-known x) (fail-with "%stand-in" (%cdr (%car (%cdr x)))))
(define-inline (check-known x) (when (and (compound-procedure? x) (stand-in? x)) (not-known x)))

(define-inline (known-true? x) (check-known x) (true? x))
(define-adapter true? known-true?)

(define-inline (apply-to-known primitive arguments)
  (let ((result (apply-primitive-procedure primitive arguments)))
    (when (and (boolean? result) (not (%eq? primitive %stand-in?/object)) (not (%eq? primitive %find-entry/object)))
      (do ((rest arguments (%cdr rest))) ((not (pair? rest)))
        (check-known (%car rest))))
    result))
(define-adapter apply-primitive-procedure apply-to-known)

;;; For a file that lacks the book's syntax procedures.

(primitives tagged-list? self-evaluating? variable? quoted? text-of-quotation
            assignment? assignment-variable assignment-value definition? definition-variable definition-value
            lambda? lambda-parameters lambda-body make-lambda if? if-predicate if-consequent if-alternative make-if
            begin? begin-actions first-exp rest-exps last-exp? make-begin sequence->exp
            application? operator operands no-operands? first-operand rest-operands true? false?)
