// Gowin's two-way pins, block RAMs and multipliers, in the modes that Yosys puts them in. Any other mode is refused when
// the model is built: its parameter is unknown, or it asks for the module `unmodelled`, which does not exist.

module IOBUF (
  input  wire I, OEN,
  output wire O,
  inout  wire IO
);

  assign IO = OEN ? 1'bz : I;
  assign O = IO;

endmodule

{% include "cells/block_ram.v" %}
{%- for (single, dual, semi_dual, byte) in [("SP", "DPB", "SDPB", 8), ("SPX9", "DPX9B", "SDPX9B", 9)] %}
{%- let contents = format!("parameter [{}:0] {}", 32 * byte - 1, self::rows("INIT_RAM_", " = 0")) %}
{%- let layout = format!(".BYTE_BITS({byte}), .PAIR_BITS({}), .INIT_BITS({}), .INIT({{{}}})", 2 * byte, 2048 * byte, self::rows("INIT_RAM_", "")) %}

module {{ single }} #(
  parameter BIT_WIDTH = {{ 4 * byte }}, BLK_SEL = 0, READ_MODE = 0, WRITE_MODE = 0, RESET_MODE = "SYNC",
  {{ contents }}
) (
  input  wire        CLK, CE, OCE, WRE, RESET,
  input  wire [2:0]  BLKSEL,
  input  wire [13:0] AD,
  input  wire [{{ 4 * byte - 1 }}:0] DI,
  output wire [{{ 4 * byte - 1 }}:0] DO
);

  if (READ_MODE != 0) unmodelled mode ();

  block_ram #(.WIDTH_A(BIT_WIDTH), .ON_WRITE_A(WRITE_MODE), {{ layout }}) ram (
    .clk_a(CLK), .enable_a(CE && BLKSEL == BLK_SEL), .write_a(WRE), .reset_a(RESET),
    .address_a(AD), .in_a(DI), .out_a(DO),
    .clk_b(CLK), .enable_b(1'b0), .write_b(1'b0), .reset_b(1'b0), .address_b(14'd0), .in_b(36'd0), .out_b()
  );

endmodule

module {{ dual }} #(
  parameter BIT_WIDTH_0 = {{ 2 * byte }}, BLK_SEL_0 = 0, READ_MODE0 = 0, WRITE_MODE0 = 0,
  parameter BIT_WIDTH_1 = {{ 2 * byte }}, BLK_SEL_1 = 0, READ_MODE1 = 0, WRITE_MODE1 = 0, RESET_MODE = "SYNC",
  {{ contents }}
) (
  input  wire        CLKA, CEA, OCEA, WREA, RESETA, CLKB, CEB, OCEB, WREB, RESETB,
  input  wire [2:0]  BLKSELA, BLKSELB,
  input  wire [13:0] ADA, ADB,
  input  wire [{{ 2 * byte - 1 }}:0] DIA, DIB,
  output wire [{{ 2 * byte - 1 }}:0] DOA, DOB
);

  if (READ_MODE0 != 0 || READ_MODE1 != 0) unmodelled mode ();

  block_ram #(
    .WIDTH_A(BIT_WIDTH_0), .ON_WRITE_A(WRITE_MODE0), .WIDTH_B(BIT_WIDTH_1), .ON_WRITE_B(WRITE_MODE1),
    {{ layout }}
  ) ram (
    .clk_a(CLKA), .enable_a(CEA && BLKSELA == BLK_SEL_0), .write_a(WREA), .reset_a(RESETA),
    .address_a(ADA), .in_a(DIA), .out_a(DOA),
    .clk_b(CLKB), .enable_b(CEB && BLKSELB == BLK_SEL_1), .write_b(WREB), .reset_b(RESETB),
    .address_b(ADB), .in_b(DIB), .out_b(DOB)
  );

endmodule

// A only writes, and B only reads.
module {{ semi_dual }} #(
  parameter BIT_WIDTH_0 = {{ 4 * byte }}, BLK_SEL_0 = 0, BIT_WIDTH_1 = {{ 4 * byte }}, BLK_SEL_1 = 0,
  parameter READ_MODE = 0, RESET_MODE = "SYNC",
  {{ contents }}
) (
  input  wire        CLKA, CEA, RESETA, CLKB, CEB, RESETB, OCE,
  input  wire [2:0]  BLKSELA, BLKSELB,
  input  wire [13:0] ADA, ADB,
  input  wire [{{ 4 * byte - 1 }}:0] DI,
  output wire [{{ 4 * byte - 1 }}:0] DO
);

  if (READ_MODE != 0) unmodelled mode ();

  block_ram #(.WIDTH_A(BIT_WIDTH_0), .WIDTH_B(BIT_WIDTH_1), {{ layout }}) ram (
    .clk_a(CLKA), .enable_a(CEA && BLKSELA == BLK_SEL_0), .write_a(1'b1), .reset_a(RESETA),
    .address_a(ADA), .in_a(DI), .out_a(),
    .clk_b(CLKB), .enable_b(CEB && BLKSELB == BLK_SEL_1), .write_b(1'b0), .reset_b(RESETB),
    .address_b(ADB), .in_b(36'd0), .out_b(DO)
  );

endmodule
{%- endfor %}
{%- for bits in [9, 18] %}

module MULT{{ bits }}X{{ bits }} (
  input  wire        CLK, CE, RESET, ASIGN, BSIGN, ASEL, BSEL,
  input  wire [{{ bits - 1 }}:0] A, B, SIA, SIB,
  output wire [{{ 2 * bits - 1 }}:0] DOUT
);

  wire [{{ bits - 1 }}:0] a = ASEL ? SIA : A, b = BSEL ? SIB : B;

  assign DOUT = $signed({ASIGN && a[{{ bits - 1 }}], a}) * $signed({BSIGN && b[{{ bits - 1 }}], b});

endmodule
{%- endfor %}
