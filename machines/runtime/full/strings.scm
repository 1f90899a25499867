;;; Characters and mutable strings.

(define-inline (checked-char c) (if (char? c) c (wrong-type c)))
(define-inline (code-point? n) (and (within? n 0 #x10ffff) (not (within? n #xd800 #xdfff))))

(define (char->integer c) (datum-of (checked-char c)))
(define (integer->char n)
  (cond ((not (exact-integer? n)) (wrong-type n))
        ((and (fixnum? n) (code-point? n)) (%as 'char n))
        (else (out-of-range n))))

;; The capitals of ASCII, Latin-1, Greek and Cyrillic whose small letters are 32 further on.
(define (capital-code? code)
  (or (within? code 65 90)
      (and (%< 127 code)
           (or (and (within? code #xc0 #xde) (not (%eq? code #xd7)))
               (and (within? code #x391 #x3a9) (not (%eq? code #x3a2)))
               (within? code #x410 #x42f)))))

(define (char-upper-case? c) (capital-code? (char->integer c)))
(define (char-lower-case? c) (capital-code? (%- (char->integer c) 32)))
(define (char-downcase c) (if (char-upper-case? c) (%as 'char (%+ c 32)) c))
(define (char-upcase c) (if (char-lower-case? c) (%as 'char (%- c 32)) c))
(define (char-alphabetic? c) (or (char-upper-case? c) (char-lower-case? c)))
(define (char-numeric? c) (digit? (checked-char c)))
(define (char-whitespace? c)
  (if (%< (checked-char c) #\space) (within? c #\tab #\return) (blank? c)))

(define (char-order a b) (%- (checked-char a) (checked-char b)))
(define (char-ci-order a b) (%- (char-downcase a) (char-downcase b)))

(define any-string (%word 'string 0))
(define-inline (checked-string x) (if (%is? 'string x) x (wrong-type x)))

(define (make-string size . more) (make-block any-string size (checked-char (optional more #\space))))
(define-inline (string-length string) (block-length (checked-string string)))
(define (string-ref string index) (block-ref string (checked-index index (string-length string))))
(define (string-set! string index c) (block-set! string (checked-index index (string-length string)) (checked-char c)))
(define (string-fill! string c) (block-fill! (checked-string string) (checked-char c)))
(define (string->list string) (block->list (checked-string string)))

(define (list->string characters)
  (length characters)
  (do ((rest characters (%cdr rest))) ((null? rest) (list->block any-string characters))
    (checked-char (%car rest))))
(define (string . characters) (list->string characters))

;; Gives the index in `to` after the last character copied.
(define (copy-characters! to at from start end)
  (do ((at at (%+ at 1)) (index start (%+ index 1))) ((%eq? index end) at)
    (block-set! to at (block-ref from index))))

(define (substring string start end)
  (checked-index start (%+ (checked-index end (%+ (string-length string) 1)) 1))
  (let ((part (make-block any-string (%- end start) 0)))
    (copy-characters! part 0 string start end)
    part))
(define (string-copy string) (substring string 0 (string-length string)))

(define (string-append . strings)
  (let ((joined (do ((rest strings (%cdr rest)) (size 0 (add size (string-length (%car rest)))))
                    ((null? rest) (make-block any-string size 0)))))
    (do ((rest strings (%cdr rest)) (at 0 (copy-characters! joined at (%car rest) 0 (block-length (%car rest)))))
        ((null? rest) joined))))

(define (strings-order a b fold-case?)
  (let ((a-size (string-length a)) (b-size (string-length b)))
    (let next ((index 0))
      (if (or (%eq? index a-size) (%eq? index b-size))
          (%- a-size b-size)
          (let* ((x (block-ref a index)) (y (block-ref b index))
                 (order (if fold-case? (char-ci-order x y) (%- x y))))
            (if (%eq? order 0) (next (%+ index 1)) order))))))
(define (string-order a b) (strings-order a b #f))
(define (string-ci-order a b) (strings-order a b #t))

(define (symbol->string symbol) (list->string (text->list (%cdr (if (symbol? symbol) symbol (wrong-type symbol))))))
(define (string->symbol string) (intern (pack (string->list string))))

(primitives char->integer integer->char char-upper-case? char-lower-case? char-upcase char-downcase
            char-alphabetic? char-numeric? char-whitespace? make-string string string-length string-ref string-set!
            string-fill! string->list list->string substring string-copy string-append symbol->string string->symbol)

(define-comparisons char char-order)
(define-comparisons char-ci char-ci-order)
(define-comparisons string string-order)
(define-comparisons string-ci string-ci-order)
