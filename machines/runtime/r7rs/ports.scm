;;; Ports on strings and bytevectors. The type of one says which way it goes and what it carries.
;;;
;;; An input port's contents are (block . index), and an output port's are (items, the last first . 0). Closing one
;;; replaces that number with #f.

(define console (%static 'record 'console '(() . 0)))

(define input-parameter (%static 'record 'parameter (%static 'pair console identity/object)))
(define output-parameter (%static 'record 'parameter (%static 'pair console identity/object)))
(define error-parameter (%static 'record 'parameter (%static 'pair console identity/object)))

(define (current-input-port . operands) (call-parameter input-parameter operands))
(define (current-output-port . operands) (call-parameter output-parameter operands))
(define (current-error-port . operands) (call-parameter error-parameter operands))

(define (one-of-types? x types) (and (object? x) (memq (%car x) types) #t))
(define (input-port? x) (one-of-types? x '(console string-input-port bytevector-input-port)))
(define (output-port? x) (one-of-types? x '(console string-output-port bytevector-output-port)))
(define (textual-port? x) (one-of-types? x '(console string-input-port string-output-port)))
(define (binary-port? x) (one-of-types? x '(bytevector-input-port bytevector-output-port)))
(define (port? x) (or (input-port? x) (output-port? x)))

(define (port-open? port) (if (port? port) (fixnum? (%cdr (contents-of port))) (wrong-type port)))
(define (input-port-open? port) (and (port-open? port) (input-port? port)))
(define (output-port-open? port) (and (port-open? port) (output-port? port)))

(define (close-port port)
  (when (and (port-open? port) (not (%eq? port console))) (%set-cdr! (contents-of port) #f))
  unspecified)
(define (close-input-port port) (if (input-port? port) (close-port port) (wrong-type port)))
(define (close-output-port port) (if (output-port? port) (close-port port) (wrong-type port)))

(define (open-input-string string) (make-object 'string-input-port (%cons (string-copy string) 0)))
(define (open-input-bytevector x) (make-object 'bytevector-input-port (%cons (copy-range (bytes-of x) '()) 0)))
(define (open-output-string) (make-object 'string-output-port (%cons '() 0)))
(define (open-output-bytevector) (make-object 'bytevector-output-port (%cons '() 0)))
(define (get-output-string port) (list->string (reverse (%car (checked-contents port 'string-output-port)))))
(define (get-output-bytevector port)
  (list->bytevector (reverse (%car (checked-contents port 'bytevector-output-port)))))

(define (the-eof-object) eof)

(primitives current-input-port current-output-port current-error-port port? input-port? output-port? textual-port?
            binary-port? input-port-open? output-port-open? close-port close-input-port close-output-port
            open-input-string open-input-bytevector open-output-string open-output-bytevector get-output-string
            get-output-bytevector (eof-object the-eof-object))

(define-interpreted (call-with-port port f) (closing port (f port)))
(define-helper (closing port result) (close-port port) result)

;; The contents of an open port of this type, or #f for the console if that will do.
(define (open-contents port type)
  (cond ((and (%eq? port console) (memq type '(string-input-port string-output-port))) #f)
        ((%cdr (checked-contents port type)) (contents-of port))
        (else (fail-in "wrong type (the port is closed)" port))))

(define (port-among operands parameter) (if (pair? operands) (%car operands) (parameter-value parameter)))
(define (input-among operands type) (open-contents (optional operands (parameter-value input-parameter)) type))
(define (operands-after-port operands) (if (pair? operands) (%cdr operands) operands))

;;; While one of these holds a port's contents, the printer or the reader uses that instead of the console.

(define-variable sink #f)
(define-variable source #f)

(define (stop-diverting)
  (when source (abandon-form))
  (set! source #f)
  (set! file-being-read #f)
  (set! sink #f))

;;; Output.

(define-inline (put-digit code) (put-char (%as 'char code)))

(define (add-to-port! contents item) (%set-car! contents (%cons item (%car contents))))

(define (divert-output operands)
  (set! sink (open-contents (optional operands (parameter-value output-parameter)) 'string-output-port)))
(define (finish-output) (set! sink #f) unspecified)

(define (display-on x . more) (divert-output more) (display x) (finish-output))
(define (write-on x . more) (divert-output more) (write x) (finish-output))
(define (newline-on . more) (divert-output more) (newline) (finish-output))
(define (write-char c . more) (checked-char c) (divert-output more) (put-char c) (finish-output))
(define (flush-output-port . more) (port-open? (port-among more output-parameter)) unspecified)

(define (write-string string . more)
  (let ((characters (range->list (checked-string string) (operands-after-port more))))
    (set! sink (open-contents (port-among more output-parameter) 'string-output-port))
    (put-list characters)
    (finish-output)))

(define (write-simple x . more) (divert-output more) (write-labelling x '()))
(define (write-shared x . more) (divert-output more) (write-labelling x (shared-parts x)))

(define (write-labelling x entries)
  (set! quoting #t)
  (set! labels-used 0)
  (set! cycles entries)
  (print-any x)
  (set! cycles '())
  (finish-output))

;; An entry, as printer.scm has them, for each pair or vector that `x` leads to more than once.
(define (shared-parts x)
  (let next ((waiting (%cons x '())) (seen '()) (shared '()))
    (if (null? waiting)
        shared
        (let ((x (%car waiting)) (waiting (%cdr waiting)))
          (cond ((or (not (compound? x)) (find-entry x shared)) (next waiting seen shared))
                ((memq x seen) (next waiting seen (%cons (%cons x #f) shared)))
                (else (next (append-two (if (pair? x) (list2 (%car x) (%cdr x)) (block->list x)) waiting)
                            (%cons x seen)
                            shared)))))))

(define (write-u8 byte . more)
  (add-to-port! (open-contents (optional more (parameter-value output-parameter)) 'bytevector-output-port)
                (checked-byte byte))
  unspecified)

(define (write-bytevector x . more)
  (do ((contents (open-contents (port-among more output-parameter) 'bytevector-output-port))
       (rest (range->list (bytes-of x) (operands-after-port more)) (%cdr rest)))
      ((null? rest) unspecified)
    (add-to-port! contents (%car rest))))

(primitives write-char write-string write-simple write-shared write-u8 write-bytevector flush-output-port)

;;; Input.

(define (peek-in contents)
  (cond ((not contents) (peek-char))
        ((%< (%cdr contents) (block-length (%car contents))) (block-ref (%car contents) (%cdr contents)))
        (else eof)))

(define (take-from contents)
  (if contents
      (let ((item (peek-in contents)))
        (unless (eof-object? item) (%set-cdr! contents (%+ (%cdr contents) 1)))
        item)
      (next-char)))

;; Up to `count` items, or the end-of-file object if there are none left. `end` is not kept.
(define (take-several contents count end)
  (let next ((left count) (items '()))
    (let ((item (if (%eq? left 0) end (take-from contents))))
      (cond ((and (eof-object? item) (null? items)) item)
            ((or (%eq? item end) (eof-object? item)) (reverse! items))
            (else (next (%- left 1) (%cons item items)))))))

(define (checked-count count) (checked-index count 134217727))
(define (string-or-eof items) (if (eof-object? items) items (list->string items)))

(define (read-char . more) (take-from (input-among more 'string-input-port)))
(define (peek-char-on . more) (peek-in (input-among more 'string-input-port)))
(define (char-ready? . more) (or (pair? (input-among more 'string-input-port)) (not (%eq? taken entered))))
(define (read-line . more) (string-or-eof (take-several (input-among more 'string-input-port) -1 #\newline)))
(define (read-string count . more)
  (string-or-eof (take-several (input-among more 'string-input-port) (checked-count count) absent)))

(define (read-from . more)
  (set! source (input-among more 'string-input-port))
  (let ((datum (if source (read-form) (read))))
    (set! source #f)
    datum))

(define (read-u8 . more) (take-from (input-among more 'bytevector-input-port)))
(define (peek-u8 . more) (peek-in (input-among more 'bytevector-input-port)))
(define (u8-ready? . more) (pair? (input-among more 'bytevector-input-port)))

(define (read-bytevector count . more)
  (let ((bytes (take-several (input-among more 'bytevector-input-port) (checked-count count) absent)))
    (if (eof-object? bytes) bytes (list->bytevector bytes))))

(define (read-bytevector! x . more)
  (let* ((start (range-start (bytes-of x) (operands-after-port more)))
         (count (%- (range-end (bytes-of x) (operands-after-port more)) start))
         (bytes (take-several (open-contents (port-among more input-parameter) 'bytevector-input-port) count absent)))
    (if (eof-object? bytes)
        bytes
        (begin (copy-range! (bytes-of x) start (list->vector bytes) '()) (length bytes)))))

(define-fundamentals (read read-from))
(primitives read-line read-string read-u8 peek-u8 u8-ready? read-bytevector read-bytevector!)
