;;; The dynamic environment, and what depends on it: parameters, `dynamic-wind`, continuations and exceptions.

;; A list of (parameter . value), the latest first.
(define-variable parameter-values '())
;; A (before after . parameter-values) for each `dynamic-wind` in progress, the innermost first.
(define-variable winds '())

(define (current-parameters) parameter-values)
(define (set-parameters! bindings) (set! parameter-values bindings))
(define (current-winds) winds)
(define (set-winds! list) (set! winds list))
(private-primitives current-parameters set-parameters! current-winds set-winds!)

(define (begin-afresh)
  (set! parameter-values '())
  (set! winds '())
  (forget-alternatives))

;;; A parameter is an object with the contents (first value . converter). A program has a procedure that stands for it.

(define (new-parameter value converter) (make-object 'parameter (%cons value converter)))

(define (parameter-value parameter)
  (let ((binding (find-entry parameter parameter-values)))
    (if binding (%cdr binding) (%car (contents-of parameter)))))

;; `parameterize` asks that procedure for its parameter, with a word that no program has.
(define password (%cells 1))
(define (the-password) password)

(define (call-parameter parameter operands)
  (cond ((null? operands) (parameter-value parameter))
        ((%eq? (%car operands) password) parameter)
        (else (wrong-argument-count #f 0 operands))))

(define (converter-of parameter)
  (set! who 'parameterize)
  (%cdr (checked-contents parameter 'parameter)))

(private-primitives new-parameter parameter-value the-password call-parameter converter-of)

(define-interpreted (make-parameter value . more)
  (standing-for (if (null? more) (new-parameter value identity) (new-parameter ((car more) value) (car more)))))
(define-helper (standing-for parameter) (lambda operands (call-parameter parameter operands)))

(define-helper (converted parameter value) (cons parameter ((converter-of parameter) value)))

(define-helper (with-parameters bindings thunk)
  (with-outer-parameters (current-parameters) bindings thunk))
(define-helper (with-outer-parameters outer bindings thunk)
  (set-parameters! (append bindings outer))
  (restoring-parameters outer (thunk)))
(define-helper (restoring-parameters outer result) (set-parameters! outer) result)

(define-macro parameterize ()
  ((_ ((parameter value) ...) body ...)
   (with-parameters (list (converted (parameter (the-password)) value) ...) (lambda () body ...))))

;;; Winding.

(define-interpreted (dynamic-wind before thunk after)
  (before)
  (set-winds! (cons (cons before (cons after (current-parameters))) (current-winds)))
  (leaving (thunk)))
(define-helper (leaving result) (leave-wind (current-winds)) result)

(define-helper (leave-wind place)
  (set-winds! (cdr place))
  (set-parameters! (cddar place))
  ((cadar place)))

(define-helper (enter-wind place)
  (set-parameters! (cddar place))
  ((caar place))
  (set-winds! place))

;; The part of `target` that lies one wind further in than the present, or #f if the way there leads out first.
(define (next-wind-in target)
  (and (pair? target) (if (%eq? (%cdr target) winds) target (next-wind-in (%cdr target)))))
(private-primitives next-wind-in)

(define-helper (wind-one-step inward) (if inward (enter-wind inward) (leave-wind (current-winds))))

;;; A continuation is (stack winds . parameter-values): see full/library.scm.

(define (capture-stack receiver)
  (call-with-saved receiver (%cons (copy-of-stack) (%cons winds parameter-values))))

(define (reinstate-stack saved values)
  (if (%eq? (cadr saved) winds)
      (let ((result (value-thunk (list->values values))))
        (set! parameter-values (cddr saved))
        (put-back-stack (%car saved) result))
      (expression-thunk (list3 wind-towards/quoted (quotation saved) (quotation values)) the-global-environment)))

(define-helper (wind-towards saved values)
  (wind-one-step (next-wind-in (cadr saved)))
  ((reinstate-stack saved values)))

;;; Exceptions. The handlers are the value of a parameter.

(define handlers (%static 'record 'parameter '(() . #f)))
(define (handlers-parameter) handlers)

(define-interpreted (with-exception-handler handler thunk)
  (if (procedure? handler)
      (with-handlers (cons handler (parameter-value (handlers-parameter))) thunk)
      (error "wrong type in with-exception-handler:" handler)))
(define-helper (with-handlers stack thunk) (with-parameters (list (cons (handlers-parameter) stack)) thunk))

;; `then` gets what the handler returns, while the outer handlers are still in force.
(define-helper (call-handler stack condition then)
  (if (null? stack)
      (report-uncaught condition)
      (with-handlers (cdr stack) (lambda () (then ((car stack) condition))))))

(define-interpreted (raise-continuable condition)
  (call-handler (parameter-value (handlers-parameter)) condition identity))

(define-interpreted (raise condition)
  (call-handler (parameter-value (handlers-parameter))
                condition
                (lambda (ignored) (error "a handler returned from" condition))))

;; `choose` is called where the `guard` stands, with the condition and a way to raise that again where it arose.
(define-helper (call-guarded choose body)
  ((call-with-current-continuation
    (lambda (leave)
      (with-exception-handler
       (lambda (condition)
         ((call-with-current-continuation
           (lambda (back)
             (leave (lambda () (choose condition (lambda () (back (lambda () (raise-continuable condition)))))))))))
       (lambda () (value-thunk (body))))))))

(define-macro guard (else)
  ((_ (name clause ... (else action ...)) body more ...)
   (call-guarded (lambda (name again) (cond clause ... (else action ...))) (lambda () body more ...)))
  ((_ (name (test action ...) ...) body more ...)
   (call-guarded (lambda (name again) (cond (test action ...) ... (else (again)))) (lambda () body more ...))))

;;; The chip's own errors. An error object's contents are (message who . culprit), as report.scm has them.
;;;
;;; An operation that fails cannot call a procedure, and has nowhere to return to. So the evaluator starts again from
;;; its driver loop, which passes over the prompt and reads `resumption` as its next form.

(define-variable resumption #f)

(define (offer-to-handlers message culprit)
  (stop-diverting)
  (when (and evaluator? (in-phase? evaluating) (pair? (parameter-value handlers)))
    (finish-form)
    (set! resumption (list2 raise/quoted (make-object 'error (%cons message (%cons who culprit)))))
    (%restart)))

(define (take-resumption)
  (let ((form resumption))
    (set! resumption #f)
    form))

(define-inline (forget-handlers)
  (set! parameter-values '())
  (set! resumption #f))

(define (report-uncaught condition)
  (unless (error-object? condition) (fail "uncaught exception" condition))
  (set! who (cadr (contents-of condition)))
  (fail-in (%car (contents-of condition)) (cddr (contents-of condition))))

(private-primitives handlers-parameter report-uncaught value-thunk)

(define (error-object? x) (is-a? x 'error))

(define (error-object-message x)
  (let ((message (%car (checked-contents x 'error))))
    (if (%is? 'text message) (list->string (text->list (%car message))) message)))

(define (error-object-irritants x)
  (let* ((contents (checked-contents x 'error)) (culprit (cddr contents)))
    (cond ((%is? 'true (cadr contents)) culprit)
          ((%eq? culprit absent) '())
          (else (%cons culprit '())))))

(define (read-error? x)
  (and (error-object? x)
       (%is? 'text (%car (contents-of x)))
       (let next ((message (text->list (%car (%car (contents-of x))))) (wanted (text->list (%text "read error"))))
         (or (null? wanted) (and (starts-with? message (%car wanted)) (next (%cdr message) (%cdr wanted)))))))

(primitives error-object? error-object-message error-object-irritants read-error?)
