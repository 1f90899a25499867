;;; Names from Racket's `#lang sicp` and its test library. files.scm has `require`.

(primitives (mcons cons) (mcar car) (mcdr cdr) (set-mcar! set-car!) (set-mcdr! set-cdr!))

;;; `amb`.

;; A procedure for each choice that can still be made otherwise, the latest first. Each form begins with none.
(define-variable alternatives '())

(define (forget-alternatives) (set! alternatives '()))
(define (add-alternative! procedure) (set! alternatives (%cons procedure alternatives)))

(define (take-alternative!)
  (let ((all alternatives))
    (when (null? all) (fail-plainly "amb has no more choices"))
    (set! alternatives (%cdr all))
    (%car all)))

(private-primitives forget-alternatives add-alternative! take-alternative!)

(define-helper (choose-among thunks)
  (if (null? thunks)
      ((take-alternative!))
      (if (null? (cdr thunks))
          ((car thunks))
          ((call-with-current-continuation
            (lambda (retry)
              (add-alternative! (lambda () (retry (lambda () (choose-among (cdr thunks))))))
              (car thunks)))))))

(define-macro amb ()
  ((_ choice ...) (choose-among (list (lambda () choice) ...))))

;;; Checks. `more` may have a message.

(define-helper (check-that holds name actual expected more)
  (if (not holds) (apply error "check failed:" name 'got actual 'expected expected more)))

(define-interpreted (check-equal? x y . more) (check-that (equal? x y) 'check-equal? x y more))
(define-interpreted (check-eq? x y . more) (check-that (eq? x y) 'check-eq? x y more))
(define-interpreted (check-true x . more) (check-that (eq? x #t) 'check-true x #t more))
(define-interpreted (check-false x . more) (check-that (not x) 'check-false x #f more))
(define-interpreted (check-= x y tolerance . more) (check-that (<= (abs (- x y)) tolerance) 'check-= x y more))
