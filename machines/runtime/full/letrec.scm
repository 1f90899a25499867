;;; `letrec`, where a continuation can return to an initialiser again.
;;;
;;; Scheme assigns the variables only when all the values are there, so such a return gives the earlier variables
;;; their values anew. Here each is assigned at once, as in `letrec*`. So an initialiser saves the values of the
;;; earlier ones when it starts, and puts them back if it returns out of turn.

(used often)

;; The car of `turn` holds what the initialiser that started last has saved, until one returns.
(define (start-turn! turn saved) (%set-car! turn saved) saved)
(define (out-of-turn? turn saved)
  (let ((latest (%car turn)))
    (%set-car! turn #f)
    (not (%eq? latest saved))))

(define (may-capture? exp) (and (pair? exp) (not (lambda? exp)) (not (quoted? exp))))

;; Whether an initialiser after the first may capture a continuation.
(define (needs-turns? operands)
  (let ((exps (binding-parts (%car (piece operands)) #t)))
    (let next ((rest exps))
      (and (pair? rest)
           (or (and (not (%eq? rest exps)) (may-capture? (%car rest))) (next (%cdr rest)))))))

;;; The book's evaluator must do this with no more pushes than the sequence of definitions takes. While one of them
;;; runs, the stack holds its pair of the sequence, so what is saved can travel in the next expression: a hidden
;;; derived form, the step, which stands for the true one. Each passage through the sequence has pairs of its own.

(define (expand-letrec operands)
  (let ((call (expand-letrec* operands)))
    (when (needs-turns? operands)
      (let ((first (list-tail (lambda-body (%car call)) (length (%car operands)))))
        (plant-step! first (%car first) (%cons #f '()) '())))
    call))

(define step-keyword (%static 'keyword (%entry 'take-step 'syntax) (%text "letrec")))

;; `here` is the pair that is about to run `definition`. `saved` is a list of (cell . value).
(define (plant-step! here definition turn saved)
  (let ((rest (%cdr here)))
    (%set-cdr! here (%cons `(,step-keyword ,here ,definition ,turn ,saved . ,rest) (%cdr rest)))))

;; A step is the one transformer that needs the environment.
(define-inline (transform-in env transformer form)
  (set! who form)
  (%call transformer (%cdr form) env))

(define (take-step operands env)
  (let* ((before (%car operands))
         (here (%cdr before))
         (turn (caddr operands))
         (saved (cadddr operands))
         (rest (cddddr operands)))
    ;; `who` is this step, which the next return to `before` will find in a new pair.
    (%set-cdr! before (%cons who (%cdr rest)))
    (when (out-of-turn? turn saved)
      (do ((saved saved (%cdr saved))) ((null? saved))
        (%set-car! (%car (%car saved)) (%cdr (%car saved)))))
    (when (pair? (%cdr rest))
      (let save ((cell (find-binding (definition-variable (cadr operands)) env)) (earlier saved) (saved '()))
        (let ((saved (%cons (%cons cell (%car cell)) saved)))
          (if (pair? earlier)
              (save (%car (%car earlier)) (%cdr earlier) saved)
              (plant-step! here (%car rest) turn (start-turn! turn saved))))))
    (%car rest)))
