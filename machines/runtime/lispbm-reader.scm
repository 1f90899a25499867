;;; lispBM's literals, and its backquote, which is rewritten as it is read.

(used for-each-form)

(define-inline (name->datum symbol) (if (%eq? symbol 'nil) '() symbol))

;; There are no vectors, and a string is a constant. So no datum is a run of cells, and any collector will do.
(define (make-literal-string characters) (or skipping (%make 'text (pack characters) '())))
(define-inline (make-literal-vector items) (fail-plainly "read error: lispBM has no vectors"))

(define (after-prefix? word first second)
  (and (%eq? (%car word) first) (pair? (%cdr word)) (%eq? (%car (%cdr word)) second) (%cdr (%cdr word))))

(define (parse-literal word)
  (cond ((after-prefix? word #\\ #\#) => parse-character)
        ((or (after-prefix? word #\0 #\x) (after-prefix? word #\0 #\X)) => parse-hexadecimal)
        (else (parse-number (without-type word)))))

;; A delimiter has not been read as part of the word.
(define (parse-character name)
  (cond ((null? name) (needed-char))
        ((null? (%cdr name)) (%car name))
        (else (look-up-word name character-names))))

(define (print-character c)
  (put-string "\\#")
  (let ((entry (find-entry c character-names)))
    (if entry (put-text (%cdr entry) #f) (put-char c))))

(define (parse-hexadecimal digits)
  (set! who 'read)
  (let next ((rest (in-lower-case digits)) (value (and (pair? digits) 0)))
    (cond ((null? rest) value)
          ((within? (%car rest) #\0 #\9) (next (%cdr rest) (add (multiply value 16) (%- (%car rest) #\0))))
          ((within? (%car rest) #\a #\f) (next (%cdr rest) (add (multiply value 16) (%- (%car rest) #\W))))
          (else #f))))

;; There is one type of integer, so a suffix that names one is dropped.
(define type-suffixes '((#\i #\2 #\8) (#\u #\2 #\8) (#\i #\3 #\2) (#\u #\3 #\2)))

(define (without-type word)
  (let next ((rest (%cdr word)) (front (%cons (%car word) '())))
    (cond ((null? rest) word)
          ((and (within? (%car front) #\0 #\9) (member rest type-suffixes)) (reverse! front))
          (else (next (%cdr rest) (%cons (%car rest) front))))))

(define-inline (abbreviated keyword datum)
  (if (%eq? keyword 'quasiquote) (backquoted datum) (list2 keyword datum)))

(define (backquoted template)
  (cond ((not (pair? template)) (quotation template))
        ((%eq? (%car template) 'unquote) (text-of-quotation template))
        ((tagged-list? (%car template) 'unquote-splicing)
         (let ((rest (backquoted (%cdr template))))
           (list3 ''append (text-of-quotation (%car template)) rest)))
        (else (let ((first (backquoted (%car template))))
                (list3 ''cons first (backquoted (%cdr template)))))))
