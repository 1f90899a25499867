;;; Types, identity and the smallest helpers.
;;;
;;; These files are compiled to microcode; docs/operations.md describes their dialect. A name that begins
;;; with % is one micro-operation and checks nothing.

(used always)

(define unspecified (%word 'unspecified 0))
(define unassigned (%word 'unassigned 0))
;; No program can get hold of this word, so it can stand for "nothing here".
(define absent (%word 'unbound 0))
(define eof (%word 'eof 0))
(define true #t)
(define false #f)
(define nil '())
(define the-empty-stream '())
(export true false nil the-empty-stream)
(define-global true #t)
(define-global false #f)
(define-global nil '())
(define-global the-empty-stream '())

(define-inline (not x) (%not x))
(define-inline (eq? a b) (%eq? a b))
(define-inline (null? x) (%is? 'null x))
(define-inline (pair? x) (%is? 'pair x))
(define-inline (symbol? x) (%is? 'symbol x))
(define-inline (boolean? x) (%is? 'boolean x))
(define-inline (char? x) (%is? 'char x))
(define-inline (procedure? x) (%is? 'procedure x))
(define-inline (eof-object? x) (%is? 'eof x))
(define-inline (fixnum? x) (%is? 'fixnum x))
(define-inline (string? x) (or (%is? 'text x) (and full? (%is? 'string x))))
(define-inline (eqv? a b) (or (%eq? a b) (and full? (%is? 'boxed-number a) (same-number? a b))))
(define stream-null? null?)
(primitives not eq? eqv? null? pair? symbol? boolean? char? string? procedure? eof-object? stream-null?)

;; The address of a pointer, or the code of a character, as a fixnum.
(define-inline (datum-of word) (%and word #xffffff))
(define-inline (negated n) (%- 0 n))
(define-inline (below-zero? n) (%< n 0))
;; Unsigned, so that the most negative fixnum has one too.
(define-inline (magnitude n) (if (below-zero? n) (negated n) n))
(define-inline (within? n low high) (and (not (%< n low)) (not (%< high n))))

(define-inline (low-product a b)
  (%do 'multiply a b)
  (%in 'product-low))

(define-inline (shift-left n places) (%do 'shift-left n places) (%in 'shifted))
(define-inline (shift-right n places) (%do 'shift-right n places) (%in 'shifted))

;; Leaves the remainder to be read from its port.
(define-inline (unsigned-quotient a b)
  (%do 'divide a b)
  (%in 'quotient))

;; The codes of the status port.
(define prompting 1)
(define reading 2)
(define evaluating 3)
(define answering 4)
(define acknowledging 5)
(define failing 6)
(define reporting 7)
(define-inline (enter-phase phase) (%do 'set-phase phase))
(define-inline (in-phase? phase) (%eq? (%in 'phase) phase))

;; While the shield is up, no trap is taken and an interrupt waits. A collection raises it too, and is counted.
(define-inline (raise-shield) (%do 'set-shield 2))
(define-inline (begin-collection) (%do 'set-shield 1))
(define-inline (lower-shield) (%do 'set-shield 0))

(define-inline (runtime) (%in 'runtime))
(primitives runtime)
