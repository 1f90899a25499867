;;; Vectors, and the blocks that they share with strings: a run of cells that holds a length and then the elements.

(used often)

;; `kind` is any word with the block's tag.
(define (make-block kind size fill)
  (cond ((not (exact-integer? size)) (wrong-type size))
        ((integer-negative? size) (out-of-range size))
        ((bignum? size) (out-of-memory)))
  (reserve-cells (%+ (half size) 1))
  ;; No collection may come between the cells.
  (raise-shield)
  (let ((first (%retag (%cons size fill) kind)))
    (do ((left size (%- left 2))) ((%< left 2))
      (%cons fill fill))
    (lower-shield)
    first))

(define-inline (block-length block) (%car block))
(define-inline (cell-at block index) (%+ (datum-of block) (half (%+ index 1))))
(define-inline (in-cdr? index) (%eq? (%and index 1) 0))

(define-hot (block-ref block index)
  (let ((cell (cell-at block index)))
    (if (in-cdr? index) (%cdr cell) (%car cell))))

(define-hot (block-set! block index value)
  (let ((cell (cell-at block index)))
    (if (in-cdr? index) (%set-cdr! cell value) (%set-car! cell value))))

;; `index`, if it is from zero up to but not including `end`.
(define-inline (checked-index index end)
  (cond ((not (fixnum? index)) (if (bignum? index) (out-of-range index) (wrong-type index)))
        ((or (below-zero? index) (not (%< index end))) (out-of-range index))
        (else index)))

(define (block-fill! block value)
  (do ((index (%- (block-length block) 1) (%- index 1))) ((below-zero? index))
    (block-set! block index value)))

(define (block->list block)
  (do ((index (%- (block-length block) 1) (%- index 1)) (items '() (%cons (block-ref block index) items)))
      ((below-zero? index) items)))

(define (list->block kind items)
  (let ((block (make-block kind (length items) 0)))
    (do ((items items (%cdr items)) (index 0 (%+ index 1))) ((null? items) block)
      (block-set! block index (%car items)))))

(define (equal-vectors? a b landmark depth)
  (and (%eq? (block-length a) (block-length b))
       (let next ((index (%- (block-length a) 1)))
         (or (below-zero? index)
             (let ((x (block-ref a index)) (y (block-ref b index)))
               (and (or (%eq? x y) (equal-parts? x y landmark depth)) (next (%- index 1))))))))

(define-inline (equal-atoms? a b)
  (cond ((%is? 'string a)
         (and (%is? 'string b) (%eq? (block-length a) (block-length b)) (%eq? (string-order a b) 0)))
        ((and r7rs? (object? a)) (equal-bytevectors? a b))
        (else (and (%is? 'boxed-number a) (same-number? a b)))))

(define any-vector (%word 'vector 0))
(define-inline (vector? x) (%is? 'vector x))
(define-inline (checked-vector x) (if (vector? x) x (wrong-type x)))

(define (make-vector size . more) (make-block any-vector size (optional more 0)))
(define (list->vector items) (list->block any-vector items))
(define (vector . items) (list->vector items))
(define-inline (vector-length vector) (block-length (checked-vector vector)))
(define-hot (vector-ref vector index) (block-ref vector (checked-index index (vector-length vector))))
(define-hot (vector-set! vector index value) (block-set! vector (checked-index index (vector-length vector)) value))
(define (vector->list vector) (block->list (checked-vector vector)))
(define (vector-fill! vector value) (block-fill! (checked-vector vector) value))
(primitives vector? make-vector vector vector-length vector-ref vector-set! vector->list list->vector vector-fill!)

(define (make-literal-vector items)
  (if (proper-length items) (list->vector items) (fail-plainly "read error: a vector cannot have a dot")))

(define (circular-vector? vector landmark depth)
  (let next ((index 0))
    (and (%< index (block-length vector))
         (or (circular? (block-ref vector index) landmark depth) (next (%+ index 1))))))

(define (print-vector vector)
  (put-string "#(")
  (do ((index 0 (%+ index 1))) ((%eq? index (block-length vector)))
    (unless (%eq? index 0) (put-char #\space))
    (print-any (block-ref vector index)))
  (put-char #\)))

(used always block-ref block-set! vector-ref vector-set!)
(used seldom equal-vectors? circular-vector? print-vector)
