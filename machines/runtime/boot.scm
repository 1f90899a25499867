;;; Start-up. RAM holds noise at power-up, so the image must be put there before anything else runs.

(used at-start-up)

(define (start-memory)
  (when tests-memory? (test-memory))
  (cond (image-on-port? (fill-image (%layout 'image-end) 0))
        (image-in-flash? (open-flash) (fill-image (%layout 'image-end) 0) (close-flash))
        ;; The FPGA has loaded it, but after a reset its changeable cells have changed. A copy follows the image.
        (else (fill-image (%layout 'roots-end) (%layout 'image-end))))
  (when image-in-flash? (test-image)))

(define-inline (fill-image end source)
  (let next ((cell (%layout 'image-start)) (source source))
    (unless (%eq? cell end)
      (cond (image-on-port?
             (%set-car! cell (image-word source))
             (%set-cdr! cell (image-word (%+ source 1))))
            (image-in-flash?
             (%set-car! cell (flash-word))
             (%set-cdr! cell (flash-word)))
            (else
             (let ((car (%car source)) (cdr (%cdr source)))
               (%set-car! cell car)
               (%set-cdr! cell cdr))))
      (next (%+ cell 1) (%+ source (if image-on-port? 2 1))))))

(define-inline (image-word index)
  (%do 'fetch-image index)
  (%in 'image))

(used seldom)

;; An evaluator's driver loop sets the phase itself.
(define (start-machine)
  (when installs-primitives? (setup-environment))
  (unless evaluator? (enter-phase evaluating)))
