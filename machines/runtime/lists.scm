;;; Pairs and lists.

(used often)

(define-inline (checked-pair x) (if (pair? x) x (wrong-type x)))
(define-inline (cons a b) (%cons a b))
(define-inline (car x) (%car (checked-pair x)))
(define-inline (cdr x) (%cdr (checked-pair x)))
(define-inline (set-car! x value) (%set-car! (checked-pair x) value))
(define-inline (set-cdr! x value) (%set-cdr! (checked-pair x) value))
(define-inline (list . items) items)
(define stream-car car)
(primitives cons car cdr set-car! set-cdr! list stream-car)

;; Each longer selector is one step and a jump to a shorter one.
(define-hot (take-car x) (car x))
(define-hot (take-cdr x) (cdr x))
(define (caar x) (take-car (car x)))
(define (cadr x) (take-car (cdr x)))
(define (cdar x) (take-cdr (car x)))
(define (cddr x) (take-cdr (cdr x)))
(define (caaar x) (caar (car x)))
(define (caadr x) (caar (cdr x)))
(define (cadar x) (cadr (car x)))
(define (caddr x) (cadr (cdr x)))
(define (cdaar x) (cdar (car x)))
(define (cdadr x) (cdar (cdr x)))
(define (cddar x) (cddr (car x)))
(define (cdddr x) (cddr (cdr x)))
(define (caaaar x) (caaar (car x)))
(define (caaadr x) (caaar (cdr x)))
(define (caadar x) (caadr (car x)))
(define (caaddr x) (caadr (cdr x)))
(define (cadaar x) (cadar (car x)))
(define (cadadr x) (cadar (cdr x)))
(define (caddar x) (caddr (car x)))
(define (cadddr x) (caddr (cdr x)))
(define (cdaaar x) (cdaar (car x)))
(define (cdaadr x) (cdaar (cdr x)))
(define (cdadar x) (cdadr (car x)))
(define (cdaddr x) (cdadr (cdr x)))
(define (cddaar x) (cddar (car x)))
(define (cddadr x) (cddar (cdr x)))
(define (cdddar x) (cdddr (car x)))
(define (cddddr x) (cdddr (cdr x)))
(primitives caar cadr cdar cddr caaar caadr cadar caddr cdaar cdadr cddar cdddr
            caaaar caaadr caadar caaddr cadaar cadadr caddar cadddr
            cdaaar cdaadr cdadar cdaddr cddaar cddadr cdddar cddddr)

(define (list2 a b) (%cons a (%cons b '())))
(define (list3 a b c) (%cons a (%cons b (%cons c '()))))

;; A walk that passes more pairs than memory has cells is going round in a circle.
(define most-pairs (%layout 'memory-cells))

;; The length of a proper list, and #f for anything else.
(define-hot (proper-length items)
  (let count ((rest items) (n 0))
    (cond ((not (pair? rest)) (and (null? rest) n))
          ((%eq? n most-pairs) #f)
          (else (count (%cdr rest) (%+ n 1))))))

(define (list? x) (fixnum? (proper-length x)))
(define (length items) (or (proper-length items) (wrong-type items)))

;; Reuses the cells of `items`, which must be the caller's own.
(define-hot (reverse-onto! items tail)
  (if (pair? items)
      (let ((rest (%cdr items)))
        (%set-cdr! items tail)
        (reverse-onto! rest items))
      tail))
(define-inline (reverse! items) (reverse-onto! items '()))

(define (reverse items)
  (length items)
  (do ((rest items (%cdr rest)) (result '() (%cons (%car rest) result)))
      ((null? rest) result)))

(define (append-two items tail) (reverse-onto! (reverse items) tail))

(define (append . lists)
  (let ((lists (reverse! lists)))
    (if (null? lists)
        lists
        (do ((result (%car lists) (append-two (%car rest) result)) (rest (%cdr lists) (%cdr rest)))
            ((null? rest) result)))))

(define (list-tail items k)
  (unless (fixnum? k) (wrong-type k))
  (let drop ((items items) (left k))
    (cond ((%eq? left 0) items)
          ((and (pair? items) (%< 0 left)) (drop (%cdr items) (%- left 1)))
          (else (out-of-range k)))))

(define (list-ref items k)
  (let ((tail (list-tail items k)))
    (if (pair? tail) (%car tail) (out-of-range k))))

(define (last-pair items)
  (let walk ((pair (checked-pair items)) (left most-pairs))
    (cond ((not (pair? (%cdr pair))) pair)
          ((%eq? left 0) (wrong-type items))
          (else (walk (%cdr pair) (%- left 1))))))

(define-hot (same-text? a b)
  (cond ((not (and (pair? a) (pair? b))) (%eq? a b))
        (else (let ((first (%car a)) (rest (%cdr a)))
                (and (%eq? first (%car b)) (same-text? rest (%cdr b)))))))

;; How a search compares: #f for eq?, #t for equal? and () for eqv?. A variable, to spare a register.
(define-variable sameness #f)

(define (search key items how keyed?)
  (set! sameness how)
  (let next ((rest items) (left most-pairs))
    (cond ((null? rest) #f)
          ((or (not (pair? rest)) (%eq? left 0)) (wrong-type rest))
          (else
           (let* ((found (if keyed? (checked-pair (%car rest)) rest)) (other (%car found)))
             (if (or (%eq? key other)
                     (and sameness (if (and full? (null? sameness)) (eqv? key other) (equal? key other))))
                 found
                 (next (%cdr rest) (%- left 1))))))))

(define (memq key items) (search key items #f #f))
(define (assq key items) (search key items #f #t))
(define (member key items) (search key items #t #f))
(define (assoc key items) (search key items #t #t))
(primitives list? length reverse append list-tail list-ref last-pair equal? memq assq member assoc)

;; assq, for lists that are known to be sound.
(define (find-entry key entries)
  (and (pair? entries)
       (let ((entry (%car entries)) (rest (%cdr entries)))
         (if (%eq? (%car entry) key) entry (find-entry key rest)))))

;; The optional operand in the list `more`.
(define (optional more default)
  (cond ((null? more) default)
        ((null? (%cdr more)) (%car more))
        (else (wrong-operand-count more))))

(used always take-car take-cdr cadr cddr caddr list2 list3 proper-length length reverse-onto! reverse append-two
      list-tail same-text? search memq assq member assoc find-entry)
