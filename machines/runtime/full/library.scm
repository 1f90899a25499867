;;; The rest of the full language's library: continuations, and the list and stream procedures of the book's dialect.

(used often)

;;; A continuation is a copy of the stack. It is taken and put back by primitives that are called in the same
;;; way, as the operator of a tail call, so the stack is all that differs between the two, whatever the controller.

(define-interpreted (call-with-current-continuation f) ((capture-stack f)))
(define-global call/cc call-with-current-continuation/object)
(define-helper (call-with-stack f x) (f (lambda y ((reinstate-stack x y)))))

(define (capture-stack receiver) (call-with-saved receiver (copy-of-stack)))

(define-inline (call-with-saved receiver saved)
  (expression-thunk (list3 call-with-stack/quoted (quotation receiver) (quotation saved)) the-global-environment))

(define-inline (copy-of-stack)
  (let* ((slots (%in 'stack-pointer)) (saved (make-block any-vector (twice slots) 0)))
    (do ((slot 0 (%+ slot 1))) ((%eq? slot slots) saved)
      (block-set! saved (twice slot) (%car slot))
      (block-set! saved (%+ (twice slot) 1) (%cdr slot)))))

(define (reinstate-stack saved values)
  (put-back-stack saved (value-thunk (if (pair? values) (%car values) unspecified))))

;; The copying calls nothing, since a call could use the stack that it is writing over.
(define-inline (put-back-stack saved result)
  (let ((slots (half (block-length saved))))
    (%do 'set-stack-pointer slots)
    (do ((slot 0 (%+ slot 1)) (cell (datum-of saved) (%+ cell 1))) ((%eq? slot slots) result)
      (%set-car! slot (%cdr cell))
      (%set-cdr! slot (%car (%+ cell 1))))))
(private-primitives capture-stack reinstate-stack)

;;; Lists.

(define (identity x) x)
(define (memv key items) (search key items '() #f))
(define (assv key items) (search key items '() #t))

(define (list-copy items)
  (if (pair? items) (copy-onto items (%cdr (last-pair items))) items))

(define (append! . lists)
  (let next ((rest (reverse lists)) (result '()) (last? #t))
    (cond ((null? rest) result)
          ((and (null? (%car rest)) (not last?)) (next (%cdr rest) result #f))
          (else (unless last? (%set-cdr! (last-pair (%car rest)) result))
                (next (%cdr rest) (%car rest) #f)))))

(define (iota count . more)
  (cond ((not (exact-integer? count)) (wrong-type count))
        ((negative? count) (out-of-range count))
        ((greater? count (%layout 'heap-cells)) (out-of-memory)))
  (let ((start (if (pair? more) (%car more) 0)) (step (if (pair? more) (optional (%cdr more) 1) 1)))
    (do ((index (%- count 1) (%- index 1)) (items '() (%cons (add start (multiply index step)) items)))
        ((below-zero? index) items))))

(define (stream-pair? x) (and (pair? x) (%is? 'promise (%cdr x))))
(primitives identity memv assv list-copy append! iota stream-pair?)

(define-interpreted (fold-left f z x . y)
  (if (null? y) (fold-one f z x) (fold-one (lambda (z x) (apply f z x)) z (map-many list (cons x y) '()))))
(define-helper (fold-one f z x)
  (if (null? x) z (fold-one f (f z (car x)) (cdr x))))

(define-interpreted (fold-right f z x . y)
  (if (null? y)
      (fold-one (lambda (z x) (f x z)) z (reverse x))
      (fold-one (lambda (z x) (apply f (append x (list z)))) z (reverse (map-many list (cons x y) '())))))

(define-interpreted (reduce f z x)
  (if (null? x) z (fold-one (lambda (z x) (f x z)) (car x) (cdr x))))

;; A merge sort. `k` is the length of the front of `x` that is to be sorted.
(define-interpreted (sort x f)
  (if (vector? x) (list->vector (sort (vector->list x) f)) (sort-front f x (length x))))
(define-helper (sort-front f x k)
  (if (< k 2)
      (if (= k 0) '() (list (car x)))
      ((lambda (y) (merge-onto f (sort-front f x y) (sort-front f (list-tail x y) (- k y)) '())) (quotient k 2))))
(define-helper (merge-onto f x y z)
  (if (null? x)
      (append (reverse z) y)
      (if (if (null? y) #f (f (car y) (car x)))
          (merge-onto f x (cdr y) (cons (car y) z))
          (merge-onto f (cdr x) y (cons (car x) z)))))

;;; Streams.

(define-interpreted (stream-tail x k) (if (> k 0) (stream-tail (stream-cdr x) (- k 1)) x))
(define-interpreted (stream-ref x k) (if (> k 0) (stream-ref (stream-cdr x) (- k 1)) (stream-car x)))

(define-interpreted (stream-head x k) (take-onto x k '()))
(define-helper (take-onto x k z)
  (if (> k 0) (take-onto (if (> k 1) (stream-cdr x) x) (- k 1) (cons (stream-car x) z)) (reverse z)))

(define-interpreted (stream->list x . y) (stream-onto x (if (null? y) -1 (car y)) '()))
(define-helper (stream-onto x k z)
  (if (if (null? x) #t (= k 0))
      (reverse z)
      (stream-onto (if (= k 1) x (stream-cdr x)) (- k 1) (cons (stream-car x) z))))

(define-interpreted (stream-map f x . y) (if (null? y) (stream-map-one f x) (stream-map-many f (cons x y))))
(define-helper (stream-map-one f x)
  (if (null? x) x (cons (f (stream-car x)) (make-promise (lambda () (stream-map-one f (stream-cdr x)))))))
(define-helper (stream-map-many f x)
  (if (memq '() x)
      '()
      (cons (apply f (map-one stream-car x '()))
            (make-promise (lambda () (stream-map-many f (map-one stream-cdr x '())))))))

(define-interpreted (stream-filter f x)
  (if (null? x)
      x
      (if (f (stream-car x))
          (cons (car x) (make-promise (lambda () (stream-filter f (stream-cdr x)))))
          (stream-filter f (stream-cdr x)))))

(define-interpreted (stream-for-each f x)
  (if (not (null? x)) (begin (f (stream-car x)) (stream-for-each f (stream-cdr x)))))

(used seldom iota)
