;;; MIT Scheme's hash tables, and the book's `put` and `get`.
;;;
;;; A table's contents are (how count . buckets), where `how` is as `search` in lists.scm takes it. The collector moves
;;; things, so a hash cannot depend on an address: keys that are known only by their identity share a bucket.

(define first-bucket-count 8)

(define (new-table how) (make-object 'hash-table (%cons how (%cons 0 (make-block any-vector first-bucket-count '())))))
(define (make-equal-hash-table . ignored) (new-table #t))
(define (make-strong-eqv-hash-table . ignored) (new-table '()))

(define-inline (table-parts table) (checked-contents table 'hash-table))

(define-inline (mixed hash word) (%+ (low-product hash 31) (datum-of word)))

;; Looks at no more than `depth` levels of a list, so that it ends on a circle too.
(define (hash-of x depth)
  (cond ((not (%is? 'pointer x)) (datum-of x))
        ((symbol? x) (hash-of (%cdr x) 8))
        ((%is? 'boxed-number x) (mixed (hash-of (%car x) 2) (hash-of (%cdr x) 2)))
        ((%< depth 1) 0)
        ((pair? x) (mixed (hash-of (%car x) (half depth)) (hash-of (%cdr x) (%- depth 1))))
        ((%is? 'string x)
         (do ((index 0 (%+ index 1)) (hash 0 (mixed hash (block-ref x index)))) ((%eq? index (block-length x)) hash)))
        ((and (vector? x) (%< 0 (block-length x))) (hash-of (block-ref x 0) (%- depth 1)))
        (else 0)))

;; The number of buckets is a power of two.
(define (bucket-index parts key)
  (let ((hash (hash-of key (if (null? (%car parts)) 0 8))))
    (%and (%xor hash (shift-right hash 9)) (%- (block-length (cddr parts)) 1))))

(define (table-entry table key)
  (let ((parts (table-parts table)))
    (search key (block-ref (cddr parts) (bucket-index parts key)) (%car parts) #t)))

(define (add-entry! parts entry)
  (let ((index (bucket-index parts (%car entry))))
    (block-set! (cddr parts) index (%cons entry (block-ref (cddr parts) index)))))

(define (entries-of parts)
  (do ((rest (block->list (cddr parts)) (%cdr rest)) (entries '() (append-two (%car rest) entries)))
      ((null? rest) entries)))

(define (hash-table-count table) (cadr (table-parts table)))

(define (hash-table-set! table key value)
  (let ((entry (table-entry table key)) (parts (table-parts table)))
    (cond (entry (%set-cdr! entry value))
          (else (when (%eq? (cadr parts) (block-length (cddr parts))) (grow-table! parts))
                (add-entry! parts (%cons key value))
                (%set-car! (%cdr parts) (%+ (cadr parts) 1))))
    unspecified))

;; The old buckets stand until the new are whole, in case memory runs out.
(define (grow-table! parts)
  (let ((larger (%cons (%car parts) (%cons 0 (make-block any-vector (twice (block-length (cddr parts))) '())))))
    (do ((rest (entries-of parts) (%cdr rest))) ((null? rest) (%set-cdr! (%cdr parts) (cddr larger)))
      (add-entry! larger (%car rest)))))

(define (hash-table-delete! table key)
  (let ((entry (table-entry table key)) (parts (table-parts table)))
    (when entry
      (let ((index (bucket-index parts key)))
        (do ((rest (block-ref (cddr parts) index) (%cdr rest))
             (kept '() (if (%eq? (%car rest) entry) kept (%cons (%car rest) kept))))
            ((null? rest) (block-set! (cddr parts) index kept))))
      (%set-car! (%cdr parts) (%- (cadr parts) 1)))
    unspecified))

(define (hash-table-ref/default table key default)
  (let ((entry (table-entry table key)))
    (if entry (%cdr entry) default)))

(define (hash-table->alist table)
  (do ((rest (entries-of (table-parts table)) (%cdr rest)) (copies '() (%cons (%cons (caar rest) (cdar rest)) copies)))
      ((null? rest) copies)))

(primitives make-equal-hash-table make-strong-eqv-hash-table hash-table-count hash-table-set! hash-table-delete!
            hash-table-ref/default hash-table->alist)
(private-primitives table-entry)

(define-interpreted (hash-table-keys table) (map-one car (hash-table->alist table) '()))
(define-interpreted (hash-table-values table) (map-one cdr (hash-table->alist table) '()))

;; `more` may have a procedure to call if the key is missing, and then one to call with its value.
(define-interpreted (hash-table-ref table key . more) (value-of-entry (table-entry table key) key more))
(define-helper (value-of-entry entry key more)
  (if entry
      (if (< (length more) 2) (cdr entry) ((cadr more) (cdr entry)))
      (if (if (null? more) #f (car more)) ((car more)) (error "out of range in hash-table-ref:" key))))

(define-interpreted (hash-table-update! table key f . more)
  (hash-table-set! table key (f (value-of-entry (table-entry table key) key more))))
(define-interpreted (hash-table-update!/default table key f default)
  (hash-table-set! table key (f (hash-table-ref/default table key default))))

;;; The table of section 2.4.3.

(define-variable operation-table #f)

(define (put-operation operation type item)
  (unless operation-table (set! operation-table (new-table #t)))
  (hash-table-set! operation-table (list2 operation type) item))

(define (get-operation operation type)
  (and operation-table (hash-table-ref/default operation-table (list2 operation type) #f)))

(primitives (put put-operation) (get get-operation))
