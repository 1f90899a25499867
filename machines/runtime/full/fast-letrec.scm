;;; The turns of letrec.scm, for the analyser. What an initialiser has saved waits on the stack, as an operand.

(used often)

(define turn-name (%static 'symbol absent (%text "turn")))
(define saved-name (%static 'symbol absent (%text "saved")))
(private-primitives start-turn! out-of-turn?)

(define (expand-letrec operands)
  (if (needs-turns? operands)
      (let next ((rest (%car operands)) (earlier '()) (bindings `((,turn-name (,list/quoted #f)))))
        (if (null? rest)
            (expand-letrec* (%cons (reverse! bindings) (%cdr operands)))
            (let* ((name (caar rest))
                   (exp (cadar rest))
                   (binding (list2 name (if (may-capture? exp) (taking-turn exp earlier) exp))))
              (next (%cdr rest) (%cons name earlier) (%cons binding bindings)))))
      (expand-letrec* operands)))

(define (taking-turn exp names)
  (do ((rest names (%cdr rest))
       (index 0 (%+ index 1))
       (restore '() (%cons `(set! ,(%car rest) (,list-ref/quoted ,saved-name ,index)) restore)))
      ((null? rest)
       `((lambda (,saved-name ,hidden-name)
           (if (,out-of-turn?/quoted ,turn-name ,saved-name) (begin . ,restore))
           ,hidden-name)
         (,start-turn!/quoted ,turn-name (,list/quoted . ,names))
         ,exp))))

(used seldom taking-turn)
