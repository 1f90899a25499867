;;; write and display.

(used for-each-form)

;; How strings and characters are printed: #f bare, and else so that they read back.
(define-variable quoting #f)
;; An entry (datum . label) for each datum that contains itself. The label is #f until it has been printed.
(define-variable cycles '())
(define-variable labels-used 0)

(define (write x) (print-datum x #t) unspecified)
(define (display x) (print-datum x #f) unspecified)
(define (newline) (put-char #\newline) unspecified)
(define (print x) (write x) (newline))
(primitives write display newline)
(export print)

(define (print-datum x quote?)
  (set! quoting quote?)
  (set! cycles '())
  (when (circular? x #f 0)
    (set! labels-used 0)
    (find-cycles x '()))
  (print-any x)
  (set! cycles '()))

(define-inline (compound? x) (or (pair? x) (and full? (%is? 'vector x))))

;; Brent's method along each path from the root: `landmark` is the datum passed at the last power of two.
(define (circular? x landmark depth)
  (and (compound? x)
       (or (%eq? x landmark)
           (let* ((deeper (%+ depth 1))
                  (landmark (if (%eq? (%and depth deeper) 0) x landmark)))
             (if (and full? (not (pair? x)))
                 (circular-vector? x landmark deeper)
                 (or (circular? (%car x) landmark deeper) (circular? (%cdr x) landmark deeper)))))))

;; Slower, and so only for data that is known to be circular. `path` has an entry for each datum above `x`.
(define (find-cycles x path)
  (when (and (compound? x) (not (find-entry x cycles)))
    (let ((entry (find-entry x path)))
      (if entry
          (set! cycles (%cons entry cycles))
          (let ((path (%cons (%cons x #f) path)))
            (if (and full? (not (pair? x)))
                (find-cycles (vector->list x) path)
                (begin (find-cycles (%car x) path) (find-cycles (%cdr x) path))))))))

(define (print-any x)
  (if (compound? x)
      (let ((entry (find-entry x cycles)))
        (cond ((not entry) (print-compound x))
              ((%cdr entry) (print-label entry #\#))
              (else (let ((label labels-used))
                      (%set-cdr! entry label)
                      (set! labels-used (%+ label 1)))
                    (print-label entry #\=)
                    (print-compound x))))
      (print-atom x)))

(define (print-label entry mark)
  (put-char #\#)
  (print-natural (%cdr entry))
  (put-char mark))

(define (print-compound x)
  (if (and full? (not (pair? x)))
      (print-vector x)
      (let next ((x x) (before #\())
        (put-char before)
        (print-any (%car x))
        (let ((rest (%cdr x)))
          (if (and (pair? rest) (not (find-entry rest cycles)))
              (next rest #\space)
              (begin (unless (null? rest)
                       (put-string " . ")
                       (print-any rest))
                     (put-char #\))))))))

;; How the words of each remaining tag are printed.
(define fixed-names
  `((() . "()") (#f . "#f") (#t . "#t") (,unspecified . "#<unspecified>") (,unassigned . "*unassigned*")
    (,eof . "#<eof>") (,(%word 'closure 0) . "#<procedure>") (,(%word 'promise 0) . "#<promise>")))

(define (print-atom x)
  (cond ((fixnum? x)
         (when (below-zero? x) (put-char #\-))
         (print-natural (magnitude x)))
        ((symbol? x) (print-symbol (if r7rs? (root-symbol x) x)))
        ((and r7rs? (object? x)) (print-object x))
        ((string? x) (if quoting (print-quoted x) (put-string x)))
        ((char? x) (if quoting (print-character x) (put-char x)))
        ((and full? (%is? 'boxed-number x)) (print-boxed-number x))
        ((find-entry (%retag 0 x) fixed-names) => (lambda (entry) (put-string (%cdr entry))))
        ((procedure? x)
         (put-string "#<primitive ")
         (put-text (%cdr (primitive-name x)) #f)
         (put-char #\>))
        ((and (not evaluator?) (find-entry x (%labels)))
         => (lambda (entry) (put-string "#<label ") (put-text (%cdr entry) #f) (put-char #\>)))
        (else (print-other x))))

(define-inline (print-other x) (put-string (if (%is? 'global-environment x) "#<global-environment>" "#<object>")))
(define-inline (print-symbol x) (put-text (%cdr x) #f))

(define (print-natural n)
  (let* ((high (unsigned-quotient n 10)) (digit (%+ (%in 'remainder) 48)))
    (unless (%eq? high 0) (print-natural high))
    (put-digit digit)))
(define-inline (put-digit code) (%do 'send code))

(define (print-character c)
  (put-string "#\\")
  (let ((entry (find-entry c character-names)))
    (cond (entry (put-text (%cdr entry) #f))
          ((and full? (%< c #\space)) (put-char #\x) (put-hex (datum-of c)))
          (else (put-char c)))))

(define-inline (print-quoted string)
  (put-char #\")
  (put-characters string #\")
  (put-char #\"))

(define (put-string string) (put-characters string #f))
(define-inline (put-characters string mark) (put-text (%car string) mark))

;; With `mark`, the text stands between two such marks, and is escaped to suit.
(define (put-text text mark)
  (when (pair? text)
    (let ((word (%car text)) (rest (%cdr text)))
      (if (char? word)
          (put-char word)
          (let next ((word word))
            (let ((more (unsigned-quotient word 512)))
              (put-escaped (%as 'char (%- (%in 'remainder) 1)) mark)
              (unless (%eq? more 0) (next more)))))
      (put-text rest mark))))

(define (put-escaped c mark)
  (let ((escape (and mark (or (%< c #\space) (%eq? c mark) (%eq? c #\\)) (escape-for c))))
    (when escape (put-char #\\))
    (if (and full? mark (not escape) (%< c #\space)) (put-control c) (put-char (or escape c)))))

(define-inline (escape-for c)
  (let next ((rest escapes))
    (and (pair? rest)
         (let ((entry (%car rest)) (rest (%cdr rest)))
           (if (%eq? (%cdr entry) c) (%car entry) (next rest))))))

(used often put-escaped print-character)
(used seldom find-cycles print-label)
