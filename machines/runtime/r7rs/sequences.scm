;;; What R7RS adds for lists, strings, vectors and bytevectors. A bytevector's contents are a vector.

;;; `range` is the list of a procedure's optional start and end.

(define (range-end block range)
  (let ((size (block-length block)))
    (if (pair? range) (checked-index (optional (%cdr range) size) (%+ size 1)) size)))

(define (range-start block range)
  (if (pair? range) (checked-index (%car range) (%+ (range-end block range) 1)) 0))

(define (range->list block range)
  (let ((start (range-start block range)))
    (do ((index (%- (range-end block range) 1) (%- index 1)) (items '() (%cons (block-ref block index) items)))
        ((%< index start) items))))

(define (copy-range block range)
  (let* ((start (range-start block range)) (end (range-end block range)) (copy (make-block block (%- end start) 0)))
    (copy-characters! copy 0 block start end)
    copy))

(define (fill-range! block value range)
  (do ((index (range-start block range) (%+ index 1)) (end (range-end block range))) ((%eq? index end) unspecified)
    (block-set! block index value)))

;; The two may overlap, so the range is copied first.
(define (copy-range! to at from range)
  (let ((part (copy-range from range)))
    (checked-index at (%+ (%- (block-length to) (block-length part)) 1))
    (copy-characters! to at part 0 (block-length part))
    unspecified))

(define (first-of-more more) (if (pair? more) (%car more) (wrong-operand-count more)))

;;; Lists.

(define (make-list size . more) (block->list (make-block any-vector size (optional more unspecified))))
(define (list-set! items index value)
  (let ((pair (list-tail items index)))
    (if (pair? pair) (%set-car! pair value) (out-of-range index))))
(primitives make-list list-set!)

(define-helper (member-by x items same?)
  (if (null? items) #f (if (same? x (car items)) items (member-by x (cdr items) same?))))
(define-helper (assoc-by x entries same?)
  (if (null? entries) #f (if (same? x (caar entries)) (car entries) (assoc-by x (cdr entries) same?))))

;;; Strings.

(define (string-part string . range) (copy-range (checked-string string) range))
(define (substring-from string start . more) (copy-range (checked-string string) (%cons start more)))
(define (string-part->list string . range) (range->list (checked-string string) range))
(define (string->vector string . range) (list->vector (range->list (checked-string string) range)))
(define (fill-string-part! string c . range) (fill-range! (checked-string string) (checked-char c) range))
(define (string-copy! to at . more)
  (copy-range! (checked-string to) at (checked-string (first-of-more more)) (%cdr more)))

(define (decimal-digit c) (and (char-numeric? c) (%- c #\0)))

(primitives (string-copy string-part) (substring substring-from) (string->list string-part->list) string->vector
            (string-fill! fill-string-part!) string-copy! (digit-value decimal-digit) (char-foldcase char-downcase))

(define-interpreted (string-map f x . y) (list->string (apply map f (map-one string->list (cons x y) '()))))
(define-interpreted (string-for-each f x . y) (apply for-each f (map-one string->list (cons x y) '())))
(define-interpreted (string-upcase x) (string-map char-upcase x))
(define-interpreted (string-downcase x) (string-map char-downcase x))
(define-global string-foldcase string-downcase/object)

;;; Vectors.

(define (vector-copy vector . range) (copy-range (checked-vector vector) range))
(define (vector-part->list vector . range) (range->list (checked-vector vector) range))
(define (vector->string vector . range) (list->string (range->list (checked-vector vector) range)))
(define (fill-vector-part! vector value . range) (fill-range! (checked-vector vector) value range))
(define (vector-copy! to at . more)
  (copy-range! (checked-vector to) at (checked-vector (first-of-more more)) (%cdr more)))

(primitives vector-copy (vector->list vector-part->list) vector->string (vector-fill! fill-vector-part!) vector-copy!)

(define-interpreted (vector-map f x . y) (list->vector (apply map f (map-one vector->list (cons x y) '()))))
(define-interpreted (vector-for-each f x . y) (apply for-each f (map-one vector->list (cons x y) '())))
(define-interpreted (vector-append . x) (list->vector (apply append (map-one vector->list x '()))))

;;; Bytevectors.

(define (bytevector? x) (is-a? x 'bytevector))
(define (bytes-of x) (checked-contents x 'bytevector))
(define (checked-byte x) (checked-index x 256))

(define (list->bytevector bytes)
  (length bytes)
  (do ((rest bytes (%cdr rest))) ((null? rest) (make-object 'bytevector (list->vector bytes)))
    (checked-byte (%car rest))))

(define (bytevector . bytes) (list->bytevector bytes))
(define (bytevector->list x) (block->list (bytes-of x)))
(define (make-bytevector size . more)
  (make-object 'bytevector (make-block any-vector size (checked-byte (optional more 0)))))
(define (bytevector-length x) (block-length (bytes-of x)))
(define (bytevector-u8-ref x index) (vector-ref (bytes-of x) index))
(define (bytevector-u8-set! x index byte) (vector-set! (bytes-of x) index (checked-byte byte)))
(define (bytevector-copy x . range) (make-object 'bytevector (copy-range (bytes-of x) range)))
(define (bytevector-copy! to at . more) (copy-range! (bytes-of to) at (bytes-of (first-of-more more)) (%cdr more)))

(define (string->utf8 string . range)
  (do ((rest (range->list (checked-string string) range) (%cdr rest))
       (bytes '() (let ((code (datum-of (%car rest))))
                    (if (%< code #x80) (%cons code bytes) (encoded-onto code #xc0 #xe0 bytes)))))
      ((null? rest) (list->bytevector (reverse! bytes)))))

;; As `put-encoded` does.
(define (encoded-onto code lead limit bytes)
  (let* ((high (shift-right code 6)) (first (%+ high lead)))
    (%cons (%+ (%and code 63) #x80)
           (if (%< first limit) (%cons first bytes) (encoded-onto high limit (if (%eq? limit #xe0) #xf0 #xf8) bytes)))))

(define (utf8->string x . range)
  ;; `owed` counts the bytes that `code` still lacks.
  (let next ((rest (range->list (bytes-of x) range)) (code 0) (owed 0) (characters '()))
    (if (null? rest)
        (if (%eq? owed 0) (list->string (reverse! characters)) (wrong-type x))
        (let* ((byte (%car rest))
               (continues? (within? byte #x80 #xbf))
               (left (cond (continues? (%- owed 1)) ((%< byte #x80) 0) ((%< byte #xe0) 1) ((%< byte #xf0) 2) (else 3)))
               (code (cond (continues? (%+ (shift-left code 6) (%and byte 63)))
                           ((%eq? left 0) byte)
                           (else (%and byte (shift-right 63 left))))))
          (when (or (%eq? continues? (%eq? owed 0)) (%< #xf4 byte)) (wrong-type x))
          (next (%cdr rest) code left (if (%eq? left 0) (%cons (integer->char code) characters) characters))))))

(primitives bytevector? bytevector make-bytevector bytevector-length bytevector-u8-ref bytevector-u8-set!
            bytevector-copy bytevector-copy! string->utf8 utf8->string)
(private-primitives list->bytevector bytevector->list)

(define-interpreted (bytevector-append . x) (list->bytevector (apply append (map-one bytevector->list x '()))))

(define (equal-bytevectors? a b) (and (bytevector? a) (bytevector? b) (equal? (contents-of a) (contents-of b))))
