/* fib and tak, as the Scheme programs have them. A write to the port prints its value and the cycle. */

static volatile int *const port = (int *)0x10000000;

static int fib(int n) { return n < 2 ? n : fib(n - 1) + fib(n - 2); }

static int tak(int x, int y, int z) {
  return y < x ? tak(tak(x - 1, y, z), tak(y - 1, z, x), tak(z - 1, x, y)) : z;
}

/* Volatile, so that the compiler cannot work the answers out. */
static volatile int operands[] = {20, 18, 12, 6};

void run(void) {
  *port = 0;
  *port = fib(operands[0]);
  *port = tak(operands[1], operands[2], operands[3]);
}

__asm__(".section .init, \"ax\"\n.global _start\n_start: call run\nebreak\n.text");
