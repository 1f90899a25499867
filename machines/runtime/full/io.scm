;;; What the full language adds to the reader and the printer.

(used often)

(define (make-literal-string characters) (or skipping (list->block any-string characters)))

(define more-character-names
  `(,(%static 'pair #\x0 (%text "null")) ,(%static 'pair #\x7 (%text "alarm")) ,(%static 'pair #\x8 (%text "backspace"))
    ,(%static 'pair #\x1b (%text "escape")) ,(%static 'pair #\x7f (%text "delete"))))

(define (hex->char digits)
  (let* ((size (parse-natural digits 16)) (code (and size (make-integer #f size))))
    (and (fixnum? code) (code-point? code) (%as 'char code))))

(define (read-other-word word entries)
  (if (%eq? entries hash-words)
      (parse-numeral word 10 '())
      (and (%eq? (char-downcase (%car word)) #\x) (hex->char (%cdr word)))))

(define (read-hex-escape)
  (let next ((digits '()))
    (if (digit-value (peek-char) 16)
        (next (keep (next-char) digits))
        (or (and (take-char? #\;) (hex->char (reverse! digits)))
            (read-error "read error: unknown escape" #\x)))))

(define (put-characters string mark)
  (if (%is? 'text string)
      (put-text (%car string) mark)
      (do ((index 0 (%+ index 1))) ((%eq? index (block-length string)))
        (put-escaped (block-ref string index) mark))))

(define (put-control c) (put-string "\\x") (put-hex (datum-of c)) (put-char #\;))

(define (print-symbol symbol)
  (let ((mark (and quoting (needs-bars? (text->list (%cdr symbol))) #\|)))
    (when mark (put-char mark))
    (put-text (%cdr symbol) mark)
    (when mark (put-char mark))))

(define (needs-bars? name)
  (or (null? name)
      (starts-with? name #\#)
      (and (starts-with? name #\.) (null? (%cdr name)))
      (let next ((rest name))
        (if (null? rest)
            (parse-number name)
            (or (blank? (%car rest))
                (memq (%car rest) '(#\( #\) #\[ #\] #\" #\; #\' #\` #\, #\|))
                (next (%cdr rest)))))))

;;; The console is the only port.

(define (the-console) 'console)
(define (port? x) (%eq? x 'console))
(define (check-port more) (let ((port (optional more 'console))) (unless (port? port) (wrong-type port))))
(define (display-on x . more) (check-port more) (display x))
(define (write-on x . more) (check-port more) (write x))
(define (newline-on . more) (check-port more) (newline))
(define (write-char c . more) (check-port more) (display (checked-char c)))
(define (read-char . more) (check-port more) (next-char))
(define (peek-char-on . more) (check-port more) (peek-char))
(define (char-ready? . more) (check-port more) (not (%eq? taken entered)))
(primitives (current-input-port the-console) (current-output-port the-console) (input-port? port?) (output-port? port?)
            (display display-on) (write write-on) (newline newline-on) write-char read-char (peek-char peek-char-on)
            char-ready?)

(used seldom hex->char read-hex-escape put-control)
(used for-each-form put-characters display-on write-on newline-on print-symbol needs-bars?)
