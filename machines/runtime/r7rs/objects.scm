;;; The types that R7RS adds share one tag. Each such object is a cell (type . contents), and the type is a symbol,
;;; or for a program's own record a pair (name . field names).

(define-inline (make-object type contents) (%make 'record type contents))
(define-inline (object? x) (%is? 'record x))
(define-inline (is-a? x type) (and (object? x) (%eq? (%car x) type)))
(define-inline (contents-of x) (%cdr x))
(define (checked-contents x type) (if (is-a? x type) (contents-of x) (wrong-type x)))

;; For those that a machine file has made before the chip starts.
(define (pair->object pair) (%as 'record (checked-pair pair)))
(export (%record pair->object))

;;; Records.

(define (make-record-type name fields) (make-object 'record-type (%cons name fields)))

(define (field-index type name)
  (let ((fields (%cdr (contents-of type))))
    (%- (length fields) (length (or (memq name fields) (bad-syntax name))))))

(define (build-record type shape values)
  (make-record type (%car shape) (%cdr shape) values))

(define (make-record type name indices values)
  (unless (%eq? (length indices) (length values)) (wrong-argument-count name (length indices) values))
  (do ((fields (make-block any-vector (length (%cdr (contents-of type))) #f))
       (indices indices (%cdr indices))
       (values values (%cdr values)))
      ((null? indices) (make-object (contents-of type) fields))
    (block-set! fields (%car indices) (%car values))))

(define (record-of? type x) (is-a? x (contents-of type)))

;; `name` is the accessor's, for an error to blame.
(define (record-fields type x name)
  (set! who name)
  (checked-contents x (contents-of type)))

(private-primitives make-record-type field-index build-record record-of? record-fields)

;; A constructor's shape is (name . indices of its fields).
(define-helper (record-constructor type name names)
  (constructor-with type (cons name (map-one (lambda (name) (field-index type name)) names '()))))
(define-helper (constructor-with type shape) (lambda values (build-record type shape values)))
(define-helper (record-predicate type) (lambda (x) (record-of? type x)))
(define-helper (record-accessor type index name) (lambda (x) (vector-ref (record-fields type x name) index)))
(define-helper (record-modifier type index name)
  (lambda (x value) (vector-set! (record-fields type x name) index value)))

(define-macro define-record-type ()
  ((_ (name option ...) constructor predicate field ...) (define-record-type name constructor predicate field ...))
  ((_ name #f predicate field ...) (define-record-type name (unused) predicate field ...))
  ((_ name constructor #f field ...) (define-record-type name constructor unused field ...))
  ((_ name (constructor given ...) predicate (field procedure ...) ...)
   (begin (define type (make-record-type 'name '(field ...)))
          (define name type)
          (define constructor (record-constructor type 'constructor '(given ...)))
          (define predicate (record-predicate type))
          (define-field type field procedure ...) ...))
  ((_ name (constructor given ...) predicate field ...) (syntax-error "a field must be a list" field ...))
  ((_ name constructor predicate (field procedure ...) ...)
   (define-record-type name (constructor field ...) predicate (field procedure ...) ...)))

(define-private-macro define-field ()
  ((_ type field) (begin))
  ((_ type field accessor) (define accessor (record-accessor type (field-index type 'field) 'accessor)))
  ((_ type field accessor modifier)
   (begin (define-field type field accessor)
          (define modifier (record-modifier type (field-index type 'field) 'modifier)))))

;;; Several values travel as one object.

(define (list->values items)
  (if (and (pair? items) (null? (%cdr items))) (%car items) (make-object 'values items)))
(define (all-values . items) (list->values items))
(define (values->list x) (if (is-a? x 'values) (contents-of x) (%cons x '())))
(primitives (values all-values))
(private-primitives values->list)

(define-interpreted (call-with-values producer consumer) (apply consumer (values->list (producer))))

;; The first item of the list in the car of `cursor`, which then moves on.
(define (take-next! cursor)
  (let ((items (%car cursor)))
    (%set-car! cursor (%cdr items))
    (%car items)))
(private-primitives take-next!)

(define-macro let-values ()
  ((_ () body ...) (let () body ...))
  ((_ ((formals exp) binding ...) body ...)
   (let ((held (values->list exp)))
     (let-values (binding ...) (apply (lambda formals body ...) held)))))

(define-macro let*-values ()
  ((_ () body ...) (let () body ...))
  ((_ ((formals exp) binding ...) body ...)
   (apply (lambda formals (let*-values (binding ...) body ...)) (values->list exp))))

(define-macro define-values ()
  ((_ (name ...) exp) (define-each (name ...) (name ...) exp))
  ((_ (name ... . rest) exp) (define-each (name ... rest) (name ... . rest) exp)))

(define-private-macro define-each ()
  ((_ (name ...) formals exp)
   (begin (define cursor (list (apply (lambda formals (list name ...)) (values->list exp))))
          (define name (take-next! cursor)) ...)))

;;; `case-lambda`.

(define (clause-for arguments shapes procedures)
  (let next ((shapes shapes) (procedures procedures))
    (when (null? shapes) (fail "wrong number of arguments" arguments))
    (let ((arity (arity-of (%car shapes))) (count (length arguments)))
      (if (if (below-zero? arity) (not (%< count (fixed-count arity))) (%eq? count arity))
          (%car procedures)
          (next (%cdr shapes) (%cdr procedures))))))
(private-primitives clause-for)

(define-helper (make-case-lambda shapes . procedures)
  (lambda arguments (apply (clause-for arguments shapes procedures) arguments)))

(define-macro case-lambda ()
  ((_ (formals body ...) ...) (make-case-lambda '(formals ...) (lambda formals body ...) ...)))

;;; Printing.

(define (print-object x)
  (let ((type (%car x)) (contents (contents-of x)))
    (cond ((%eq? type 'bytevector) (put-string "#u8") (print-any (block->list contents)))
          ((%eq? type 'values)
           (do ((rest contents (%cdr rest))) ((null? rest))
             (unless (%eq? rest contents) (put-char #\space))
             (print-any (if (circular? (%car rest) #f 0) '... (%car rest)))))
          (else (put-string "#<")
                (print-symbol (if (pair? type) (%car type) type))
                (when (%eq? type 'error)
                  (put-char #\space)
                  (print-atom (%car contents)))
                (put-char #\>)))))
