;;; `delay-force`. A promise has two more states than in library.scm: (chained . procedure that gives a promise), and
;;; (merged . the promise that has taken its place). So a chain is forced in bounded space.

(used often)

(define (make-chained-promise procedure) (%make 'promise 'chained procedure))

(define-hot (promise-itself x)
  (if (and (%is? 'promise x) (%eq? (%car x) 'merged)) (promise-itself (%cdr x)) x))

(define (pending? x) (and (%is? 'promise x) (not (%is? 'true (%car (promise-itself x))))))
(define (chained? promise) (%eq? (%car (promise-itself promise)) 'chained))
(define (promise-contents promise) (%cdr (promise-itself promise)))

(define (promised x)
  (cond ((not (%is? 'promise x)) x)
        ((chained? x) (expression-thunk (list2 follow-chain/quoted (quotation x)) the-global-environment))
        (else (promise-contents x))))

(define (set-promise! promise state contents)
  (raise-shield)
  (%set-cdr! promise contents)
  (%set-car! promise state)
  (lower-shield))

(define (fulfil! promise value)
  (when (pending? promise) (set-promise! (promise-itself promise) #t value))
  (promise-contents promise))

(define (take-over! promise successor)
  (let* ((successor (promise-itself (ready-promise successor))) (promise (promise-itself promise)))
    (when (and (pending? promise) (not (%eq? promise successor)))
      (set-promise! promise (%car successor) (%cdr successor))
      (set-promise! successor 'merged promise))))

(define-helper (follow-chain promise)
  (if (chained? promise)
      (begin (take-over! promise ((promise-contents promise))) (follow-chain promise))
      (force promise)))

(define (promise? x) (%is? 'promise x))
(define (ready-promise x) (if (promise? x) x (%make 'promise #t x)))

(private-primitives make-chained-promise chained? promise-contents take-over! ready-promise)
(primitives promise?)
(define-global make-promise ready-promise/object)

(define-macro delay-force ()
  ((_ exp) (make-chained-promise (lambda () exp))))
