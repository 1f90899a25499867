;;; Errors in a machine that has no printer: it halts, and the place where it halted tells the host what the
;;; message is and which registers hold the culprits. In a report, `absent` stands for a colon.

(define-inline (fail message culprit) (%fault message absent culprit))
(define-inline (fail-in message culprit) (%fault message 'in who absent culprit))
(define-inline (fail-with message irritants) (%fault message irritants))
(define error %fault)
(export error)
(define (%fault/procedure message . irritants) (fail-with message irritants))
(define-inline (memory-has-failed) (%fault "memory test failed"))
(define-inline (flash-has-failed) (%fault "flash test failed"))
