;;; When the heap counts as full, whichever collector runs.
;;;
;;; Programs may keep `heap-cells` alive. After running out they get a little grace, and the reader a little
;;; more, so that the user can still type the form that lets go of the data.

(used always)

(define-variable grace? #f)
(define-variable exhausted? #f)
;; An evaluator that analyses a form before it runs replaces this.
(define analysing-input? #f)

(define-inline (in-heap? word)
  (and (%is? 'pointer word) (not (%< (datum-of word) (%layout 'heap-start)))))

(define-inline (program-running?) (or (not evaluator?) (in-phase? evaluating)))
(define-inline (stressed?) (and gc-stress? (program-running?)))

;; How many cells may be in use before the next collection.
(define (room)
  (cond ((or (not (program-running?)) analysing-input?) (%layout 'reading-room))
        (grace? (%layout 'grace-room))
        (else (%layout 'usual-room))))

(define (note-survivors count)
  (set! exhausted?
        (if (%< (%layout 'heap-cells) count)
            (let ((room (room)))
              (or (%eq? room (%layout 'usual-room)) (%< room (%+ count 16))))
            (begin (set! grace? #f) #f))))

;; The registers are the program's again, so this must use no temporary.
(define-inline (finish-collection)
  (when exhausted? (out-of-memory))
  (lower-shield))

(define-failure (out-of-memory)
  (set! grace? #t)
  (when evaluator? (%clear-registers))
  (abort "out of memory"))

(define (gc-flip)
  (collect-now)
  (let ((free (%- (%layout 'heap-cells) (live-cells))))
    (if (below-zero? free) 0 free)))
(primitives gc-flip)

(used seldom gc-flip)
