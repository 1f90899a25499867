;;; The operations of the `fast` controller.
;;;
;;; Code is a chain of cells (field . next), and the tag of the pointer to a cell says what the cell does. So one
;;; cycle both dispatches on an instruction and reads it. An environment is a plain list of values, innermost
;;; first. A closure is ((arity . code) . environment). The stack holds operands, and frames (code . environment).

(used always)

(define-instructions immediate finish)
(define-instructions pointer
  return constant global local-0 local-1 local-2 local-3 local-n check
  right-constant right-0 right-1 right-2 to-right push unstack
  branch closure-maker set-global set-local bind unbind unanalysed call call-1 call-2
  add subtract less greater at-most at-least same-value eq cons car cdr null-test pair-test not)

;; Every chain ends in a return, which points to the name of its procedure if that has one.
(define return-code (%word 'return 0))
(define-inline (return-from name) (%as 'return name))

(define-inline (name-of-code code)
  (let walk ((code code))
    (if (%is? 'return code) (and (not (%eq? code return-code)) (%as 'symbol code)) (walk (%cdr code)))))

;; A hole is the value of an internal definition that has not run yet, and points to the name too. No return is ever a
;; value, so the two share a tag.
(define-inline (hole-for name) (%as 'return name))
(define-inline (hole? value) (%is? 'return value))

(define-inline (fetch code) (%prefetch code))
(define-inline (field code) (%car code))
(define-inline (next code) (%cdr code))

;;; Variables.

(define-inline (local-0 env) (%car env))
(define-inline (local-1 env) (local-0 (%cdr env)))
(define-inline (local-2 env) (local-1 (%cdr env)))
(define-inline (local-3 env) (local-2 (%cdr env)))

(define-inline (outer-environment env count)
  (if (%< count 1) env (outer-environment (%cdr env) (%- count 1))))

;; The field counts from the fifth value.
(define-inline (local-n count env) (%car (outer-environment (%cdr (%cdr (%cdr (%cdr env)))) count)))
(define-inline (set-local! count value env) (%set-car! (outer-environment env count) value))

(define-failure (report-hole hole) (no-value (%as 'symbol hole) unassigned))
(define-inline (check-assigned value) (when (hole? value) (report-hole value)))

(define-inline (global-value symbol)
  (let ((value (%car symbol)))
    (if (%is? 'missing value) (no-value symbol value) value)))

;; A call that finds no procedure here goes on to `not-callable`, which needs the name.
(define-inline (callee code)
  (let ((symbol (field code)))
    (set! who symbol)
    (%car symbol)))

(define-failure (not-callable x)
  (cond ((hole? x) (report-hole x))
        ((%is? 'missing x) (no-value who x))
        (else (not-a-procedure x))))

;;; Primitives that are instructions. Redefining one turns each such instruction back into the call that it
;;; stands for, which has the same layout; so nothing is checked while the program runs.

(define instruction-primitives
  `((,+/object . ,(%word 'add 0)) (,-/object . ,(%word 'subtract 0))
    (,</object . ,(%word 'less 0)) (,>/object . ,(%word 'greater 0)) (,=/object . ,(%word 'same-value 0))
    (,<=/object . ,(%word 'at-most 0)) (,>=/object . ,(%word 'at-least 0))
    (,eq?/object . ,(%word 'eq 0)) (,cons/object . ,(%word 'cons 0))
    (,car/object . ,(%word 'car 0)) (,cdr/object . ,(%word 'cdr 0))
    (,null?/object . ,(%word 'null-test 0)) (,pair?/object . ,(%word 'pair-test 0)) (,not/object . ,(%word 'not 0))))

(define-inline (call-kind primitive)
  (if (%is? 'unary-primitive primitive) (%word 'call-1 0) (%word 'call-2 0)))

(define-inline (set-global! symbol value)
  (let ((old (%car symbol)))
    (when (and (procedure? old) (not (compound-procedure? old))) (retire old)))
  (%set-car! symbol value))

(define (retire primitive)
  (let ((entry (find-entry primitive instruction-primitives)))
    (when entry
      (let ((kind (%cdr entry)) (call (call-kind primitive)))
        (retag-cells 0 (%in 'stack-pointer) kind call)
        (retag-cells (used-start) (used-end) kind call)))))

(define (retag-cells cell end old new)
  (unless (%eq? cell end)
    (let ((car (%car cell)))
      (when (%eq? (%retag car old) car) (%set-car! cell (%retag car new))))
    (let ((cdr (%cdr cell)))
      (when (%eq? (%retag cdr old) cdr) (%set-cdr! cell (%retag cdr new))))
    (retag-cells (%+ cell 1) end old new)))

(define-inline (fixnums? a b) (%fixnums? a b))
(define-inline (sum-fits? a b) (%sum-fits? a b))
(define-inline (difference-fits? a b) (%difference-fits? a b))
(define-inline (fixnum+ a b) (%+ a b))
(define-inline (fixnum- a b) (%- a b))
(define-inline (fixnum<? a b) (%< a b))
(define-inline (fixnum>=? a b) (not (%< a b)))
(define-inline (same-word? a b) (%eq? a b))
(define-inline (make-pair a b) (%cons a b))
(define-inline (is-pair? x) (pair? x))
(define-inline (is-null? x) (null? x))
(define-inline (pair-car x) (if (pair? x) (%car x) (begin (set! who 'car) (wrong-type x))))
(define-inline (pair-cdr x) (if (pair? x) (%cdr x) (begin (set! who 'cdr) (wrong-type x))))

;;; Calls.

(define-inline (push-operand value) (%push value))
(define-inline (pop-operand) (%pop))
(define-inline (push-frame code env) (%push code env))
(define-inline (pop-frame-code) (%pop))
;; Only straight after `pop-frame-code`.
(define-inline (popped-environment) (%popped-cdr))
(define-inline (finishing-code) (%word 'finish 0))

(define-inline (make-closure template env) (%make 'closure template env))
(define-inline (closure-code closure) (%cdr (%car closure)))
(define-inline (closure-environment closure) (%cdr closure))
(define-inline (takes? x count) (and (compound-procedure? x) (%eq? (%car (%car x)) count)))
(define-inline (extend-1 closure a) (%cons a (%cdr closure)))
(define-inline (extend-2 closure a b) (%cons a (%cons b (%cdr closure))))

;; Conses `count` operands on to `tail`: those on the stack, and then `last`.
(define-inline (gather count last tail)
  (cond ((%< count 1) tail)
        ((%< count 2) (%cons last tail))
        (else (let more ((left count) (items (%cons last tail)))
                (let ((item (%pop)))
                  (if (%< left 3) (%cons item items) (more (%- left 1) (%cons item items))))))))
(define-inline (gather-onto-closure count last closure) (gather count last (%cdr closure)))
(define (gather-list count last) (gather count last '()))

(define-inline (unary-primitive? x) (%is? 'unary-primitive x))
(define-inline (binary-primitive? x) (%is? 'binary-primitive x))
(define-inline (apply-unary primitive a) (set! who primitive) (%call (%car primitive) a))
(define-inline (apply-binary primitive a b) (set! who primitive) (%call (%car primitive) a b))

;; The environment for a call of any closure. `arguments` must be a new list.
(define (extend-with-list closure arguments)
  (let* ((arity (%car (%car closure))) (count (length arguments)))
    (append-two (cond ((%eq? count arity) arguments)
                      ((and (below-zero? arity) (not (%< count (fixed-count arity))))
                       (with-rest arguments (fixed-count arity)))
                      (else (wrong-argument-count (name-of-code (closure-code closure)) arity arguments)))
                (%cdr closure))))

(define (with-rest arguments fixed)
  (let split ((rest arguments) (fixed fixed) (taken '()))
    (if (%eq? fixed 0)
        (reverse! (%cons rest taken))
        (let ((more (%cdr rest))) (split more (%- fixed 1) (%cons (%car rest) taken))))))

;;; What the library needs for `apply`, `eval` and `call/cc`.

(define (make-thunk code env) (make-closure (%cons 0 code) env))
(define (expression-thunk exp env) (make-thunk (top-level-code exp) '()))
(define (value-thunk value) (make-thunk (%make 'constant value return-code) '()))
(define (closure-thunk closure arguments)
  (let ((env (extend-with-list closure arguments)))
    (make-thunk (closure-code closure) env)))

(export fetch field next local-0 local-1 local-2 local-3 local-n outer-environment set-local! check-assigned
        global-value callee not-callable set-global! fixnums? sum-fits? difference-fits? fixnum+ fixnum-
        fixnum<? fixnum>=? same-word? make-pair is-pair? is-null? pair-car pair-cdr
        push-operand pop-operand push-frame pop-frame-code popped-environment finishing-code
        make-closure closure-code takes? extend-1 extend-2 gather gather-onto-closure gather-list
        unary-primitive? binary-primitive? apply-unary apply-binary extend-with-list)

(used often with-rest make-thunk expression-thunk value-thunk closure-thunk)
(used seldom retire retag-cells)
