;;; The operations of the collector in src/controllers/collector.rs, which takes the place of copying.scm's `collect`.
;;; They make the chip's one RAM look like the book's four vectors.
;;;
;;; - A vector of cars is the address at which its half of the heap begins, and one of cdrs is minus that.
;;; - An index is a pointer, or a number such as `scan`. Numbers count the cells that are to be scanned: the stack,
;;;   with the registers on it, then the image's changeable cells, then the new memory.
;;; - The book has one type of pointer, and the chip has many. So a pointer that is brought up to date keeps its type.

(used always)

;; The stack pointer when the collection began.
(define-variable stack-end 0)

(define-inline (collect)
  (set! stack-end (%in 'stack-pointer))
  (%run-collector))

(define-inline (working-cars) space)
(define-inline (spare-cars) (%xor space (%layout 'space-difference)))

;; The root is the machine's first register. Its slot keeps just its type, or the scan would move it a second time.
(define-inline (root-slot) (%- stack-end (%layout 'register-slots)))

(define-inline (take-root)
  (let* ((slot (root-slot)) (root (%car slot)))
    (%set-car! slot (%retag 0 root))
    root))

(define-inline (resume-with root cars)
  (let ((slot (root-slot)))
    (%set-car! slot (%retag root (%car slot))))
  (set! space cars))

(define-inline (free-pointer) (%as 'pair (%in 'free)))
(define-inline (set-free-pointer! place)
  (%do 'set-free (if (fixnum? place) (%+ place (spare-cars)) (datum-of place))))

(define-hot (scanned-cell count)
  (let* ((past-stack (%- count stack-end)) (in-image (%+ past-stack (%layout 'image-start))))
    (cond ((below-zero? past-stack) count)
          ((%< in-image (%layout 'roots-end)) in-image)
          (else (%+ (%- in-image (%layout 'roots-end)) (spare-cars))))))

(define-inline (cell-at index) (if (fixnum? index) (scanned-cell index) (datum-of index)))

(define-inline (same-place? a b)
  (if (%fixnums? a b) (%eq? a b) (%eq? (cell-at a) (cell-at b))))

(define-inline (advanced place count)
  (if (%is? 'pointer place) (%retag (%+ (datum-of place) count) place) (+ place count)))

(define-inline (half-of vector cell) (if (below-zero? vector) (%cdr cell) (%car cell)))
(define-inline (memory-ref vector index) (half-of vector (cell-at index)))

(define-inline (points-into? vector word)
  (and (%is? 'pointer word)
       (let ((offset (%- (datum-of word) (magnitude vector))))
         (and (not (below-zero? offset)) (%< offset (%layout 'space-cells))))))

(define-inline (broken-heart? word) (%is? 'broken-heart word))

;; A program may have the symbol `broken-heart` among its data, so the old memory gets a tag of that name instead. Its
;; address is that of the cell last taken, as in copying.scm.
(define-hot (memory-set! vector index value)
  (let* ((cell (cell-at index))
         (word (cond ((points-into? vector value) (%retag value (half-of vector cell)))
                     ((and (%eq? value 'broken-heart) (%eq? vector space)) (%as 'broken-heart (%- (%in 'free) 1)))
                     (else value))))
    (if (below-zero? vector) (%set-cdr! cell word) (%set-car! cell word))))

;; For a patch to print with. The usual printer may allocate, and what a pointer leads to is half moved.
(define (display-word word)
  (set! quoting #f)
  (if (in-heap? word)
      (begin (put-char #\p) (print-natural (datum-of word)))
      (print-atom word)))
(define (print-word word) (display-word word) (newline))
