// Goes inside eceval_uart_rx. At any rate, with any gaps between frames, and with any noise in the first and last
// quarter of each data bit: each frame gives its byte once, and nothing else gives a byte or an error.
// The frames are described at `line`, which is line_i two cycles late.

(* anyconst *) reg [15:0] f_period, f_mask;
(* anyseq *)   reg [7:0]  f_next_byte;
reg        f_reset = 0;
reg [1:0]  f_late;
reg        f_in_frame;
reg [7:0]  f_byte;
reg [3:0]  f_bit;
reg [15:0] f_tick;

wire [9:0]  f_frame = {1'b1, f_byte, 1'b0};
wire        f_noisy = f_bit != 0 && f_bit != 9 && (f_tick < f_period >> 2 || f_tick >= f_period - (f_period >> 2));
wire [3:0]  f_sampled = f_bit + (f_tick > f_period >> 1);
wire [18:0] f_shifted = {f_frame, 9'h1ff} >> f_sampled;

always @(posedge clk_i) begin
  f_late <= {f_late[0], line_i};
  if (!f_in_frame) {f_in_frame, f_byte, f_bit, f_tick} <= {!line, f_next_byte, 4'd0, 16'd1};
  else if (f_tick != f_period - 16'd1) f_tick <= f_tick + 1;
  else {f_in_frame, f_bit, f_tick} <= {f_bit != 9, f_bit + 4'd1, 16'd0};
  if (rst_i) {f_reset, f_late, f_in_frame} <= 4'b1110;
end

always @(*) begin
  assume (clocks_per_bit_i == f_period && mask_i == f_mask);
  assume (f_period >= 8 && f_period <= f_mask && (f_mask & (f_mask + 16'd1)) == 0);
  assume (f_reset || rst_i);
  if (f_reset) begin
    if (f_in_frame && !f_noisy) assume (line == f_frame[f_bit]);
    assert (history_q[1:0] == f_late && line == f_late[1]);
    assert (valid_o == (f_in_frame && f_bit == 9 && f_tick == f_period >> 1) && !error_o);
    if (valid_o) assert (data_o == f_byte);
    // For the induction.
    if (f_in_frame) assert (f_bit <= 9 && f_tick < f_period);
    assert (receiving_q == (f_in_frame && f_sampled <= 9));
    if (receiving_q) assert (elapsed == (f_tick == 0 ? f_period : f_tick) && frame_q == f_shifted[8:0]);
    else assert (history_q[2]);
  end
end
