;;; Counts in binary on a board's LEDs, four steps a second, until the button is pressed or Ctrl-C is typed.
;;;
;;;   eceval build --board icebreaker --boot examples/blink.scm --load

(define (wait-until time)
  (if (< (runtime) time)
      (wait-until time)))

(define (blink count)
  (led! count)
  (wait-until (+ (runtime) 250))
  (if (button)
      (led! 0)
      (blink (remainder (+ count 1) 256))))

(blink 1)
