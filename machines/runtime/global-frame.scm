;;; For a machine whose own operations walk an environment to its end, as the book's `lookup-variable-value` does.
;;; They cannot see a value that lies in a symbol, so here the global environment is a frame like any other.

(define-global-frame global-frames end-of-frames)
(define-inline (get-global-environment) global-frames)

(export (the-global-environment global-frames))
