;;; The list procedures of lispBM's prelude, and `array-read`.

(define (checked-count n) (cond ((not (fixnum? n)) (wrong-type n)) ((below-zero? n) (out-of-range n)) (else n)))

;; From 0 up to `last`, and that too.
(define (lispbm-iota last)
  (unless (fixnum? last) (wrong-type last))
  (do ((n last (%- n 1)) (items '() (%cons n items))) ((below-zero? n) items)))

;; Beyond the end of a list, each item is nil.
(define (lispbm-take count items)
  (do ((left (checked-count count) (%- left 1))
       (rest items (lispbm-cdr rest))
       (taken '() (%cons (lispbm-car rest) taken)))
      ((%eq? left 0) (reverse! taken))))

(define (lispbm-drop count items)
  (do ((left (checked-count count) (%- left 1)) (rest items (cdr rest))) ((or (%eq? left 0) (null? rest)) rest)))

(define (lispbm-zip a b)
  (do ((a a (cdr a)) (b b (cdr b)) (pairs '() (%cons (%cons (car a) (car b)) pairs)))
      ((or (null? a) (null? b)) (reverse! pairs))))

(define (lispbm-lookup key entries)
  (let ((entry (assoc key entries))) (if entry (%cdr entry) '())))

(define (array-read string index)
  (unless (%is? 'text string) (wrong-type string))
  (list-ref (text->list (%car string)) index))

(define-fundamentals reverse length (iota lispbm-iota) (take lispbm-take) (drop lispbm-drop) (zip lispbm-zip)
                     (lookup lispbm-lookup) array-read)

;;; Those that call a procedure are closures. Each has itself in its environment, whatever its name is bound to later.

(define map-closure
  (%static 'closure '((f xs) . (if xs ('cons (f ('car xs)) (map f ('cdr xs))) ())) `((map . ,map-closure))))
(define foldl-closure
  (%static 'closure '((f z xs) . (if xs (foldl f (f z ('car xs)) ('cdr xs)) z)) `((foldl . ,foldl-closure))))
(define foldr-closure
  (%static 'closure '((f z xs) . (if xs (f ('car xs) (foldr f z ('cdr xs))) z)) `((foldr . ,foldr-closure))))

(define-global map map-closure)
(define-global foldl foldl-closure)
(define-global foldr foldr-closure)
