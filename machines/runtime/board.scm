;;; The procedures of the units, such as `led!` and `button`, and the SPI flash that may hold the image.

;; `mask` has a one for each bit that the unit takes.
(define-inline (unit-operand n mask)
  (cond ((not (fixnum? n)) (wrong-type n))
        ((%eq? (%and n mask) n) n)
        (else (out-of-range n))))

(define-unit-procedures)
(for-unit-procedures primitives)

;; The flash's pins: 4 is select, 2 the clock and 1 data. Bits leave the top of `bits` as others enter the bottom.
(define (flash-exchange bits count)
  (if (%eq? count 0)
      bits
      (let ((pins (if (below-zero? bits) 5 4)))
        (%do 'set-flash pins)
        (%do 'set-flash (%+ pins 2))
        (flash-exchange (%+ (%+ bits bits) (%in 'flash)) (%- count 1)))))

(define-inline (close-flash) (%do 'set-flash 0))

;; The FPGA has put the flash to sleep, so it is woken and given time before the read begins. The commands are
;; AB and 03, at the top of a fixnum.
(define-inline (open-flash)
  (flash-exchange #x-5500000 8)
  (close-flash)
  (do ((left flash-wake-cycles (%- left 1))) ((%eq? left 0)))
  (flash-exchange #x0300000 8)
  (flash-exchange flash-address 24))

;; A word is 32 bits, and only 28 of them fit in a fixnum.
(define (flash-word)
  (let* ((top (flash-exchange 0 4)) (word (flash-exchange 0 28)))
    (define (with bit tag word) (if (%eq? (%and top bit) 0) word (%xor word tag)))
    (with 4 (%word #x40 0) (with 2 (%word #x20 0) (with 1 (%word #x10 0) word)))))
