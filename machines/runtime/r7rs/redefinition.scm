;;; A program may use a built-in name in one procedure, and define that name as its own further on.
;;;
;;; The expander cannot know that. Where it is likely, as with `amb`, the expander has made a guess, and a global
;;; procedure that rests on one is expanded again once the name has lost its built-in meaning.

;; Those of the form that was last expanded.
(define-variable guessed-names '())
(define (guess! name) (set! guessed-names (%cons name guessed-names)))

;; Each is (name procedure lambda-expression . guessed names). The procedure is #f until its definition has run.
(define-variable guesses '())

(define (note-guesses form)
  (when (and (pair? guessed-names) (definition? form) (lambda? (definition-value form)))
    (let ((name (definition-variable form)))
      (drop-guess! (find-entry name guesses))
      (set! guesses (%cons (%cons name (%cons #f (%cons (definition-value form) guessed-names))) guesses)))))

(define (drop-guess! guess)
  (do ((rest guesses (%cdr rest)) (kept '() (if (%eq? (%car rest) guess) kept (%cons (%car rest) kept))))
      ((null? rest) (set! guesses kept))))

(define (revise-guesses)
  (do ((rest guesses (%cdr rest))) ((null? rest))
    (let ((guess (%car rest)))
      (unless (cadr guess) (%set-car! (%cdr guess) (value-at-top (%car guess))))
      (unless (all-built-in? (cdddr guess)) (revise! guess)))))

(define (revise! guess)
  (drop-guess! guess)
  (when (and (compound-procedure? (cadr guess)) (in-heap? (cadr guess)))
    (replace-text! (cadr guess) (%car guess) (%cdr (expanded (caddr guess))))
    (when (pair? guessed-names)
      (%set-cdr! (cddr guess) guessed-names)
      (set! guesses (%cons guess guesses)))))

(define (all-built-in? names) (or (null? names) (and (is-built-in? (%car names)) (all-built-in? (%cdr names)))))

(define (is-built-in? name)
  (let ((value (value-at-top name)))
    (if (for-expander? value) (not (in-heap? value)) (not (%eq? (comparing-version value) value)))))

;; `text` is (parameters . body).
(define (replace-text! procedure name text) (%set-car! procedure text))

;;; `book` rewrites a derived form each time that it meets one. If a macro takes the keyword, the procedures from before
;;; keep the derived form.

;; Each is (keyword . transformer).
(define-variable replaced-forms '())

(define (keep-derived-form! name)
  (let ((value (value-at-top name)))
    (when (%is? 'syntax value) (set! replaced-forms (%cons (%cons name value) replaced-forms)))))

(define-inline (keyword-value name env)
  (let* ((value (%car (find-binding name env)))
         (entry (and (object? value) (for-expander? value) (find-entry name replaced-forms))))
    (if entry (%cdr entry) value)))
