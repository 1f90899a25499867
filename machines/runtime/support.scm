;;; The rest of the book's support code, and what lets a reader's own stand beside the built-in.
;;;
;;; runtime/support.rs sets the flags, and puts each `adapted-` procedure in place if the machine has need of it.

(used often)

;;; The global environment.

;; The built-in one, with the reader's table of primitives on top.
(define (setup-environment)
  (when own-primitives?
    (do ((rest user:primitive-procedures (cdr rest))) ((null? rest))
      (install-primitive! (caar rest) (cadar rest))))
  (get-global-environment))

;; `(list 'map map)` leaves the evaluator's `map` in place, since that can call the evaluator's procedures.
(define (install-primitive! name procedure)
  (unless (and (primitive-procedure? procedure)
               (%eq? (primitive-name procedure) name)
               (compound-procedure? (%car (find-binding name (get-global-environment)))))
    (define-variable! name procedure (get-global-environment))))

(define no-primitives '())
(define (primitive-procedure-names) (map-one/compiled built-in:car user:primitive-procedures '()))
(define (primitive-procedure-objects) (map-one/compiled built-in:cadr user:primitive-procedures '()))

(define-inline (users-global-environment)
  (if own-global-environment? user:the-global-environment (get-global-environment)))

(export setup-environment (primitive-procedures no-primitives) primitive-procedure-names primitive-procedure-objects
        (get-global-environment users-global-environment))

;;; Primitives. The book's is (primitive implementation), and a built-in one is its own implementation.

(define (primitive-implementation procedure) (if (pair? procedure) (cadr procedure) procedure))
(define (book-primitive? x) (or (primitive-procedure? x) (tagged-list? x 'primitive)))
(define (apply-book-primitive procedure arguments)
  (call-with-list (if (primitive-procedure? procedure) procedure (user:primitive-implementation procedure)) arguments))
(export primitive-implementation (apply-in-underlying-scheme apply/compiled))

(define-inline (adapted-primitive-procedure? x) (or (primitive-procedure? x) (operation:primitive-procedure? x)))

;; The reader's own gets a built-in primitive too, in whichever shape it can take.
(define (adapted-apply-primitive-procedure procedure arguments)
  (if (or (not (primitive-procedure? procedure)) (operation:primitive-procedure? procedure))
      (operation:apply-primitive-procedure procedure arguments)
      (let ((tagged (list2 'primitive procedure)))
        (if (operation:primitive-procedure? tagged)
            (operation:apply-primitive-procedure tagged arguments)
            (apply-primitive procedure arguments)))))

;;; Compound procedures. The book's is (procedure parameters body environment), but `map` and its kin are closures.

(define (book-make-procedure parameters body env) (%cons 'procedure (list3 parameters body env)))
(define-inline (book-compound-procedure? x) (tagged-list? x 'procedure))
(define book-procedure-parameters cadr)
(define book-procedure-body caddr)
(define book-procedure-environment cadddr)

(define-inline (adapted-compound-procedure? x) (or (compound-procedure? x) (operation:compound-procedure? x)))
(define-inline (adapted-procedure-parameters x)
  (if (compound-procedure? x) (procedure-parameters x) (operation:procedure-parameters x)))
(define-inline (adapted-procedure-body x)
  (if (compound-procedure? x) (procedure-body x) (operation:procedure-body x)))
(define-inline (adapted-procedure-environment x)
  (if (compound-procedure? x) (procedure-environment x) (operation:procedure-environment x)))

;; Only the evaluator knows how to apply a reader's own kind of procedure.
(define (own-application-thunk procedure arguments)
  (do ((rest (reverse (%cons procedure arguments)) (%cdr rest)) (call '() (%cons (quotation (%car rest)) call)))
      ((null? rest) (expression-thunk call (get-global-environment)))))

;; The book's has no rest parameters, and the library's procedures need them.
(define (adapted-extend-environment names values env)
  (cond ((%eq? names no-frame) env)
        ((list? names) (operation:extend-environment names values env))
        (else (let ((frame (%car (extend-with-rest names values env))))
                (operation:extend-environment (%car frame) (%cdr frame) env)))))
