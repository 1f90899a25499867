;;; The procedures that call other procedures. They lie in the image as Scheme, and the evaluator runs them.
;;;
;;; They use only the basic forms. Each name of a built-in procedure in them is replaced by the procedure itself,
;;; quoted, so redefining the name changes nothing here.

(used often)

(define-interpreted (apply f . x) ((application-thunk f x)))
(define-interpreted (eval x . y) ((evaluation-thunk x y)))

;; `arguments` ends with a list of more.
(define-inline (spread-last arguments)
  (set! who 'apply)
  (when (null? arguments) (wrong-operand-count arguments))
  (let ((backwards (reverse arguments)))
    (reverse-onto! (%cdr backwards) (append-two (%car backwards) '()))))

(define (application-thunk procedure arguments)
  (let ((arguments (spread-last arguments)))
    (cond ((compound-procedure? procedure) (closure-thunk procedure arguments))
          ((and own-representation? (not (procedure? procedure))) (own-application-thunk procedure arguments))
          (else (value-thunk (apply-primitive procedure arguments))))))

(define (evaluation-thunk exp environments)
  (set! who 'eval)
  (when (pair? environments)
    (let ((env (%car environments)))
      (unless (null? (%cdr environments)) (wrong-operand-count environments))
      (unless (%is? 'global-environment env) (wrong-type env))))
  (expression-thunk (if expands? (prepared exp) exp) (get-global-environment)))

(define-interpreted (map f x . y)
  (if (null? y) (map-one f x '()) (map-many f (cons x y) '())))
(define-helper (map-one f x y)
  (if (null? x) (reverse y) (map-one f (cdr x) (cons (f (car x)) y))))
(define-helper (map-many f x y)
  (if (memq '() x) (reverse y) (map-many f (map-one cdr x '()) (cons (apply f (map-one car x '())) y))))

(define-interpreted (for-each f x . y)
  (if (null? y) (for-one f x) (for-many f (cons x y))))
(define-helper (for-one f x)
  (if (not (null? x)) (begin (f (car x)) (for-one f (cdr x)))))
(define-helper (for-many f x)
  (if (not (memq '() x)) (begin (apply f (map-one car x '())) (for-many f (map-one cdr x '())))))

(define-interpreted (filter f x) (filter-onto f x '()))
(define-helper (filter-onto f x y)
  (if (null? x) (reverse y) (filter-onto f (cdr x) (if (f (car x)) (cons (car x) y) y))))

;;; A promise is (#f . procedure) until it is forced, and then (#t . value).

(define-inline (make-promise procedure) (%make 'promise #f procedure))
(define-inline (pending? x) (and (%is? 'promise x) (not (%car x))))
(define-inline (promised x) (if (%is? 'promise x) (%cdr x) x))

;; Forcing a promise may force it again, and then the first value to arrive stands.
(define (fulfil! promise value)
  (unless (%car promise)
    ;; An interrupt between the two writes would spoil the promise.
    (raise-shield)
    (%set-cdr! promise value)
    (%set-car! promise #t)
    (lower-shield))
  (%cdr promise))

(define-interpreted (force x) (if (pending? x) (fulfil! x ((promised x))) (promised x)))
(define-interpreted (stream-cdr x) (force (cdr x)))

(private-primitives application-thunk evaluation-thunk make-promise pending? promised fulfil!)
