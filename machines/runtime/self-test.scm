;;; The tests at power-up, of a slow memory and of an image that came from flash. Neither may use the stack or the image.

(used at-start-up)

;; The cells at zero and at each power of two get a pattern of their own, which tries every address line. The second
;; round inverts the patterns, so that every bit of a cell is tried at both levels.
(define-inline (test-memory)
  (test-cells 0)
  (test-cells all-ones))

(define all-ones (%word #x7f #xffffff))

(define (test-cells mask)
  (do ((cell 0 (next-tested cell))) ((beyond-memory? cell))
    (%set-car! cell (car-for cell mask))
    (%set-cdr! cell (cdr-for cell mask)))
  ;; Two cells that a fault has made one must both be written before either is read.
  (when cached?
    (do ((cell 0 (next-tested cell))) ((beyond-memory? cell))
      (evict cell)))
  (do ((cell 0 (next-tested cell))) ((beyond-memory? cell))
    (let ((car (%car cell)) (cdr (%cdr cell)))
      (unless (and (%eq? car (car-for cell mask)) (%eq? cdr (cdr-for cell mask))) (memory-has-failed)))))

;; Two spare cells of the same set take turns in the cache. All but the first of these accesses miss while the cell keeps its
;; line, and the cache never chooses the same line more than five times running.
(define-inline (evict cell)
  (let ((spare (%+ (%and cell (%layout 'set-mask)) (%layout 'spare-cells))))
    (do ((turns 4 (%- turns 1))) ((%eq? turns 0))
      (%set-car! spare 0)
      (%set-car! (%+ spare (%layout 'cache-sets)) 0))))

(define-inline (next-tested cell) (if (%eq? cell 0) 1 (%+ cell cell)))
(define-inline (beyond-memory? cell) (not (%< cell (%layout 'memory-cells))))
(define-inline (car-for cell mask) (%xor cell mask))
(define-inline (cdr-for cell mask) (%xor (%xor cell mask) all-ones))

;; Two designs can have the same image, and differ in the microcode that follows it.
(define-variable stamp (%layout 'microcode-hash))

;; A flash may be blank, or hold what another design left there.
(define-inline (test-image)
  (let next ((cell (%layout 'image-start)) (sum 0))
    (cond ((%eq? cell (%layout 'image-end))
           (unless (and (%eq? sum (%layout 'image-sum)) (or (not paged?) (%eq? stamp (%layout 'microcode-hash))))
             (flash-has-failed)))
          (else (let ((car (%car cell)) (cdr (%cdr cell)))
                  (next (%+ cell 1) (%+ (%+ sum car) cdr)))))))

(define-spelling say-memory "memory")
(define-spelling say-flash "flash")
(define-spelling say-test-failed " test failed\r\n")

;; fault.scm replaces these two.
(define-failure (memory-has-failed) (begin-failure) (say-memory) (end-failure) (memory-has-failed))
(define-failure (flash-has-failed) (begin-failure) (say-flash) (end-failure) (flash-has-failed))

;; The phase lights the error LED, and the shield keeps Ctrl-C from a handler that would need the memory.
(define-inline (begin-failure)
  (raise-shield)
  (enter-phase failing))

;; A terminal that is opened later has missed the message, so an evaluator repeats it after each control character.
(define (end-failure)
  (say-test-failed)
  (unless evaluator? (%fault))
  (do () ((%< (%in 'receive) 32))))
