;; A patch for `--gc book`: each collection prints how many cells it has met again after moving them.

already-moved
  (assign shared (op +) (reg shared) (const 1))
  (assign new (op vector-ref) (reg the-cdrs) (reg old))
  (goto (reg relocate-continue))

end-garbage-collection
  (perform (op display) (const "met again: "))
  (perform (op print) (reg shared))
  (assign shared (const 0))
  (perform (op resume-with) (reg root) (reg the-cars))
