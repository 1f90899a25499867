
//
//   {{ "{:>8}"|format(0) }}  the stack, one slot a cell
//   {{ "{:>8}"|format(v.design.image.start) }}  the start-up image
//   {{ "{:>8}"|format(v.design.memory.heap_start) }}  the heap
