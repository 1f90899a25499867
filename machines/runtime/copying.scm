;;; The stop-and-copy collector of section 5.3.2. It needs no stack: the new space is its own queue.
;;;
;;; The allocator calls `on-heap-exhausted` after any cons at or past its limit. The image is never copied; its
;;; changeable cells are roots, with the stack and the registers.

(used always)

;; Where the half of the heap that is in use begins.
(define-variable space (%layout 'heap-start))

(define (start-collector)
  (%do 'set-free (%layout 'heap-start))
  (set-room))

(define (set-room)
  (%do 'set-limit (if (stressed?) 0 (%+ (room) space))))

(define (on-heap-exhausted)
  (begin-collection)
  (%push-registers)
  (collect)
  (note-survivors (live-cells))
  (set-room)
  (%pop-registers)
  (finish-collection))

;; The cells that may hold live data.
(define-inline (used-start) space)
(define-inline (used-end) (%in 'free))
(define-inline (live-cells) (%- (%in 'free) space))

(define-inline (collect)
  (let ((new (%xor space (%layout 'space-difference))))
    (set! space new)
    (%do 'set-free new)
    (relocate-cells 0 (%in 'stack-pointer))
    (relocate-cells (%layout 'image-start) (%layout 'roots-end))
    (let scan ((from new))
      (let ((to (%in 'free)))
        (unless (%eq? from to)
          (relocate-cells from to)
          (scan to))))))

(define-hot (relocate-cells cell end)
  (unless (%eq? cell end)
    (let ((car (%car cell)) (cdr (%cdr cell)))
      (when (in-heap? car) (%set-car! cell (relocated car)))
      (when (in-heap? cdr) (%set-cdr! cell (relocated cdr)))
      (relocate-cells (%+ cell 1) end))))

;; A moved cell holds its new address, tagged as a broken heart.
(define-inline (relocated pointer)
  (let ((car (%car pointer)))
    (if (%is? 'broken-heart car)
        (%retag car pointer)
        (let ((moved (%make 'broken-heart car (%cdr pointer))))
          (when (and full? (%is? 'block pointer)) (copy-block-rest (datum-of pointer) car))
          (%set-car! pointer moved)
          (%retag moved pointer)))))

;; The first cell of a string or vector holds its length and one element.
(define (copy-block-rest cell left)
  (when (%< 1 left)
    (let ((next (%+ cell 1)))
      (%cons (%car next) (%cdr next))
      (copy-block-rest next (%- left 2)))))

;; Makes sure that the next `count` cells can be allocated with no collection among them.
(define (reserve-cells count)
  (when (or (stressed?) (%< (%- (room) count) (live-cells)))
    (on-heap-exhausted)
    (when (%< (%- (if (program-running?) (%layout 'heap-cells) (room)) count) (live-cells))
      (out-of-memory))))

(define-inline (collect-now) (on-heap-exhausted))
;; An interrupt can keep a collection from starting, but the next allocation starts it again.
(define-inline (repair-allocator) unspecified)

(used sometimes copy-block-rest reserve-cells)
