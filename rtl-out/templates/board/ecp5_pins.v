// Stand in for two of the ECP5's pin primitives in lint and simulation.

/* verilator lint_off UNUSED */
/* verilator lint_off DECLFILENAME */
/* verilator lint_off MULTITOP */

// Drives D0 while the clock is high and D1 while it is low. The real one is some whole cycles later.
module ODDRX1F #(
  parameter GSR = "ENABLED"
) (
  input  wire SCLK,
  input  wire RST,
  input  wire D0,
  input  wire D1,
  output wire Q
);

  assign Q = SCLK ? D0 : D1;

endmodule

module USRMCLK (
  input wire USRMCLKI,
  input wire USRMCLKTS
);
endmodule
