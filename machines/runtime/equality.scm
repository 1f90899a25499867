;;; `equal?`, which ends on circular data too.
;;;
;;; Two data are equal unless some walk through both finds a difference, so two parts that are met again may be
;;; taken as equal. Each path watches for its own return by Brent's method: its landmark holds the two parts that it
;;; passed when `depth` last reached a power of two. That ends any one cycle, but not a knot of several. So once a
;;; cycle has been seen, each two cars or elements that are entered are recorded, and not entered again.

(used often)

;; All the landmarks of one comparison share a record. Its car is #f, and after the first cycle a list of (a . b).
(define-inline (make-landmark a b record) (%cons a (%cons b record)))
(define-inline (at-landmark? landmark a b) (and (%eq? (%car landmark) a) (%eq? (%car (%cdr landmark)) b)))
(define-inline (record-of landmark) (%cdr (%cdr landmark)))

;; Short paths need no landmarks of their own.
(define first-depth 8)

(define-inline (alike-compounds? a b) (if (pair? a) (pair? b) (and full? (vector? a) (vector? b))))

(define (equal? a b)
  (cond ((%eq? a b) #t)
        ((alike-compounds? a b) (equal-compounds? a b (make-landmark #f #f (%cons #f '())) first-depth))
        (else (equal-atoms? a b))))

(define-inline (equal-tails? a b landmark depth)
  (if (and (alike-compounds? a b) (not (%eq? a b))) (equal-compounds? a b landmark depth) (equal? a b)))

(define (equal-compounds? a b landmark depth)
  (if (at-landmark? landmark a b)
      (let ((record (record-of landmark)))
        (unless (%car record) (%set-car! record '()))
        #t)
      (let* ((deeper (%+ depth 1))
             (landmark (if (%eq? (%and depth deeper) 0) (make-landmark a b (record-of landmark)) landmark)))
        (if (and full? (not (pair? a)))
            (equal-vectors? a b landmark deeper)
            (let ((first (%car a)) (rest (%cdr a)))
              (cond ((%eq? first (%car b)) (equal-tails? rest (%cdr b) landmark deeper))
                    ((%eq? rest (%cdr b)) (equal-cars? a b landmark deeper))
                    (else (and (equal-cars? a b landmark deeper)
                               (equal-tails? (%cdr a) (%cdr b) landmark deeper)))))))))

;; Apart from its caller, to spare two registers.
(define-hot (equal-cars? a b landmark depth) (equal-parts? (%car a) (%car b) landmark depth))

(define-hot (equal-parts? a b landmark depth)
  (if (alike-compounds? a b)
      (let* ((record (record-of landmark)) (met (%car record)))
        (if met
            (let look ((rest met))
              (cond ((null? rest)
                     (%set-car! record (%cons (%cons a b) (%car record)))
                     (equal-compounds? a b landmark first-depth))
                    ((and (%eq? (%car (%car rest)) a) (%eq? (%cdr (%car rest)) b)) #t)
                    (else (look (%cdr rest)))))
            (equal-compounds? a b landmark depth)))
      (equal? a b)))

(define-inline (equal-atoms? a b)
  (and (%is? 'text a) (%is? 'text b) (same-text? (%car a) (%car b))))
