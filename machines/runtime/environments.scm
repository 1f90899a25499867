;;; Environments and compound procedures, as in section 4.1.3.
;;;
;;; An environment is a list of frames, each (names . values). The list ends in the global environment, which
;;; needs no search: a global value lies in the car of its symbol.

(used always)

(define the-global-environment (%word 'global-environment 0))
(define-inline (get-global-environment) the-global-environment)
(define-global user-initial-environment the-global-environment)
(define-global system-global-environment the-global-environment)

;; The cell whose car is the value of `name`.
(define-inline (binding name env)
  (let frames ((env env))
    (if (pair? env)
        (let ((frame (%car env)) (outer (%cdr env)))
          (let scan ((names (%car frame)) (values (%cdr frame)))
            (cond ((not (pair? names)) (frames outer))
                  ((%eq? (%car names) name) values)
                  (else (let ((names (%cdr names))) (scan names (%cdr values)))))))
        name)))
(define (find-binding name env) (binding (name-in name name) env))

(define-failure (no-value name value)
  (cond ((%is? 'unassigned value) (fail "unassigned variable" name))
        ((%is? 'syntax value) (bad-syntax name))
        (else (fail "unbound variable" name))))

(define-inline (lookup-variable-value name env)
  (let ((value (%car (binding (name-in name name) env))))
    (if (%is? 'missing value) (no-value name value) value)))

(define (set-variable-value! name value env)
  (let ((cell (find-binding name env)))
    (when (%eq? (%car cell) absent) (no-value name absent))
    (%set-car! cell value)))

;; The frame is replaced in one write, so that an interrupt cannot leave a name without a value.
(define (define-variable! name value env)
  (if (pair? env)
      (let* ((frame (%car env))
             (cell (find-binding name (%cons frame '()))))
        (if (%eq? cell name)
            (let ((names (%car frame)) (values (%cdr frame)))
              (%set-car! env (%cons (%cons name names) (%cons value values))))
            (%set-car! cell value)))
      (%set-car! (name-in name name) value)))

(define-inline (extend-environment names values env)
  (let match ((more-names names) (more-values values))
    (cond ((and (pair? more-names) (pair? more-values))
           (let ((more-names (%cdr more-names))) (match more-names (%cdr more-values))))
          ((and (null? more-names) (null? more-values)) (%cons (%cons names values) env))
          (else (extend-with-rest names values env)))))

;; The parameters of a procedure whose body runs in the environment as it is.
(define no-frame #t)

;; A rest parameter becomes an ordinary one, so a lookup need not know of it.
(define (extend-with-rest names values env)
  (let check ((more-names names) (more-values values))
    (cond ((%eq? more-names no-frame) env)
          ((symbol? more-names) (%cons (frame-with-rest names values '() '()) env))
          ((and (pair? more-names) (pair? more-values))
           (let ((more-names (%cdr more-names))) (check more-names (%cdr more-values))))
          (else (wrong-argument-count (name-of-applied names) (arity-of names) values)))))

;;; A procedure does not hold its name. For an error message, that is looked for where the procedure was made.

;; In an evaluator that has a register for the procedure being applied, these read it and load it.
(define-inline (being-applied) #f)
(define-inline (note-applied! procedure) unspecified)

(define-inline (name-of-applied parameters)
  (let ((procedure (being-applied)))
    (and (compound-procedure? procedure) (%eq? (%car (%car procedure)) parameters) (procedure-name procedure))))

(define-inline (procedure-name procedure)
  (let frames ((env (%cdr procedure)))
    (if (pair? env)
        (let ((frame (%car env)) (outer (%cdr env)))
          (let scan ((names (%car frame)) (values (%cdr frame)))
            (cond ((not (pair? names)) (frames outer))
                  ((%eq? (%car values) procedure) (%car names))
                  (else (let ((names (%cdr names))) (scan names (%cdr values)))))))
        (symbol-with-value procedure))))

(define (frame-with-rest names values frame-names frame-values)
  (if (pair? names)
      (let* ((frame-names (%cons (%car names) frame-names)) (names (%cdr names))
             (frame-values (%cons (%car values) frame-values)))
        (frame-with-rest names (%cdr values) frame-names frame-values))
      (%cons (%cons names frame-names) (%cons values frame-values))))

(define-inline (make-procedure parameters body env) (%make 'closure (%cons parameters body) env))
(define-inline (compound-procedure? x) (%is? 'closure x))
(define-inline (closure x) (if (compound-procedure? x) x (not-a-procedure x)))
(define-inline (procedure-parameters procedure) (%car (%car (closure procedure))))
(define-inline (procedure-body procedure) (%cdr (%car (closure procedure))))
(define-inline (procedure-environment procedure) (%cdr (closure procedure)))

(define-inline (empty-arglist) '())

;; The list so far may be shared with a continuation, so it is copied rather than extended.
(define-inline (adjoin-arg value arguments)
  (let ((last (%cons value '())))
    (cond ((not (pair? arguments)) last)
          ((null? (%cdr arguments)) (%cons (%car arguments) last))
          (else (copy-onto arguments last)))))

(define-hot (copy-onto items tail)
  (let ((first (%cons (%car items) tail)))
    (let next ((rest (%cdr items)) (last first))
      (if (pair? rest)
          (let* ((more (%cdr rest)) (pair (%cons (%car rest) tail)))
            (%set-cdr! last pair)
            (next more pair))
          first))))

(define-inline (keyword-value name env) (%car (find-binding name env)))

;; If the keyword has been rebound, the form is an application, and its operator has just been looked up.
(define (expand-derived-form exp env)
  (let* ((name (head exp)) (value (keyword-value name env)))
    (cond ((%is? 'syntax value) (if full? (transform-in env value exp) (transform value exp)))
          ((%is? 'missing value) (no-value name value))
          (else (%cons (quotation value) (%cdr exp))))))

;;; What `apply`, `eval` and `call/cc` need of an evaluator: a procedure of no arguments that does their work
;;; when they tail-call it. So they need nothing of the controller.

(define (expression-thunk exp env) (make-procedure no-frame (%cons exp '()) env))
(define (value-thunk value) (expression-thunk (quotation value) '()))

(define (closure-thunk procedure arguments)
  (note-applied! procedure)
  (let ((env (extend-environment (procedure-parameters procedure) arguments (procedure-environment procedure))))
    (make-procedure no-frame (procedure-body procedure) env)))

;;; The rest of the book's representation, for readers' own operations.

(define the-empty-environment the-global-environment)
(define-inline (first-frame env) (car env))
(define-inline (enclosing-environment env) (cdr env))
(define-inline (make-frame names values) (%cons names values))
(define-inline (frame-variables frame) (car frame))
(define-inline (frame-values frame) (cdr frame))
(define (add-binding-to-frame! name value frame)
  (set-cdr! frame (%cons value (cdr frame)))
  (set-car! frame (%cons name (car frame))))

(export get-global-environment the-global-environment the-empty-environment lookup-variable-value
        set-variable-value! define-variable! extend-environment make-procedure compound-procedure?
        procedure-parameters procedure-body procedure-environment empty-arglist adjoin-arg expand-derived-form)
(export-primitive first-frame enclosing-environment make-frame frame-variables frame-values add-binding-to-frame!)

(used often extend-with-rest frame-with-rest expression-thunk value-thunk closure-thunk)
