// Yosys leaves this before a pin that the chip sometimes drives, and nextpnr packs it into the pin's own cell.
module \$_TBUF_ (
  input  wire A,
  input  wire E,
  output wire Y
);

  assign Y = E ? A : 1'bz;

endmodule
