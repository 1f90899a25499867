;;; What R7RS adds to the reader: datum labels, bytevectors and the folding of case. Racket's `#%name` is a symbol.

;; A (number . datum) for each label of the datum being read. Until that is whole, the entry stands for it.
(define-variable datum-labels '())
(define-variable latest-label 0)

(define-inline (begins-more-hash? c) (or (digit? c) (memq c '(#\% #\! #\u #\U))))

;; The token that the character after `#` begins.
(define (read-more-hash)
  (if (digit? (peek-char))
      (read-label)
      (let ((word (read-word #\#)))
        (cond (skipping #f)
              ((%eq? (cadr word) #\%) (intern (pack word)))
              ((%eq? (cadr word) #\!) (set-folding! (current-source) (look-up-word word directives)) gap)
              ((and (equal? (cddr word) '(#\8)) (%eq? (peek-char) #\()) (punctuation #\u))
              (else (look-up-word word '()))))))

;;; A directive holds for the rest of its source: a port's contents, the host's number for a file, or #t for the console.

(define directives `(,(%static 'pair 'fold (%text "#!fold-case")) ,(%static 'pair 'keep (%text "#!no-fold-case"))))
(define-variable folding-sources '())
(define-variable file-being-read #f)

(define (current-source) (or source file-being-read #t))

(define (set-folding! which directive)
  (do ((rest folding-sources (%cdr rest))
       (kept (if (%eq? directive 'fold) (%cons which '()) '())
             (if (%eq? (%car rest) which) kept (%cons (%car rest) kept))))
      ((null? rest) (set! folding-sources kept))))

(define (name->datum symbol)
  (if (and (pair? folding-sources) (memq (current-source) folding-sources))
      (do ((rest (text->list (%cdr symbol)) (%cdr rest)) (folded '() (%cons (char-downcase (%car rest)) folded)))
          ((null? rest) (intern (pack (reverse! folded)))))
      symbol))

;;; Labels.

(define (read-label)
  (let next ((number 0))
    (cond ((and (digit? (peek-char)) (%< number 10000000)) (next (%+ (low-product number 10) (%- (next-char) #\0))))
          ((take-char? #\=) (set! latest-label number) (punctuation #\=))
          ((and (take-char? #\#) (find-entry number datum-labels)) => %cdr)
          (else (read-error "read error: unknown label" number) #f))))

(define (read-labelled)
  (let ((entry (%cons latest-label #f)) (stand-in (make-object 'label #f)))
    (%set-cdr! entry stand-in)
    (set! datum-labels (%cons entry datum-labels))
    (let ((datum (read-datum)))
      (when (%eq? datum stand-in) (fail "read error: a label stands for itself" (%car entry)))
      (do ((rest datum-labels (%cdr rest))) ((null? rest))
        (when (%eq? (cdar rest) stand-in) (%set-cdr! (%car rest) datum)))
      (replace-within! datum stand-in)
      datum)))

;; Puts `root` wherever it has `stand-in`. Labels inside it may have made circles already.
(define (replace-within! root stand-in)
  (define (replaced x) (if (%eq? x stand-in) root x))
  (let next ((waiting (%cons root '())) (seen '()))
    (when (pair? waiting)
      (let ((x (%car waiting)) (waiting (%cdr waiting)))
        (cond ((or (not (compound? x)) (memq x seen)) (next waiting seen))
              (else
               (let ((parts (if (pair? x) (list2 (%car x) (%cdr x)) (block->list x))))
                 (if (pair? x)
                     (begin (%set-car! x (replaced (%car x))) (%set-cdr! x (replaced (%cdr x))))
                     (do ((index 0 (%+ index 1))) ((%eq? index (block-length x)))
                       (block-set! x index (replaced (block-ref x index)))))
                 ;; Only what has a label can be met twice.
                 (next (append-two parts waiting) (if (has-label? x) (%cons x seen) seen)))))))))

(define (has-label? datum)
  (let next ((rest datum-labels))
    (and (pair? rest) (or (%eq? (cdar rest) datum) (next (%cdr rest))))))

(define (make-literal-bytevector items)
  (do ((rest items (%cdr rest))) ((null? rest) (list->bytevector items))
    (unless (and (pair? rest) (fixnum? (%car rest)) (within? (%car rest) 0 255))
      (fail "read error: a bytevector holds only bytes" items))))

;; After a backslash, a string goes on past the end of its line and the blanks round that.
(define (continues-line? c)
  (and (or (%eq? c #\newline) (%eq? c #\space) (%eq? c #\tab))
       (let next ((has-ended? (%eq? c #\newline)))
         (cond ((or (take-char? #\space) (take-char? #\tab)) (next has-ended?))
               ((and (not has-ended?) (take-char? #\newline)) (next #t))
               (has-ended? #t)
               (else (read-error "read error: unknown escape" c) #t)))))
