;;; A program that is built into the image. Its text goes to the reader before anything typed does, and its forms
;;; run with no prompt and no value shown.

(used for-each-form)

(define-variable booting? #t)
(define-variable boot-words boot-text)
;; What is left of the packed word being unpacked.
(define-variable boot-word 0)

(define (type-boot-char)
  (let ((word boot-word) (words boot-words))
    (cond ((not (%eq? word 0))
           (set! boot-word (unsigned-quotient word 512))
           (end-line (%as 'char (%- (%in 'remainder) 1))))
          ((not (pair? words)) (end-line eof))
          (else (let ((next (%car words)))
                  (set! boot-words (%cdr words))
                  (if (char? next) (end-line next) (set! boot-word next)))))))

(define-inline (stop-booting) (set! booting? #f))
