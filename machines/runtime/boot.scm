;;; Start-up. RAM holds noise at power-up, so the image must be put there before anything else runs.

(define (start-memory)
  (cond (image-in-rom? (fill-image (%layout 'image-end) 0))
        (image-in-flash? (open-flash) (fill-image (%layout 'image-end) 0) (close-flash))
        ;; The FPGA has loaded it, but after a reset its changeable cells have changed. A copy follows the image.
        (else (fill-image (%layout 'roots-end) (%layout 'image-end)))))

(define-inline (fill-image end source)
  (let next ((cell (%layout 'image-start)) (source source))
    (unless (%eq? cell end)
      (cond (image-in-rom?
             (%set-car! cell (rom-word source))
             (%set-cdr! cell (rom-word (%+ source 1))))
            (image-in-flash?
             (%set-car! cell (flash-word))
             (%set-cdr! cell (flash-word)))
            (else
             (let ((car (%car source)) (cdr (%cdr source)))
               (%set-car! cell car)
               (%set-cdr! cell cdr))))
      (next (%+ cell 1) (%+ source (if image-in-rom? 2 1))))))

(define-inline (rom-word index)
  (%do 'fetch-image index)
  (%in 'image))

;; An evaluator's driver loop sets the phase itself.
(define (start-machine)
  (when installs-primitives? (setup-environment))
  (unless evaluator? (enter-phase evaluating)))
