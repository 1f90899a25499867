;;; Runs before a machine file. Its `make-machine` and kin record what they are given, and run nothing.
;;;
;;; The host calls the procedures whose names begin with %, and findings.rs reads the records. A file may redefine any
;;; name, so these keep their own hold on the procedures that they use.

(begin
  (define %run #f) (define %news #f) (define %stand-in #f) (define %stand-ins #f)
  (define %stop-at #f) (define %probe #f) (define %findings #f)
  (define make-machine #f) (define make-new-machine #f) (define assemble #f)
  (define set-register-contents! #f) (define get-register-contents #f) (define start #f)
  (define setup-environment #f))

(let ((cons cons) (car car) (cdr cdr) (list list) (apply apply) (eval eval) (assq %find-entry) (equal? equal?)
      (null? null?) (pair? pair?) (eq? eq?) (procedure? procedure?) (set-car! set-car!) (set-cdr! set-cdr!)
      (list-tail list-tail) (for-each for-each) (error error) (catch with-exception-handler) (escape call/cc)
      (leave emergency-exit) (join append) (join! append!) (+ +) (not not) (any any) (map map))

  ;; What a name is until something defines it. `what` is that name, a list of an expression for the real chip to
  ;; compute, the number of a failure, or #f for what only a run of the machine could tell.
  (define (stand-in what) (lambda operands (error "%stand-in" what)))

  ;; Each is (step form . value), the latest first. The host numbers the steps.
  (define steps '())
  (define files-asked-for '())

  ;; Each is (machine number step registers table controller first-values starting-step closed?), the latest first.
  (define machines '())
  (define machine-count 0)
  (define number 1) (define registers 3) (define table 4) (define controller 5) (define first-values 6)
  (define starting-step 7) (define closed? 8)
  (define (field record index) (car (list-tail record index)))
  (define (set-field! record index value) (set-car! (list-tail record index) value))

  ;; Takes the lines that drive a controller which no `make-machine` was given.
  (define stray (list #f 0 0 #f '() '() '() #f #f))
  (define (record-of machine) (let ((record (assq machine machines))) (if record record stray)))

  (define (set-register! machine name value)
    (let ((record (record-of machine)))
      (if (field record closed?)
          #f
          (set-field! record first-values (cons (cons name value) (field record first-values))))
      'done))

  (define (get-register machine name)
    (let ((entry (assq name (field (record-of machine) first-values))))
      (if (if (field (record-of machine) starting-step) #f entry) (cdr entry) (stand-in #f))))

  ;; The start that counts is the first with any first values, or else the first. Once the host knows which machine it
  ;; wants, it can run the file again and have it stop there: `last-start` is (number . has-values?).
  (define last-start '(#f . #f))
  (define stopped? #f)

  (define (start-machine machine)
    (let ((record (record-of machine)) (has-values? (pair? (field (record-of machine) first-values))))
      (cond ((if has-values? (field record closed?) (field record starting-step)) 'done)
            (else (set-field! record closed? has-values?)
                  (set-field! record starting-step (car (car steps)))
                  (cond ((equal? (cons (field record number) has-values?) last-start) (set! stopped? #t) (leave))
                        (else 'done))))))

  (define (heed-nothing . operands) heed-nothing)

  (define (new-machine)
    (define (add! index items) (set-field! record index (join-lists (list (field record index) items))))
    (define (register name)
      (lambda (message)
        (if (eq? message 'get) (get-register machine name) (lambda (value) (set-register! machine name value)))))
    (define (machine message . operands)
      (cond ((eq? message 'start) (start-machine machine))
            ((eq? message 'get-register) register)
            ((eq? message 'install-operations) (lambda (entries) (add! table entries)))
            ((eq? message 'install-instruction-sequence) (lambda (text) (set-field! record controller text)))
            ((eq? message 'operations) (field record table))
            (else heed-nothing)))
    (define record (list machine (+ machine-count 1) (car (car steps)) #f '() '() '() #f #f))
    (set! machine-count (+ machine-count 1))
    (set! machines (cons record machines))
    machine)

  ;; Exercise 5.13 leaves out the registers.
  (define (record-machine first second . more)
    (let ((machine (new-machine)))
      (set-field! (record-of machine) registers (if (null? more) #f first))
      (set-field! (record-of machine) table (if (null? more) first second))
      (set-field! (record-of machine) controller (if (null? more) second (car more)))
      machine))

  ;; Among instructions or entries of a table, a list that nothing has defined stays as one item, for the host to judge.
  (define (is-machinery? item)
    (cond ((%stand-in? item) #f)
          ((not (pair? item)) #f)
          ((assq (car item) '((assign) (test) (branch) (goto) (save) (restore) (perform))) #t)
          (else (is-procedure? (if (if (%stand-in? (cdr item)) #f (pair? (cdr item))) (car (cdr item)) (cdr item))))))
  (define (is-procedure? x) (if (%stand-in? x) #t (procedure? x)))

  (define (has-machinery? items)
    (cond ((%stand-in? items) #f)
          ((not (pair? items)) #f)
          ((is-machinery? (car items)) #t)
          (else (has-machinery? (cdr items)))))

  (define (with-stand-ins lists)
    (if (if (any %stand-in? lists) (any has-machinery? lists) #f)
        (map (lambda (items) (if (%stand-in? items) (list items) items)) lists)
        lists))
  (define (join-lists lists) (apply join (with-stand-ins lists)))

  ;;; A file may bring a simulator of its own, or wrap this one.

  (define (attempt thunk) (escape (lambda (return) (catch (lambda (condition) (return #f)) thunk))))

  ;; Each is (name . the file's procedure).
  (define own '())

  (define (around-maker theirs)
    (lambda operands
      (let ((before machines))
        (let ((result (attempt (lambda () (apply theirs operands)))))
          (cond ((eq? machines before) (apply record-machine operands))
                (result result)
                (else (car (car machines))))))))

  ;; Each is (wrapper . the file's procedure). The file may mean something else by `start`, and use it in an operation.
  (define wrappers '())

  (define (around ours)
    (lambda (theirs)
      (define (wrapper . operands)
        (apply (if (if (pair? operands) (assq (car operands) machines) #f) ours theirs) operands))
      (set! wrappers (cons (cons wrapper theirs) wrappers))
      wrapper))

  ;; Gives what the name is to mean from now on.
  (define (keeper name ours wrap)
    (lambda (present)
      (cond ((%stand-in? present) present)
            ((eq? present ours) ours)
            ((procedure? present) (set! own (cons (cons name present) own))
                                  (set! ours (wrap present))
                                  ours)
            (else present))))

  (define keep-maker (keeper 'make-machine record-machine around-maker))
  (define keep-setter (keeper 'set-register-contents! set-register! (around set-register!)))
  (define keep-getter (keeper 'get-register-contents get-register (around get-register)))
  (define keep-starter (keeper 'start start-machine (around start-machine)))

  ;; What the file's own simulator leaves in `a` and `b`, which begin as 1 and 2.
  (define (probe text)
    (define (call name . operands) (apply (cdr (assq name own)) operands))
    (let ((machine (let ((made (attempt (lambda () (call 'make-machine '(a b) '() text)))))
                     (if made made (call 'make-machine '() text)))))
      (call 'set-register-contents! machine 'a 1)
      (call 'set-register-contents! machine 'b 2)
      (call 'start machine)
      (list (call 'get-register-contents machine 'a) (call 'get-register-contents machine 'b))))

  (%note-stand-in! (stand-in #f))
  (set! make-machine record-machine)
  (set! make-new-machine new-machine)
  (set! assemble (lambda (text machine) text))
  (set! set-register-contents! set-register!)
  (set! get-register-contents get-register)
  (set! start start-machine)
  (set! setup-environment (lambda () (stand-in '((setup-environment)))))
  (set! append (lambda lists (join-lists lists)))
  (set! append! (lambda lists (apply join! (with-stand-ins lists))))
  (set! load (lambda (name . more) (set! files-asked-for (join files-asked-for (list name)))))

  ;; To the machine's operations, these are the built-in ones.
  (define replacements
    (list (cons 'append append) (cons 'append! append!) (cons 'load load) (cons 'setup-environment setup-environment)))

  ;; `result` is an expression for what the form is to be known by, such as the name that it defines.
  (set! %run (lambda (step form result)
               (set! steps (cons (cons step (cons form #f)) steps))
               (let ((entry (cdr (car steps))) (value (eval form)))
                 (set-cdr! entry (if result (eval result) value))
                 #t)))

  (set! %news (lambda ()
                (let ((files files-asked-for))
                  (set! make-machine (keep-maker make-machine))
                  (set! set-register-contents! (keep-setter set-register-contents!))
                  (set! get-register-contents (keep-getter get-register-contents))
                  (set! start (keep-starter start))
                  (set! files-asked-for '())
                  (cons stopped? files))))

  (set! %stand-in stand-in)
  (set! %stand-ins (lambda (names)
                     (for-each (lambda (name) (eval (list 'define name (list 'quote (stand-in name))))) names)))
  (set! %stop-at (lambda (place) (set! last-start place)))
  (set! %probe probe)

  ;; The prompt prints nothing of what a procedure holds.
  (set! %findings (lambda (names)
                    ((lambda (findings) (lambda () findings))
                     (list steps (cons stray machines) names (stand-in #f) wrappers
                           (if (null? %put-table) (join %put-and-get replacements) replacements))))))

;;; What other Schemes have. An operation that uses one of these gets it as it is written here.

(define null '())
(define empty '())
;; It has a pair for `append!` to change.
(define primitive-procedures (list (list 'car car)))
(define (void . ignored) (if #f #f))
(define (displayln x) (display x) (newline))
(define (add1 n) (+ n 1))
(define (sub1 n) (- n 1))

;; The chip's own table would not reach the machine's operations.
(define %put-table '())
(define (put operation type item) (set! %put-table (cons (cons (list operation type) item) %put-table)))
(define (get operation type)
  (let ((entry (assoc (list operation type) %put-table)))
    (if entry (cdr entry) #f)))
(define %put-and-get (list (cons 'put put) (cons 'get get)))
