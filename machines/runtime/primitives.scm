;;; Applying a primitive to a list of arguments.
;;;
;;; A primitive points to (entry . (name . shape)). Its tag says whether the entry takes one operand or two, so
;;; the usual calls need no look at the shape. The shape of a binary primitive is #f if it takes just two, #t if
;;; it compares neighbours, and (unit . fewest) if it folds. A general primitive's is (count . rest?).

(used always)

(define-inline (primitive-procedure? x)
  (or (%is? 'binary-primitive x) (%is? 'unary-primitive x) (%is? 'general-primitive x)))

(define-failure (not-a-procedure x) (fail "not a procedure" x))

;; The number of a procedure's parameters; with a rest parameter, -1 less the number of the others.
(define (arity-of parameters)
  (let count ((rest parameters) (n 0))
    (cond ((pair? rest) (count (%cdr rest) (%+ n 1)))
          ((null? rest) n)
          (else (fixed-count n)))))
(define-inline (fixed-count arity) (%xor arity -1))

;; `name` is the procedure's, or #f.
(define-failure (wrong-argument-count name arity arguments)
  (let* ((given (%cons 'but (list2 'given arguments)))
         (count (if (below-zero? arity)
                    (%cons 'at (%cons 'least (%cons (fixed-count arity) given)))
                    (%cons arity given)))
         (takes (%cons 'takes count)))
    (fail-with "wrong number of arguments:" (if name (%cons name takes) takes))))

(define-inline (apply-primitive-procedure primitive arguments)
  (define (otherwise) (apply-primitive primitive arguments))
  (set! who primitive)
  (cond ((%is? 'binary-primitive primitive)
         (let ((entry (%car primitive)))
           (if (pair? arguments)
               (let ((a (%car arguments)) (rest (%cdr arguments)))
                 (if (and (pair? rest) (null? (%cdr rest))) (%call entry a (%car rest)) (otherwise)))
               (otherwise))))
        ((%is? 'unary-primitive primitive)
         (let ((entry (%car primitive)))
           (if (and (pair? arguments) (null? (%cdr arguments))) (%call entry (%car arguments)) (otherwise))))
        (else (otherwise))))

;; Any primitive, with any number of arguments.
(define (apply-primitive primitive arguments)
  (unless (procedure? primitive) (not-a-procedure primitive))
  (set! who primitive)
  (let ((count (length arguments)) (entry (%car primitive)) (shape (%cdr (%cdr primitive))))
    (define (call-with fixed rest?)
      (unless (if rest? (not (%< count fixed)) (%eq? count fixed)) (wrong-operand-count arguments))
      (call-spread entry fixed arguments))
    (cond ((%is? 'unary-primitive primitive) (call-with 1 #f))
          ((%is? 'general-primitive primitive) (call-with (%car shape) (%cdr shape)))
          ((not shape) (call-with 2 #f))
          ((%< count (if (pair? shape) (%cdr shape) 1)) (wrong-operand-count arguments))
          ((not (pair? shape)) (chain entry arguments))
          ((%< 1 count) (fold entry (%car arguments) (%cdr arguments)))
          (else (let ((unit (%car shape))) (fold entry (or unit (%car arguments)) arguments))))))

;; Passes the first `fixed` arguments singly, and then the list of the others.
(define (call-spread entry fixed arguments)
  (define (call a b c) (%call entry a b c))
  (if (%eq? fixed 0)
      (call arguments 0 0)
      (let ((a (%car arguments)) (rest (%cdr arguments)))
        (if (%eq? fixed 1)
            (call a rest 0)
            (let ((b (%car rest)) (rest (%cdr rest)))
              (call a b (if (%eq? fixed 2) rest (%car rest))))))))

(define (fold entry total operands)
  (if (pair? operands)
      (let ((rest (%cdr operands))) (fold entry (%call entry total (%car operands)) rest))
      total))

;; A single operand is compared with itself, to check its type.
(define (chain entry operands)
  (let ((a (%car operands)) (rest (%cdr operands)))
    (let ((holds (%call entry a (if (pair? rest) (%car rest) a))))
      (cond ((not (pair? rest)) #t)
            ((and holds (pair? (%cdr rest))) (chain entry rest))
            (else holds)))))

(export primitive-procedure? apply-primitive-procedure not-a-procedure)
