;;; Names, and what they mean where they stand. expander.scm says how these give hygiene.
;;;
;;; An identifier is a symbol or an alias. An alias stands in a macro's output for a name of its template. It has a
;;; symbol's tag, so that derived forms take it for a name, and points to (mark . (identifier . scope of the macro)).
;;;
;;; A scope is a list of frames, each a list of (identifier . meaning). A meaning is a macro, or the symbol that the
;;; expanded code has for a variable.

(used often)

;; No program can put a label in a symbol's cell.
(define-inline (alias? identifier) (%is? 'label (%car identifier)))
(define-inline (make-alias identifier scope) (%make 'symbol (%word 'label 0) (%cons identifier scope)))

(define (root-symbol identifier)
  (if (alias? identifier) (root-symbol (%car (%cdr identifier))) identifier))

;; It prints as the identifier does, and is no other symbol.
(define (fresh-symbol identifier) (%make 'symbol absent (%cdr (root-symbol identifier))))

(define-inline (basic-keyword? symbol) (not (or (%is? 'plain-symbol symbol) (%is? 'keyword symbol))))

(define (keeps-meaning? symbol)
  (or (basic-keyword? symbol) (memq symbol '(else => quasiquote unquote unquote-splicing))))

(define (named? x symbol) (and (symbol? x) (%eq? (root-symbol x) symbol)))

;;; Scopes. That of the top level ends in #f, and that of a library in ().

(define-inline (top-scope) (%cons '() #f))
(define-inline (inner-scope outer) (%cons '() outer))
(define-inline (top-level? scope) (not (%cdr scope)))

(define-hot (value-at-top symbol) (%car (find-binding symbol (get-global-environment))))
(define (set-at-top! symbol value) (define-variable! symbol value (get-global-environment)))

;; What only the expander understands. A link is the value of a name that has been imported.
(define (for-expander? value) (or (is-a? value 'macro) (is-a? value 'special-form) (is-a? value 'link)))

(define (meaning-of identifier scope)
  (cond ((pair? scope)
         (let ((entry (find-entry identifier (%car scope))))
           (if entry (%cdr entry) (meaning-of identifier (%cdr scope)))))
        ((alias? identifier) (meaning-of (%car (%cdr identifier)) (%cdr (%cdr identifier))))
        (else (let ((value (value-at-top identifier)))
                (cond ((is-a? value 'link) (set! must-rewrite? #t) (contents-of value))
                      (else identifier))))))

;; The macro, the special form or the transformer of a derived form that `x` is or names, or #f.
(define (syntax-of x scope)
  (let* ((meaning (if (symbol? x) (and (not (basic-keyword? x)) (meaning-of x scope)) x))
         (value (if (symbol? meaning) (value-at-top meaning) meaning)))
    (and (or (%is? 'syntax value) (is-a? value 'macro) (is-a? value 'special-form)) value)))

(define (global-name? identifier scope) (and (top-level? scope) (not (alias? identifier))))

(define (bind-identifier! identifier meaning scope)
  (when (global-name? identifier scope) (keep-derived-form! identifier))
  (cond ((not (global-name? identifier scope)) (%set-car! scope (%cons (%cons identifier meaning) (%car scope))))
        ((symbol? meaning) (set-at-top! identifier (make-object 'link meaning)))
        (else (set-at-top! identifier meaning))))

;; Makes the identifier a variable of the innermost frame, unless it is one already. Gives the symbol for it.
(define (declare-variable! identifier scope)
  (let ((entry (find-entry identifier (%car scope))))
    (cond ((global-name? identifier scope)
           (let ((old (value-at-top identifier)))
             (when (or (%is? 'syntax old) (for-expander? old)) (set-at-top! identifier absent)))
           identifier)
          ((and entry (symbol? (%cdr entry))) (%cdr entry))
          (else (let ((symbol (fresh-symbol identifier)))
                  (bind-identifier! identifier symbol scope)
                  symbol)))))

;;; Data. What has no alias in it stays the same object, and only the reader can have made a circle.

(define (without-aliases x) (if (circular? x #f 0) x (strip-aliases x)))

(define (strip-aliases x)
  (cond ((symbol? x) (root-symbol x))
        ((pair? x)
         (let* ((first (strip-aliases (%car x))) (rest (strip-aliases (%cdr x))))
           (if (and (%eq? first (%car x)) (%eq? rest (%cdr x))) x (%cons first rest))))
        ((vector? x)
         (let* ((items (block->list x)) (stripped (strip-aliases items)))
           (if (%eq? stripped items) x (list->vector stripped))))
        (else x)))
