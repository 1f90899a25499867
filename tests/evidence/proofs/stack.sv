// Goes inside eceval_stack. For any size: the nth word is written to slot n and read back from it, no slot past the
// spare one is touched, and every overflow and underflow is signalled.

(* anyconst *) reg [23:0] f_size, f_mask;
reg        f_reset = 0;
reg [23:0] f_depth, f_deepest;
reg [47:0] f_pushes;

always @(posedge clk_i) begin
  if (push_i) f_depth <= f_depth + 1;
  if (pop_i && f_depth != 0) f_depth <= f_depth - 1;
  if (load_i) f_depth <= value_i;
  if (push_i && counted_i) begin
    f_pushes <= f_pushes + 1;
    if (f_depth >= f_deepest) f_deepest <= f_depth + 1;
  end
  if (rst_i || clear_statistics_i) {f_pushes, f_deepest} <= 0;
  if (rst_i) {f_reset, f_depth} <= {1'b1, 24'd0};
end

always @(*) begin
  assume (size_i == f_size && mask_i == f_mask && (f_mask & (f_mask + 24'd1)) == 0 && f_size < f_mask);
  assume (f_reset || rst_i);
  assume (push_i + pop_i + load_i <= 2'd1);
  // The microcode answers an overflow before it pushes again.
  assume (!push_i || f_depth <= f_size);
  assume (!load_i || value_i <= f_size);
  if (f_reset) begin
    assert (pointer_o == f_depth && f_depth <= f_size + 1);
    assert (overflow_o == (push_i && f_depth == f_size));
    assert (underflow_o == (pop_i && f_depth == 0));
    if (push_i) assert (address_o == f_depth);
    if (pop_i && !underflow_o) assert (address_o == f_depth - 24'd1);
    if (push_i || pop_i && !underflow_o) assert (address_o <= f_size);
    assert (pushes_o == f_pushes && max_depth_o == f_deepest);
  end
end
