;;; A mark-and-sweep collector. Nothing moves, so the whole heap can hold live cells, but every object must be one
;;; cell. Marking reverses pointers instead of using a stack (Schorr and Waite).
;;;
;;; The free list is a list of runs of cells; the first cell of a run holds (end . next run). The allocator is
;;; given one short run at a time, and calls `on-heap-exhausted` when it takes the last cell.

(used always)

(define longest-run 32)
(define-variable free-runs #f)
;; The cells from here on have never been used, and hold noise.
(define-variable frontier (%layout 'heap-start))
;; The cells that survived the last collection, and those given to the allocator since.
(define-variable cells-in-use 0)
(define-variable survivors 0)

(define-inline (live-cells) survivors)
(define-inline (used-start) (%layout 'heap-start))
(define-inline (used-end) frontier)

(define (start-collector) (take-run))

(define (set-room)
  (when (or (stressed?) (%< (room) cells-in-use)) (%do 'set-limit 0)))

(define (on-heap-exhausted)
  (raise-shield)
  (%push-registers)
  (set! exhausted? #f)
  (when (or (stressed?)
            (not (%< cells-in-use (room)))
            (and (not free-runs) (%eq? frontier (%layout 'memory-cells))))
    (collect))
  (take-run)
  (when (stressed?) (%do 'set-limit 0))
  (%pop-registers)
  (finish-collection))

(define-inline (collect-now)
  (set! cells-in-use (%layout 'memory-cells))
  (on-heap-exhausted))

;; An interrupt may have cut short the call for a new run.
(define-inline (repair-allocator) (on-heap-exhausted))

(define (take-run)
  (unless free-runs (extend-frontier))
  (let* ((start free-runs) (end (%car start)) (later (%cdr start)) (cut (%+ start longest-run)))
    (define (give end later)
      (set! free-runs later)
      (set! cells-in-use (%+ (%- end start) cells-in-use))
      (%do 'set-free start)
      (%do 'set-limit (%- end 1)))
    (if (%< cut end)
        (begin (%set-car! cut end) (%set-cdr! cut later) (give cut cut))
        (give end later))))

;; The new cells are cleared, since a sweep may pass them before they are allocated.
(define-inline (extend-frontier)
  (let* ((start frontier) (cut (%+ start longest-run)) (end (if (%< cut (%layout 'memory-cells)) cut (%layout 'memory-cells))))
    (do ((cell start (%+ cell 1))) ((%eq? cell end))
      (%set-car! cell end)
      (%set-cdr! cell #f))
    (set! frontier end)
    (set! free-runs start)))

(define-inline (collect)
  (begin-collection)
  (mark-cells 0 (%in 'stack-pointer))
  (mark-cells (%layout 'image-start) (%layout 'roots-end))
  (sweep)
  (note-survivors survivors))

(define (mark-cells cell end)
  (unless (%eq? cell end)
    (mark-from (%car cell))
    (mark-from (%cdr cell))
    (mark-cells (%+ cell 1) end)))

(define-inline (marked-word? word) (%is? 'marked word))

;; `back` is the cell that led to `here`. The way further back is kept in its car, and then in its cdr. The mark
;; on a car says that the cell has been reached; that on a cdr, that the cdr is the half that points back.
(define-hot (mark-from word)
  (let down ((here word) (back #f))
    (if (and (in-heap? here) (not (marked-word? (%car here))))
        (let ((car (%car here)))
          (%set-car! here (%flip-mark back))
          (down car here))
        (let up ((here here) (back back))
          (when back
            (let ((car (%car back)) (cdr (%cdr back)))
              (if (marked-word? cdr)
                  (begin (%set-cdr! back here) (up back (%flip-mark cdr)))
                  (begin (%set-car! back (%flip-mark here))
                         (%set-cdr! back car)
                         (down cdr back)))))))))

;; Goes down through the heap, so that the runs are listed upwards. `end` is where the current run ends.
(define-hot (sweep)
  (let next ((cell frontier) (end frontier) (runs #f) (live 0))
    (define (closed)
      (if (%eq? cell end) runs (begin (%set-car! cell end) (%set-cdr! cell runs) cell)))
    (if (%eq? cell (%layout 'heap-start))
        (begin (set! free-runs (closed))
               (set! survivors live)
               (set! cells-in-use live))
        (let* ((below (%- cell 1)) (car (%car below)))
          (if (marked-word? car)
              (begin (%set-car! below (%flip-mark car))
                     (next below below (closed) (%+ live 1)))
              (next below end runs live))))))

;; Under the full language, only an extension of `lispbm` can ask for this.
(define-failure (reserve-cells count) (fail-plainly "vectors and strings need --gc copying"))
