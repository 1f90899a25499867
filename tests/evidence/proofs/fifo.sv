// Goes inside eceval_fifo. The nth byte in is the nth byte out, once; a byte is refused only when 510 wait, and then
// a mark takes its place. One byte, which the solver chooses, is followed through a model of its place in the RAM.

(* anyconst *) reg [9:0] f_followed;
reg       f_reset = 0;
reg [9:0] f_in, f_out;
reg       f_last_was_mark;
reg [7:0] f_expected, f_in_ram, f_head;

wire [9:0] f_fetched = f_out + valid_o;
wire [9:0] f_waiting = f_in - f_fetched;
wire [9:0] f_place = f_followed - f_fetched;
wire       f_loses = lost_i || push_i && f_waiting >= 510;
wire       f_enters = f_loses ? !f_last_was_mark : push_i;

always @(posedge clk_i) begin
  if (f_enters) begin
    f_in <= f_in + 1;
    f_last_was_mark <= f_loses;
    if (f_in == f_followed) f_expected <= f_loses ? 8'hff : data_i;
  end
  if (valid_o && ready_i) f_out <= f_out + 1;
  if (write_o && write_address_o == f_followed[8:0]) f_in_ram <= write_data_o;
  if (read_o) f_head <= f_in_ram;
  if (rst_i || clear_i) {f_reset, f_in, f_out, f_last_was_mark} <= {1'b1, 21'd0};
end

always @(*) begin
  assume (f_reset || rst_i);
  if (f_reset) begin
    assert (f_waiting == level_o);
    assert (write_address_o == f_in[8:0] && read_address_o == f_fetched[8:0]);
    assert (!(write_o && read_o && write_address_o == read_address_o));
    assert (read_o == (!valid_o && f_waiting != 0));
    if (f_place < f_waiting) assert (f_in_ram == f_expected);
    if (valid_o && f_out == f_followed) assert (f_head == f_expected);
    // For the induction.
    assert (gap_marked_q == f_last_was_mark && (level_o != 511 || gap_marked_q));
  end
end
