;;; `load`. A host that serves files types one at the chip, a form at a time, in place of the user.
;;;
;;; The chip asks for that in messages, which docs/interface.md describes. Each lies between two bytes that UTF-8 never
;;; has, so no program can print one.

(used for-each-form)

;; Whether this form at the prompt has begun a load.
(define-variable loading? #f)

;; A host shows itself by a byte that people do not type. It sends no carriage return, which a terminal's Enter does.
(define-variable host-listens? #f)
(define host-mark 31)
(define-inline (notice-host byte) (when (%eq? byte host-mark) (set! host-listens? #t)))
(define-inline (forget-host) (set! host-listens? #f) (set! loading? #f))

(define (tell-host kind x)
  (%do 'send #xfe)
  (%do 'send kind)
  (display x)
  (%do 'send #xff))

;; What has been typed and not read goes back to the host, up to an end of input that it types for the purpose.
(define (switch-input kind x)
  (tell-host kind x)
  (let next ()
    (let ((c (next-char)))
      (tell-host #\u c)
      (unless (eof-object? c) (next)))))

;; Reads one datum from the source that the message names.
(define (ask-host kind x)
  (unless host-listens? (fail "cannot load from a plain terminal; use eceval connect" x))
  (set! loading? #t)
  (switch-input kind x)
  (let ((datum (read-form)))
    (switch-input #\b (eof-object? datum))
    datum))

(define-inline (note-form-in-file) (when loading? (tell-host #\f #f)))
;; An error may have come while a file had the input.
(define-inline (leave-file) (when loading? (switch-input #\b #f)))
(define-inline (end-loading) (when loading? (set! loading? #f) (tell-host #\p #f)))

;; Gives the host's number for the file.
(define (open-file kind name)
  (set! who 'load)
  (unless (string? name) (wrong-type name))
  (let ((answer (ask-host kind name)))
    (if (fixnum? answer) answer (fail-with cannot-load (list2 name answer)))))
(define cannot-load "cannot load")

(define-inline (next-form file) (ask-host #\n file))
(private-primitives open-file next-form)

(define-interpreted (load x) (load-from (open-file #\o x)))
(define-helper (load-from f) (load-rest f (next-form f)))
(define-helper (load-rest f x) (if (not (eof-object? x)) (begin (eval x) (load-from f))))

(used seldom open-file)
