;;; Libraries. One's variables are globals under symbols of their own, and to import one is to give it a name.

;; Each is (name . exports), and an export is (symbol . meaning).
(define-variable libraries '())

(define (expand-library form)
  (let* ((scope (inner-scope '()))
         (declarations (chosen-declarations (%cdr (from-first form)) '()))
         (body (begin (import! (declared 'import declarations) scope)
                      (expand-body (declared 'begin declarations) scope)))
         (exports (exported (declared 'export declarations) scope)))
    (set! libraries (%cons (%cons (without-aliases (cadr form)) exports) libraries))
    (make-begin (append-two body (%cons acknowledgement '())))))

;; Conses the declarations on to `found`, with each `cond-expand` replaced by those that it chooses.
(define (chosen-declarations declarations found)
  (if (null? declarations)
      found
      (let* ((declaration (head declarations)) (kind (head declaration)))
        (chosen-declarations
         (%cdr declarations)
         (cond ((named? kind 'cond-expand) (chosen-declarations (chosen-clause (%cdr declaration)) found))
               ((includes? kind) (%cons (make-begin (included-forms kind (%cdr declaration))) found))
               ((named? kind 'include-library-declarations)
                (chosen-declarations (included-forms kind (%cdr declaration)) found))
               ((or (named? kind 'export) (named? kind 'import) (named? kind 'begin)) (%cons declaration found))
               (else (bad-syntax declaration)))))))

;; The operands of all the declarations of one kind. `declarations` has the last first.
(define (declared kind declarations)
  (do ((rest declarations (%cdr rest))
       (operands '() (if (named? (caar rest) kind) (append-two (cdar rest) operands) operands)))
      ((null? rest) operands)))

(define (exported specifications scope)
  (if (null? specifications)
      '()
      (let* ((item (%car specifications))
             (inner (name-in (if (pair? item) (%car (from-first item)) item) item))
             (outer (name-in (if (pair? item) (assignment-value item) item) item))
             (meaning (meaning-of inner scope)))
        (when (and (%eq? meaning inner) (%eq? (value-at-top inner) absent)) (no-value inner absent))
        (%cons (%cons (root-symbol outer) meaning) (exported (%cdr specifications) scope)))))

;;; Importing.

(define (import! sets scope)
  (do ((sets (without-aliases sets) (%cdr sets))) ((null? sets))
    (do ((rest (import-set (%car sets)) (%cdr rest))) ((null? rest))
      (unless (%eq? (caar rest) (cdar rest)) (bind-identifier! (caar rest) (cdar rest) scope)))))

(define (import-set set)
  (unless (and (list? set) (pair? set)) (bad-syntax set))
  (if (and (pair? (%cdr set)) (pair? (cadr set)))
      (let ((kind (%car set)) (exports (import-set (cadr set))) (names (cddr set)))
        (do ((rest exports (%cdr rest))
             (kept '() (let ((name (imported-name (caar rest) kind names)))
                         (if name (%cons (%cons name (cdar rest)) kept) kept))))
            ((null? rest) kept)))
      (or (exports-of set) (fail "unknown library" set))))

;; What an import set of this kind makes of a name, or #f if it leaves it out.
(define (imported-name name kind operands)
  (cond ((%eq? kind 'only) (and (memq name operands) name))
        ((%eq? kind 'except) (and (not (memq name operands)) name))
        ((%eq? kind 'prefix) (symbol-append (head operands) name))
        ((%eq? kind 'rename) (let ((pair (assq name operands))) (if pair (name-in (cadr pair) pair) name)))
        (else (bad-syntax kind))))

(define (exports-of name)
  (cond ((assoc name libraries) => %cdr)
        ((tagged-list? name 'scheme) (built-in-exports))
        (else #f)))

;; Each of the standard libraries has every built-in name.
(define (built-in-exports)
  (do ((address (%layout 'image-start) (%+ address 1))
       (exports '() (let ((symbol (or (find-text (%cdr address) tagged-symbols) (%as 'symbol address))))
                      (if (%eq? (value-at-top symbol) absent) exports (%cons (%cons symbol symbol) exports)))))
      ((%eq? address (%layout 'symbols-end)) exports)))

;;; `cond-expand`.

(define feature-list '(r7rs exact-closed exact-rational ratios ieee-float eceval))
(define (features) (list-copy feature-list))
(primitives features)

(define (chosen-clause clauses)
  (cond ((null? clauses) clauses)
        ((feature-holds? (without-aliases (head (head clauses)))) (%cdr (%car clauses)))
        (else (chosen-clause (%cdr clauses)))))

(define (feature-holds? requirement)
  (cond ((not (pair? requirement)) (or (%eq? requirement 'else) (memq requirement feature-list)))
        ((%eq? (%car requirement) 'library) (exports-of (text-of-quotation requirement)))
        ((%eq? (%car requirement) 'not) (not (feature-holds? (text-of-quotation requirement))))
        ((not (memq (%car requirement) '(and or))) (bad-syntax requirement))
        (else (let next ((rest (%cdr requirement)) (wants-all? (%eq? (%car requirement) 'and)))
                (cond ((null? rest) wants-all?)
                      ((feature-holds? (head rest)) (or (not wants-all?) (next (%cdr rest) wants-all?)))
                      (else (and (not wants-all?) (next (%cdr rest) wants-all?))))))))

;;; There is one environment for `eval`.

(define (the-only-environment . ignored) the-global-environment)
(primitives (environment the-only-environment) (interaction-environment the-only-environment)
            (scheme-report-environment the-only-environment) (null-environment the-only-environment)
            (the-environment the-only-environment))
