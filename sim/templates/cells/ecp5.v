// The ECP5's block RAM and multiplier, in the modes that Yosys puts them in. Any other mode is refused when the model
// is built: its parameter is unknown, or it asks for the module `unmodelled`, which does not exist.

{% include "cells/block_ram.v" %}

module DP16KD #(
  parameter DATA_WIDTH_A = 18, DATA_WIDTH_B = 18,
  parameter WRITEMODE_A = "NORMAL", WRITEMODE_B = "NORMAL", REGMODE_A = "NOREG", REGMODE_B = "NOREG",
  parameter CLKAMUX = "CLKA", CLKBMUX = "CLKB", CSDECODE_A = "0b000", CSDECODE_B = "0b000",
  parameter RESETMODE = "SYNC", ASYNC_RESET_RELEASE = "SYNC", GSR = "ENABLED",
  parameter [319:0] {{ self::rows("INITVAL_", " = 0") }}
) (
{%- for port in ["A", "B"] %}
  input  wire CLK{{ port }}, CE{{ port }}, OCE{{ port }}, WE{{ port }}, RST{{ port }}, {{ self::bits(&format!("CS{port}"), 3) }},
  input  wire {{ self::bits(&format!("AD{port}"), 14) }},
  input  wire {{ self::bits(&format!("DI{port}"), 18) }},
  output wire {{ self::bits(&format!("DO{port}"), 18) }}{% if !loop.last %},{% endif %}
{%- endfor %}
);

  if (REGMODE_A != "NOREG" || REGMODE_B != "NOREG" || CLKAMUX != "CLKA" || CLKBMUX != "CLKB"
      || CSDECODE_A != "0b000" || CSDECODE_B != "0b000") unmodelled mode ();

  // With a width of 36, A writes and B reads, and each borrows the other's data pins.
  wire        is_joined = DATA_WIDTH_A == 36;
  wire [35:0] out_a, out_b;

  block_ram #(
{%- for port in ["A", "B"] %}
    .WIDTH_{{ port }}(DATA_WIDTH_{{ port }}),
    .ON_WRITE_{{ port }}(WRITEMODE_{{ port }} == "NORMAL" ? 0 : WRITEMODE_{{ port }} == "WRITETHROUGH" ? 1 : 2),
{%- endfor %}
    .INIT_BITS(20480),
    .PAIR_BITS(20),
    .INIT({ {{- self::rows("INITVAL_", "") -}} })
  ) ram (
{%- for (port, upper) in [("a", "A"), ("b", "B")] %}
    .clk_{{ port }}(CLK{{ upper }}), .write_{{ port }}(WE{{ upper }}), .reset_{{ port }}(RST{{ upper }}), .out_{{ port }}(out_{{ port }}),
    .enable_{{ port }}(CE{{ upper }} && { {{- self::bits(&format!("CS{upper}"), 3) -}} } == 0),
    .address_{{ port }}({ {{- self::bits(&format!("AD{upper}"), 14) -}} }),
{%- endfor %}
    .in_a({ {{- self::bits("DIB", 18) }}, {{ self::bits("DIA", 18) -}} }),
    .in_b({18'd0, {{ self::bits("DIB", 18) -}} })
  );

  assign { {{- self::bits("DOA", 18) -}} } = is_joined ? out_b[17:0] : out_a[17:0];
  assign { {{- self::bits("DOB", 18) -}} } = DATA_WIDTH_B == 36 ? out_b[35:18] : out_b[17:0];

endmodule

module MULT18X18D (
  input  wire {{ self::bits("A", 18) }},
  input  wire {{ self::bits("B", 18) }},
  input  wire {{ self::bits("C", 18) }},
  input  wire SIGNEDA, SIGNEDB, SOURCEA, SOURCEB,
  output wire {{ self::bits("P", 36) }}
);

  // A source of one is the shift chain, which nothing drives.
  wire [35:0] a = SOURCEA ? 0 : { {18{SIGNEDA && A17}}, {{ self::bits("A", 18) -}} };
  wire [35:0] b = SOURCEB ? 0 : { {18{SIGNEDB && B17}}, {{ self::bits("B", 18) -}} };

  assign { {{- self::bits("P", 36) -}} } = a * b;

endmodule
