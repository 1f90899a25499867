;; Adds up the weights of a list's items. Every pass of the compiler finds something to do in it.

(define (weight item)
  (cond ((null? item) 0)
        ((symbol? item) 2)
        ((char? item) 3)
        ((pair? item) (let ((last? (null? (cdr item)))) (if last? 4 (weight (car item)))))
        (else 1)))

(controller
   (assign total (const 0))
 next
   (test (op pair?) (reg items))
   (branch (label add))
   (goto (label done))
 add
   (assign item (op car) (reg items))
   (assign items (op cdr) (reg items))
   (assign item (op weight) (reg item))
   (assign total (op +) (reg total) (reg item))
   (goto (label next))
 done)
