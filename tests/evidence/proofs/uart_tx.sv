// Goes inside eceval_uart_tx. At any rate: each byte that is taken goes out once, as ten bits of exactly the right
// length, and otherwise the line is high. After reset it stays high for a whole frame.

(* anyconst *) reg [15:0] f_period, f_mask;
reg        f_reset;
reg        f_sending, f_resting;
reg [7:0]  f_byte;
reg [3:0]  f_bit;
reg [15:0] f_tick;

wire [9:0] f_frame = {1'b1, f_byte, f_resting};

// A run may also begin at rest, so that a fault in the first frame is near enough to be found.
initial assume (!f_reset || !f_sending && ready_o && !line_low_q);

always @(posedge clk_i) begin
  if (!f_sending) {f_sending, f_resting, f_byte, f_bit, f_tick} <= {valid_i, 1'b0, data_i, 4'd0, 16'd1};
  else if (f_tick != f_period) f_tick <= f_tick + 1;
  else {f_sending, f_bit, f_tick} <= {f_bit != 9, f_bit + 4'd1, 16'd1};
  if (rst_i) {f_reset, f_sending, f_resting, f_byte, f_bit, f_tick} <= {3'b111, 8'hff, 4'd0, 16'd1};
end

always @(*) begin
  assume (clocks_per_bit_i == f_period && mask_i == f_mask);
  assume (f_period >= 8 && f_period <= f_mask && (f_mask & (f_mask + 16'd1)) == 0);
  assume (f_reset || rst_i);
  if (f_reset) begin
    assert (ready_o == !f_sending);
    assert (line_o == (rst_i || !f_sending || f_frame[f_bit]));
    // For the induction.
    assert (line_low_q == (f_sending && !f_frame[f_bit]));
    if (f_sending) assert (f_bit <= 9 && f_tick <= f_period && elapsed == f_tick && unsent_q == f_frame[9:1] >> f_bit);
  end
end
