;;; The derived forms of the full language: case, do and quasiquote.

(used often)

(define-derived case expand-case)
(define-derived do expand-do)
(define-derived quasiquote expand-quasiquote)

(define (expand-case operands)
  (let next ((rest (%cdr (piece operands))) (clauses '()))
    (if (null? rest)
        (list2 (list3 'lambda hidden-parameters (expand-clauses (reverse! clauses))) (%car operands))
        (let* ((clause (piece (%car (piece rest))))
               (data (%car clause))
               (body (piece (%cdr clause)))
               (test (cond ((%eq? data 'else) data)
                           ((proper-length data) (list3 memv/quoted hidden-name (quotation data)))
                           (else (malformed))))
               (actions (if (%eq? (%car body) '=>) (%cons (list2 (sole (%cdr body)) hidden-name) '()) body)))
          (next (%cdr rest) (%cons (%cons test actions) clauses))))))

(define hidden-loop (%static 'symbol absent (%text "do")))

(define (expand-do operands)
  (let next ((rest (%car (piece operands))) (bindings '()) (steps '()))
    (if (null? rest)
        (let* ((exit (piece (%car (piece (%cdr operands)))))
               (commands (%cdr (%cdr operands)))
               (again (%cons (%cons hidden-loop (reverse! steps)) '())))
          (unless (proper-length commands) (malformed))
          (expand-let (list3 hidden-loop
                             (reverse! bindings)
                             (make-if (%car exit)
                                      (if (null? (%cdr exit)) nothing (body->exp (%cdr exit)))
                                      (sequence->exp (append-two commands again))))))
        (let* ((variable (piece (%car (piece rest)))) (name (%car variable)) (more (piece (%cdr variable))))
          (next (%cdr rest)
                (%cons (list2 name (%car more)) bindings)
                (%cons (if (null? (%cdr more)) name (sole (%cdr more))) steps))))))

(define (expand-quasiquote operands) (template->exp (sole operands) 0))

(define (marked? x keyword) (and (tagged-list? x keyword) (pair? (%cdr x)) (null? (%cdr (%cdr x)))))

;; `depth` counts the quasiquotes between here and the outermost.
(define (template->exp template depth)
  (define (nested depth) (join-templates template (quotation (%car template)) (template->exp (%cdr template) depth)))
  (cond ((vector? template) (list2 list->vector/quoted (template->exp (vector->list template) depth)))
        ((not (pair? template)) (quotation template))
        ((marked? template 'quasiquote) (nested (%+ depth 1)))
        ((or (marked? template 'unquote) (marked? template 'unquote-splicing))
         (cond ((%< 0 depth) (nested (%- depth 1)))
               ((%eq? (%car template) 'unquote) (%car (%cdr template)))
               (else (malformed))))
        ((and (%eq? depth 0) (marked? (%car template) 'unquote-splicing))
         (list3 append/quoted (%car (%cdr (%car template))) (template->exp (%cdr template) depth)))
        (else (let ((first (template->exp (%car template) depth)))
                (join-templates template first (template->exp (%cdr template) depth))))))

;; A part with nothing to fill in stays one constant.
(define (join-templates template first rest)
  (define (is-quotation? exp datum) (and (marked? exp 'quote) (%eq? (%car (%cdr exp)) datum)))
  (if (and (is-quotation? first (%car template)) (is-quotation? rest (%cdr template)))
      (quotation template)
      (list3 cons/quoted first rest)))
