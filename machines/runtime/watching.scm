;;; What exercises 5.15 to 5.17 add to the simulator. A controller that uses none of it has none of it.

(used always)

(define-variable tracing #f)
(define-variable instructions-begun 0)

(define-inline (note-statement text instruction?)
  (when (and counts-instructions? instruction?) (set! instructions-begun (+ instructions-begun 1)))
  (when (and traces? tracing) (print-statement text instruction?)))

(define (print-statement text instruction?)
  (when instruction? (put-string "  "))
  (put-string text)
  (newline))

(define (trace-on) (set! tracing #t))
(define (trace-off) (set! tracing #f))

(define (instruction-count) instructions-begun)
(define (reset-instruction-count) (set! instructions-begun 0))

(define (print-instruction-count)
  (put-string "\n(instruction-count = ")
  (write instructions-begun)
  (put-char #\)))

(export trace-on trace-off instruction-count reset-instruction-count print-instruction-count)
