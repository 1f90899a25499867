;;; What this level adds to load.scm: `require`, `include` and `exit`.

(define (next-form file)
  (set! file-being-read file)
  (let ((form (ask-host #\n file)))
    (set! file-being-read #f)
    form))

;; There is only one environment to give.
(define-interpreted (load name . environment)
  (evaluation-thunk #f environment)
  (load-from (open-file #\o name)))

;; A continuation or an exception can leave a load, or go back into it, and the host must know which file is being read.
(define-helper (load-from file)
  (dynamic-wind (lambda () (tell-host #\i file))
                (lambda () (load-rest file (next-form file)))
                (lambda () (tell-host #\l file))))

(define-helper (load-rest file form)
  (if (not (eof-object? form))
      (begin (forget-alternatives) (eval form) (load-rest file (next-form file)))))

;; The host serves an empty file in place of one that has been loaded.
(define-helper (load-once name) (load-from (open-file #\r name)))

;; Racket's libraries are taken to be here already. A file's name may lie within `only`, `only-in` or `file`.
(define (requirements specifications)
  (if (null? specifications)
      (%cons acknowledgement '())
      (let ((name (file-in (%car specifications))) (rest (requirements (%cdr specifications))))
        (if name (%cons (list2 load-once/quoted name) rest) rest))))

(define (file-in specification)
  (cond ((string? specification) specification)
        ((or (not (list? specification)) (null? specification) (null? (%cdr specification))) #f)
        ((memq (%car specification) '(lib planet)) #f)
        ((memq (%car specification) '(prefix prefix-in rename rename-in))
         (and (or (string? (cadr specification)) (string? (%car (last-pair specification))))
              (fail "bad syntax: a file is loaded under its own names" specification)))
        (else (file-in (cadr specification)))))

;; `kind` is `include-ci`, or the name of another form that includes.
(define (included-forms kind names)
  (let files ((names names) (forms '()))
    (if (null? names)
        (reverse! forms)
        (let ((file (open-file #\o (head names))))
          (when (named? kind 'include-ci) (set-folding! file 'fold))
          (let next ((forms forms))
            (let ((form (next-form file)))
              (if (eof-object? form) (files (%cdr names) forms) (next (%cons form forms)))))))))

(define (file-error? x) (and (error-object? x) (%eq? (%car (contents-of x)) cannot-load)))

;;; With no host to tell, `exit` only goes back to the prompt.

(define (emergency-exit . more)
  (let ((status (optional more #t)))
    (when host-listens?
      (discard-input)
      (tell-host #\x (cond ((fixnum? status) (%and status 255)) (status 0) (else 1))))
    (%restart)))

(define-interpreted (exit . more)
  (if (null? (current-winds))
      (apply emergency-exit more)
      (begin (leave-wind (current-winds)) (apply exit more))))

(private-primitives tell-host)
(primitives file-error? emergency-exit)
