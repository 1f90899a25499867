// What the block RAMs of the ECP5 and of the Gowin families share: 2,048 bytes of nine bits behind two ports.
//
// A port is 1, 2 or 4 bits wide, or one, two or four bytes. Its address always counts bits, with the ninth of each
// byte left out, so a wide port has low address bits to spare; a port of several bytes has its byte enables there.
module block_ram #(
  parameter BYTE_BITS = 9,                   // 8 if the ports do not reach the ninth
  parameter WIDTH_A = 9, WIDTH_B = 9,
  parameter ON_WRITE_A = 0, ON_WRITE_B = 0,  // the output: 0 stays, 1 shows the new word, 2 shows the old
  parameter INIT_BITS = 18432,
  parameter PAIR_BITS = 18,                  // how far apart each two bytes lie in INIT
  parameter [INIT_BITS-1:0] INIT = 0
) (
  input  wire        clk_a, enable_a, write_a, reset_a, clk_b, enable_b, write_b, reset_b,
  input  wire [13:0] address_a, address_b,
  input  wire [35:0] in_a, in_b,
  output wire [35:0] out_a, out_b
);

  reg [8:0] bytes [0:2047];
  reg [INIT_BITS-1:0] first_contents;

  initial begin
    first_contents = INIT;
    for (int n = 0; n < 2048; n++) bytes[n] = first_contents[n / 2 * PAIR_BITS + n % 2 * BYTE_BITS +: BYTE_BITS];
  end
{% for (port, upper) in [("a", "A"), ("b", "B")] %}
  // ---- Port {{ upper }}

  localparam LANES_{{ upper }} = WIDTH_{{ upper }} < 8 ? 1 : WIDTH_{{ upper }} / BYTE_BITS;
  localparam [8:0] MASK_{{ upper }} = (1 << WIDTH_{{ upper }} / LANES_{{ upper }}) - 1;

  wire [10:0] first_{{ port }} = address_{{ port }}[13:3] & ~(LANES_{{ upper }} - 1);
  wire [2:0]  shift_{{ port }} = WIDTH_{{ upper }} < 8 ? address_{{ port }}[2:0] & ~(WIDTH_{{ upper }} - 1) : 0;
  reg  [35:0] word_{{ port }} = 0;

  always @(posedge clk_{{ port }}) begin
    if (enable_{{ port }}) for (int lane = 0; lane < LANES_{{ upper }}; lane++) begin : each_{{ port }}
      reg [8:0] found, stored;
      found = bytes[first_{{ port }} + lane];
      stored = found;
      if (write_{{ port }} && (LANES_{{ upper }} == 1 || address_{{ port }}[lane])) begin
        stored = found & ~(MASK_{{ upper }} << shift_{{ port }}) | (in_{{ port }}[lane * BYTE_BITS +: 9] & MASK_{{ upper }}) << shift_{{ port }};
        bytes[first_{{ port }} + lane] <= stored;
      end
      if (!write_{{ port }} || ON_WRITE_{{ upper }} != 0)
        word_{{ port }}[lane * BYTE_BITS +: BYTE_BITS] <= (ON_WRITE_{{ upper }} == 1 ? stored : found) >> shift_{{ port }} & MASK_{{ upper }};
    end
    if (reset_{{ port }}) word_{{ port }} <= 0;
  end

  assign out_{{ port }} = word_{{ port }};
{% endfor %}
endmodule
