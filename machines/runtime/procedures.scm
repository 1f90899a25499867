;;; Procedures as values in operations. Each is a primitive: the compiler's lower/closures.rs has its shape.

(used always)

(define-inline (call-procedure procedure . arguments) (call-with-list procedure arguments))

;; The procedure may keep the list, or change it.
(define (call-with-list procedure arguments)
  (when (compound-procedure? procedure)
    (fail "wrong type: an operation cannot call an evaluator's procedure" procedure))
  (unless (primitive-procedure? procedure) (not-a-procedure procedure))
  (apply-primitive procedure arguments))

;; Checks the number of arguments, and gives the values that the procedure being called has captured.
(define (enter-procedure arguments fixed rest?)
  (let ((count (length arguments)))
    (unless (if rest? (not (%< count fixed)) (%eq? count fixed))
      (wrong-argument-count (primitive-name who) (if rest? (fixed-count fixed) fixed) arguments))
    (%cdr (%cdr (%cdr who)))))

;;; The interpreted procedures, such as `map`, are compiled for the operations that use them.

(define (apply/compiled procedure . arguments) (call-with-list procedure (spread-last arguments)))

;; Those that lead to one of these cannot be.
(evaluator-only evaluation-thunk capture-stack reinstate-stack open-file handlers-parameter current-winds)

;; For data that a machine file has made before the chip starts.
(define (pair->promise pair) (%as 'promise (checked-pair pair)))
(export (%unspecified unspecified) (%eof eof) (%promise pair->promise))
