;;; Characters to and from the byte streams: UTF-8, line ends, echo and the editing of a line.

(used for-each-form)

(define (put-char c)
  (cond ((and r7rs? sink) (add-to-port! sink c))
        ((%< #\x7f c) (put-encoded (datum-of c) #xc0 #xe0))
        (else (when (%eq? c #\newline) (%do 'send #\return))
              (%do 'send c))))

;; Sends `code` as UTF-8. A first byte from `lead` up to `limit` says that one more follows.
(define (put-encoded code lead limit)
  (let* ((high (unsigned-quotient code 64))
         (last (%+ (%in 'remainder) #x80))
         (first (%+ high lead)))
    (if (%< first limit)
        (%do 'send first)
        (put-encoded high limit (if (%eq? limit #xe0) #xf0 #xf8)))
    (%do 'send last)))

;; The status port tells prompts, headings and echoes from a program's output.
(define (decorate string)
  (%do 'set-decoration 1)
  (put-string string)
  (%do 'set-decoration 0))

(define (echo byte)
  (%do 'set-decoration 1)
  (%do 'send byte)
  (%do 'set-decoration 0))

;;; Typed characters wait in a ring. Those from `taken` to `entered` are the reader's; those from there to
;;; `typed` can still be rubbed out. The three only ever count up.

(define ring-size 128)
(define-variable taken 0)
(define-variable entered 0)
(define-variable typed 0)
(define-inline (ring-slot count) (%+ (%and count (%- ring-size 1)) (%layout 'line-buffer)))

;; Stands in the ring where the serial port has lost bytes.
(define lost absent)

;; boot-program.scm replaces these.
(define booting? #f)
(define-inline (stop-booting) unspecified)

;; load.scm replaces these.
(define-inline (notice-host byte) unspecified)
(define-inline (forget-host) unspecified)
(define-inline (note-form-in-file) unspecified)
(define-inline (leave-file) unspecified)
(define-inline (end-loading) unspecified)

(define (peek-char)
  (let ((count taken))
    (cond ((and r7rs? source) (peek-in source))
          ((%eq? count entered) (if booting? (type-boot-char) (edit-line)) (peek-char))
          (else (%car (ring-slot count))))))

(define (next-char)
  (if (and r7rs? source)
      (take-from source)
      (let ((c (peek-char)))
        (set! taken (%+ taken 1))
        (when (%eq? c lost) (read-error "read error: input was lost on the serial line" absent))
        c)))

(define-inline (discard-input)
  (let ((count typed))
    (set! entered count)
    (set! taken count)
    (set! pending nothing-pending)
    (stop-booting)
    (when reads? (abandon-form))))

(define end-of-input 4)
(define bell 7)
(define backspace 8)
(define line-feed 10)
(define carriage-return 13)
(define literal-next 22)
(define escape-byte 27)
(define delete-byte 127)

;; What the last byte has begun, if it changes the meaning of the next. A control character stands for itself.
(define-variable pending nothing-pending)
(define nothing-pending 0)
(define in-control-sequence 1)
(define in-control-string 2)

;; Takes one byte from the input stream.
(define-inline (edit-line)
  (let ((byte (%in 'receive)) (begun pending))
    (set! pending nothing-pending)
    (notice-host byte)
    (cond ((%< delete-byte byte) (take-encoded byte))
          ((%eq? begun literal-next) (type-byte byte byte))
          ((or (%eq? byte literal-next) (%eq? byte escape-byte)) (set! pending byte))
          ((%eq? byte end-of-input) (end-line eof))
          ((or (%eq? byte backspace) (%eq? byte delete-byte)) (rub-out))
          ((%eq? byte carriage-return) (set! pending byte) (forget-host) (type-line-end))
          ((%eq? byte line-feed) (unless (%eq? begun carriage-return) (type-line-end)))
          ((not (skip-escaped byte begun)) (type-byte byte byte)))))

;; Arrows, function keys and a terminal's reports come as the escape sequences of ECMA-48, which are no part of a
;; program. Gives #f if `byte` belongs to none. After a lone press of Escape, a digit or a parenthesis does not.
(define-inline (skip-escaped byte begun)
  (let ((c (%as 'char byte)))
    (define (go-on state) (set! pending state) #t)
    (cond ((%< c #\space) (and (%eq? byte bell) (%eq? begun in-control-string)))
          ((%eq? begun escape-byte)
           (cond ((or (%eq? c #\[) (%eq? c #\O)) (go-on in-control-sequence))
                 ((or (%eq? c #\]) (%eq? c #\P)) (go-on in-control-string))
                 (else (%< #\? c))))
          ;; The Linux console's function keys have a second bracket.
          ((%eq? begun in-control-sequence) (or (and (%< #\? c) (not (%eq? c #\[))) (go-on begun)))
          (else (and (%eq? begun in-control-string) (go-on begun))))))

(define (type-line-end)
  (echo carriage-return)
  (echo line-feed)
  (end-line #\newline))

(define (type-byte byte code)
  (echo byte)
  (type-char (%as 'char code)))

;; A line longer than the ring is handed to the reader from its front.
(define (type-char c)
  (let ((count typed))
    (%set-car! (ring-slot count) c)
    (set! typed (%+ count 1))
    (let ((first entered))
      (when (%eq? (%- count first) (%- ring-size 2))
        (set! entered (%+ first 1))))))

(define (end-line c)
  (type-char c)
  (set! entered typed))

(define-inline (rub-out)
  (let ((count typed))
    (unless (%eq? count entered)
      (set! typed (%- count 1))
      (echo backspace)
      (echo 32)
      (echo backspace))))

;; The first byte of a sequence begins a character, and each further one extends it.
(define-inline (take-encoded byte)
  (cond ((%< #xf7 byte) (type-char lost))
        ((%< #xbf byte) (type-byte byte (%and byte (if (%< byte #xe0) #x1f #x0f))))
        ((not (%eq? typed entered))
         (let ((count (%- typed 1)))
           (set! typed count)
           (type-byte byte (%+ (low-product (datum-of (%car (ring-slot count))) 64) (%- byte #x80)))))))

(used seldom put-encoded)
