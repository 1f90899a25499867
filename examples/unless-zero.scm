;;; A patch that adds a special form: (unless-zero n exp) is 0 if n is, and otherwise exp.

(define (unless-zero? exp) (tagged-list? exp 'unless-zero))
(define (unless-zero->if exp) `(if (= ,(cadr exp) 0) 0 ,(caddr exp)))

eval-dispatch
  ...
  (test (op unless-zero?) (reg exp))
  (branch (label ev-unless-zero))
  ...

ev-unless-zero
  (assign exp (op unless-zero->if) (reg exp))
  (goto (label eval-dispatch))
