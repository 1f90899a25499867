;;; Packed text, and the table of symbols. The packing is described in the datapath crate's text.rs.

(used for-each-form)

(define-inline (packs? c) (%< c #\x1ff))

(define (pack characters)
  (let next ((rest characters) (packed '()))
    (cond ((null? rest) (reverse! packed))
          ((packs? (%car rest))
           ;; The scale goes 1, 2^9, 2^18 and then wraps below zero.
           (let fill ((rest rest) (word 0) (scale 1))
             (if (and (pair? rest) (packs? (%car rest)) (not (below-zero? scale)))
                 (let ((digit (%+ (datum-of (%car rest)) 1)) (rest (%cdr rest)))
                   (fill rest (%+ word (low-product digit scale)) (low-product scale 512)))
                 (next rest (%cons word packed)))))
          (else (next (%cdr rest) (%cons (%car rest) packed))))))

(define (text->list text)
  (let next ((text text) (word 0) (backwards '()))
    (cond ((char? word) (next text 0 (%cons word backwards)))
          ((not (%eq? word 0))
           (next text
                 (if full? (shift-right word 9) (unsigned-quotient word 512))
                 (%cons (%as 'char (%- (%and word 511) 1)) backwards)))
          ((pair? text) (next (%cdr text) (%car text) backwards))
          (else (reverse! backwards)))))

;; The first of `entries` whose cdr is `text`, or #f. A symbol is such an entry.
(define (find-text text entries)
  (and (pair? entries)
       (let ((entry (%car entries)) (rest (%cdr entries)))
         (if (same-text? (%cdr entry) text) entry (find-text text rest)))))

;; Symbols made since reset. Those of the image need no list: they lie side by side.
(define buckets (%cells bucket-count))

(define-inline (bucket-of text)
  (if (%eq? bucket-count 1)
      buckets
      (let mix ((rest text) (hash 0))
        (if (pair? rest)
            (let ((word (%car rest)) (rest (%cdr rest)))
              (mix rest (low-product (%+ hash word) 102333219)))
            (begin (%do 'multiply hash bucket-count)
                   (%+ (datum-of buckets) (%in 'product-high)))))))

(define (intern text)
  (let ((bucket (bucket-of text)))
    (or (find-text text (%car bucket))
        ;; A cell does not know its tag, so symbols with a special one are listed.
        (find-text text tagged-symbols)
        (let scan ((address (%layout 'image-start)))
          (cond ((%eq? address (%layout 'symbols-end))
                 (let ((symbol (%make 'symbol absent text)))
                   (%set-car! bucket (%cons symbol (%car bucket)))
                   symbol))
                ((same-text? (%cdr address) text) (%as 'symbol address))
                (else (scan (%+ address 1))))))))

;; A symbol whose global value is `value`, or #f.
(define (symbol-with-value value)
  (let scan ((address (%layout 'image-start)))
    (cond ((%eq? address (%layout 'symbols-end))
           (let next ((bucket (datum-of buckets)))
             (and (%< bucket (%+ (datum-of buckets) bucket-count))
                  (or (find-entry value (%car bucket)) (next (%+ bucket 1))))))
          ((%eq? (%car address) value) (%as 'symbol address))
          (else (scan (%+ address 1))))))

(used seldom symbol-with-value)
