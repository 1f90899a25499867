;;; The reader: characters to tokens to data.
;;;
;;; After an error, even a full heap or stack, the rest of the form is read again as tokens with `skipping` set.
;;; That needs neither memory nor recursion.

(used for-each-form)

(define-variable open-lists 0)
;; The quote mark that would close the string being read, or #f.
(define-variable open-quote #f)
(define-variable skipping #f)

(define (read-error message culprit)
  (unless skipping (fail message culprit)))

(define (abandon-form)
  (set! open-lists 0)
  (set! open-quote #f)
  (set! skipping #f))

(define-inline (finish-form)
  (set! skipping #t)
  (let ((mark open-quote))
    (when mark (read-quoted mark)))
  (do () ((%< open-lists 1)) (read-token))
  (leave-file)
  (abandon-form))

;;; Tokens. A token is a datum, or a piece of punctuation: its character under another tag.

(define-inline (punctuation c) (%as 'syntax c))
(define-inline (punctuation? token) (%is? 'syntax token))
(define-inline (is? token c) (%eq? token (punctuation c)))
;; What stands for a comment that has been passed.
(define gap (%word 'syntax #\space))

;; Also true of the end of input. The others are the no-break, typographic and zero-width spaces.
(define (blank? c)
  (or (%< c #\!)
      (and (%< #\x7f c)
           (or (%eq? c #\xa0) (within? c #\x2000 #\x200b) (%eq? c #\x3000) (%eq? c #\xfeff)))))

(define-inline (opener? c) (or (%eq? c #\() (%eq? c #\[)))
(define-inline (closer? c) (or (%eq? c #\)) (%eq? c #\])))

(define (skip-line)
  (let ((c (peek-char)))
    (unless (or (%eq? c #\newline) (eof-object? c))
      (next-char)
      (skip-line))))

(define (skip-blanks)
  (let ((c (peek-char)))
    (cond ((%eq? c #\;) (skip-line) (skip-blanks))
          ((eof-object? c) unspecified)
          ((blank? c) (next-char) (skip-blanks)))))

(define (take-char? c)
  (and (%eq? (peek-char) c) (next-char)))

(define (keep c characters)
  (if skipping characters (%cons c characters)))

;; The characters from `c` up to a delimiter.
(define (read-word c)
  (let next ((characters (keep c '())))
    (let ((c (peek-char)))
      (if (or (opener? c) (closer? c) (%eq? c #\") (%eq? c #\;) (blank? c))
          (reverse! characters)
          (next (keep (next-char) characters))))))

(define-failure (unexpected-end)
  (abandon-form)
  (fail-plainly "read error: the input ends inside a form"))

;; Inside a form, the input must not end.
(define (needed-char)
  (let ((c (next-char)))
    (if (eof-object? c) (unexpected-end) c)))

(define escapes '((#\n . #\newline) (#\t . #\tab) (#\r . #\return) (#\a . #\x7) (#\b . #\x8)
                  (#\\ . #\\) (#\" . #\") (#\| . #\|)))

(define (read-quoted mark)
  (set! open-quote mark)
  (let next ((characters '()))
    (let ((c (needed-char)))
      (cond ((%eq? c open-quote) (set! open-quote #f) (reverse! characters))
            ((%eq? c #\\)
             (let ((c (needed-char)))
               (next (if (and r7rs? (continues-line? c)) characters (keep (read-escape c) characters)))))
            (else (next (keep c characters)))))))

(define-inline (read-escape c)
  (let ((escape (find-entry c escapes)))
    (cond (escape (%cdr escape))
          ((and full? (%eq? c #\x)) (read-hex-escape))
          (else (read-error "read error: unknown escape" c) c))))

(define (read-token)
  (skip-blanks)
  (let ((c (needed-char)))
    (cond ((opener? c) (set! open-lists (%+ open-lists 1)) (punctuation c))
          ((closer? c) (set! open-lists (%- open-lists 1)) (punctuation c))
          ((%eq? c #\") (make-literal-string (read-quoted c)))
          ((%eq? c #\#) (read-hash))
          ((%eq? c #\,) (punctuation (or (take-char? #\@) c)))
          ((or (%eq? c #\') (%eq? c #\`) (within? c #\x2018 #\x201d)) (punctuation c))
          ((and full? (%eq? c #\|)) (let ((name (read-quoted c))) (or skipping (intern (pack name)))))
          (else
           (let ((word (read-word c)))
             (cond (skipping #f)
                   ((and (%eq? (%car word) #\.) (null? (%cdr word))) (punctuation #\.))
                   (else (or (parse-literal word) (name->datum (intern (pack word)))))))))))

;; Another dialect replaces these.
(define-inline (parse-literal word) (parse-number word))
(define-inline (name->datum symbol) symbol)
(define-inline (abbreviated keyword datum) (list2 keyword datum))

(define (make-literal-string characters)
  (or skipping (%make 'text (pack characters) '())))

(define hash-words
  `(,(%static 'pair #t (%text "#t")) ,(%static 'pair #f (%text "#f"))
    ,(%static 'pair #t (%text "#true")) ,(%static 'pair #f (%text "#false"))
    ,(%static 'pair gap (%text "#lang"))))

(define character-names
  `(,(%static 'pair #\space (%text "space")) ,(%static 'pair #\newline (%text "newline"))
    ,(%static 'pair #\tab (%text "tab")) ,(%static 'pair #\return (%text "return"))
    . ,more-character-names))
(define more-character-names '())

;; Only ASCII has a meaning in the syntax.
(define (in-lower-case word)
  (let next ((rest word) (backwards '()))
    (if (pair? rest)
        (let ((c (%car rest)) (rest (%cdr rest)))
          (next rest (%cons (if (within? c #\A #\Z) (%xor c 32) c) backwards)))
        (reverse! backwards))))

;; What a word means according to `entries`, whatever its case.
(define (look-up-word word entries)
  (let ((entry (find-text (pack (in-lower-case word)) entries)))
    (cond (entry (%car entry))
          ((and full? (read-other-word word entries)))
          (else (read-error "read error: unknown # syntax" (make-literal-string word)) #f))))

(define-inline (read-hash)
  (cond ((take-char? #\|) (skip-block-comment) gap)
        ((take-char? #\;) (punctuation #\;))
        ((%eq? (peek-char) #\() (punctuation #\#))
        ((and r7rs? (begins-more-hash? (peek-char))) (read-more-hash))
        ((take-char? #\\)
         (let ((word (read-word (needed-char))))
           (cond (skipping #f)
                 ((null? (%cdr word)) (%car word))
                 (else (look-up-word word character-names)))))
        (else
         (let ((token (look-up-word (read-word #\#) hash-words)))
           (when (%eq? token gap) (skip-line))
           token))))

(define-inline (skip-block-comment)
  (let next ((depth 1))
    (unless (%eq? depth 0)
      (let ((c (needed-char)))
        (next (cond ((and (%eq? c #\|) (take-char? #\#)) (%- depth 1))
                    ((and (%eq? c #\#) (take-char? #\|)) (%+ depth 1))
                    (else depth)))))))

;;; Data.

(define abbreviations
  '((#\' . quote) (#\` . quasiquote) (#\, . unquote) (#\@ . unquote-splicing)))

(define-failure (unexpected token)
  (fail "read error: unexpected" (make-literal-string (%cons (%as 'char token) '()))))

;; The datum that `token` begins, or `gap` after a comment.
(define (read-item token)
  (if (punctuation? token)
      (let ((c (%as 'char token)))
        (cond ((%eq? token gap) token)
              ((%eq? c #\() (read-list (punctuation #\))))
              ((%eq? c #\[) (read-list (punctuation #\])))
              ((or (closer? c) (%eq? c #\.)) (unexpected token))
              ((and r7rs? (%eq? c #\=)) (read-labelled))
              (else
               (let ((datum (read-datum)))
                 (cond ((find-entry c abbreviations) => (lambda (entry) (abbreviated (%cdr entry) datum)))
                       ((%eq? c #\;) gap)
                       ((%eq? c #\#) (make-literal-vector datum))
                       ((and r7rs? (%eq? c #\u)) (make-literal-bytevector datum))
                       (else (fail-plainly "read error: a curly quote mark; write ' or \" instead")))))))
      token))

(define-inline (make-literal-vector items)
  (fail-plainly "read error: vectors need the full language"))

(define (read-datum)
  (let ((item (read-item (read-token))))
    (if (%eq? item gap) (read-datum) item)))

;; After the dot, `tail` is the datum that follows it.
(define (read-list closer)
  (let next ((items '()) (tail absent))
    (let ((token (read-token)))
      (cond ((%eq? token closer) (reverse-onto! items (if (%eq? tail absent) '() tail)))
            ((and (is? token #\.) (pair? items) (%eq? tail absent)) (next items (read-datum)))
            (else
             (let ((item (read-item token)))
               (cond ((%eq? item gap) (next items tail))
                     ((%eq? tail absent) (next (%cons item items) tail))
                     (else (fail-plainly "read error: only one datum may follow a dot")))))))))

;; The next datum, or the end-of-file object. At the prompt, the status port shows when the form begins.
(define (read-form)
  (when r7rs? (set! datum-labels '()))
  (skip-blanks)
  (or (take-char? eof)
      (begin
        (when (and evaluator? (in-phase? prompting)) (enter-phase reading))
        (note-form-in-file)
        (let ((item (read-item (read-token))))
          (cond ((%eq? item gap)
                 (when (and evaluator? (in-phase? reading)) (enter-phase prompting))
                 (read-form))
                (else item))))))

(used often read-quoted)
(used seldom read-error abandon-form)
