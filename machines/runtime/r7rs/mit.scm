;;; Names from MIT Scheme that readers of the book rely on.

(define-macro named-lambda ()
  ((_ (name . formals) body more ...) (lambda formals body more ...)))

(define-macro define-integrable ()
  ((_ target body more ...) (define target body more ...)))

(define-macro fluid-let ()
  ((_ ((name value) ...) body more ...)
   (with-swapped (list (cons value (lambda (new) (first-of-two name (set! name new)))) ...) (lambda () body more ...))))

;; Each of `swaps` is the value that a variable does not have now, and a procedure that exchanges it.
(define-helper (with-swapped swaps thunk) (dynamic-wind (swapper swaps) thunk (swapper swaps)))
(define-helper (swapper swaps) (lambda () (for-one swap! swaps)))
;; `apply` takes the value at once, even where operands are delayed.
(define-helper (swap! swap) (set-car! swap (apply (cdr swap) (list (car swap)))))
(define-helper (first-of-two x y) x)

(define-interpreted (assert holds . more) (if (not holds) (apply error "assertion failed" more)))

(define-interpreted (write-line x . more) (apply write x more) (apply newline more))
(define-global pp write-line/object)

(define-interpreted (real-time) (inexact (runtime)))
(define-interpreted (current-time) (quotient (runtime) 1000))

(define-interpreted (exact-nonnegative-integer? x) (if (exact-integer? x) (>= x 0) #f))

;;; Lists.

(primitives (first car) (second cadr) (third caddr) (fourth cadddr))

(define-interpreted (last x) (car (last-pair x)))
(define-interpreted (except-last-pair x) (list-head x (- (length (cons (car x) (cdr x))) 1)))
(define-interpreted (sublist x start end) (list-tail (list-head x end) start))

(define-interpreted (list-head x k) (list-tail x k) (head-onto x k '()))
(define-helper (head-onto x k z) (if (= k 0) (reverse z) (head-onto (cdr x) (- k 1) (cons (car x) z))))

(define-interpreted (cons* x . y) (if (null? y) x (cons x (apply cons* y))))

(define-interpreted (make-initialized-list k f) (map-one f (iota k) '()))
(define-interpreted (make-initialized-vector k f) (list->vector (make-initialized-list k f)))

(define-interpreted (remove f x) (filter (lambda (y) (not (f y))) x))
(define-interpreted (delete x y) (remove (lambda (z) (equal? x z)) y))

(define-interpreted (append-map f x . y) (apply append (apply map f x y)))
(define-interpreted (filter-map f x . y) (filter identity (apply map f x y)))
(define-interpreted (count f x . y) (length (apply filter-map f x y)))

(define-interpreted (fold f z x . y)
  (if (null? y)
      (fold-one (lambda (z x) (f x z)) z x)
      (fold-one (lambda (z x) (apply f (append x (list z)))) z (map-many list (cons x y) '()))))

;;; These take one or more lists, and stop as soon as they know the answer.

(define-helper (any-ended? lists) (memq '() lists))
(define-helper (apply-to-firsts f lists) (apply f (map-one car lists '())))
(define-helper (rests-of lists) (map-one cdr lists '()))

(define-interpreted (any f x . y) (any-from f (cons x y) #f))
(define-helper (any-from f lists found)
  (if (if found #t (any-ended? lists)) found (any-from f (rests-of lists) (apply-to-firsts f lists))))

(define-interpreted (every f x . y) (every-from f (cons x y) #t))
(define-helper (every-from f lists found)
  (if (if found (any-ended? lists) #t) found (every-from f (rests-of lists) (apply-to-firsts f lists))))

(define-interpreted (list-index f x . y) (index-from f (cons x y) 0))
(define-helper (index-from f lists k)
  (if (any-ended? lists) #f (if (apply-to-firsts f lists) k (index-from f (rests-of lists) (+ k 1)))))

;;; Symbols.

(define (symbol-less? a b) (below-zero? (string-order (symbol->string a) (symbol->string b))))
(define-chain symbol<? symbol-less?)

(define (symbol-append . symbols)
  (do ((rest (reverse symbols) (%cdr rest))
       (characters '() (reverse-onto! (reverse! (text->list (%cdr (checked-symbol (%car rest))))) characters)))
      ((null? rest) (intern (pack characters)))))

(define-variable symbols-generated 0)

(define (generate-uninterned-symbol)
  (set! symbols-generated (%+ symbols-generated 1))
  (%make 'symbol absent (pack (%cons #\g (numeral symbols-generated 10)))))

(primitives symbol<? symbol-append generate-uninterned-symbol)

;;; Streams.

(primitives (empty-stream? null?) (stream-first car))
(define-global stream-rest stream-cdr/object)

(define-interpreted (stream . x) (list->stream x))
(define-interpreted (list->stream x)
  (if (null? x) x (cons (car x) (make-promise (lambda () (list->stream (cdr x)))))))

(define-interpreted (stream-append . x) (if (null? x) x (append-streams (car x) (cdr x))))
(define-helper (append-streams x y)
  (if (null? y)
      x
      (if (null? x)
          (append-streams (car y) (cdr y))
          (cons (stream-car x) (make-promise (lambda () (append-streams (stream-cdr x) y)))))))
