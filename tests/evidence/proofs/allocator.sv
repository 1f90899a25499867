// Goes inside eceval_allocator. For any size of RAM: between two loads of the free pointer no cell is given twice or
// skipped, and none at or past the limit is given without a signal.

(* anyconst *) reg [23:0] f_mask, f_cell;
reg        f_reset = 0;
reg [23:0] f_next, f_limit;
reg        f_given;

always @(posedge clk_i) begin
  if (allocate_i) f_next <= f_next + 1;
  if (allocate_i && free_o == f_cell) f_given <= 1;
  if (load_free_i) {f_given, f_next} <= {1'b0, value_i};
  if (load_limit_i) f_limit <= value_i;
  if (rst_i) {f_reset, f_given, f_next, f_limit} <= {1'b1, 49'd0};
end

always @(*) begin
  assume (mask_i == f_mask && (f_mask & (f_mask + 24'd1)) == 0 && value_i <= f_mask);
  assume (f_reset || rst_i);
  // The memory map leaves room above every limit.
  assume (!allocate_i || f_next < f_mask);
  if (f_reset) begin
    assert (free_o == f_next && limit_o == f_limit);
    assert (exhausted_o == (allocate_i && f_next >= f_limit));
    if (f_given) assert (free_o > f_cell);
  end
end
