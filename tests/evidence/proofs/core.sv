// Goes inside eceval_core. Whatever interrupt_i and timeout_i do, a byte that is offered stays, unchanged, until it is
// taken or the chip is reset; and no byte is taken in a cycle that a request ends.

reg       f_was_refused = 0;
reg [7:0] f_byte;
reg       f_decoration;

always @(posedge clk_i) {f_was_refused, f_byte, f_decoration} <= {tx_valid_o && !tx_ready_i, tx_data_o, decoration_o};

always @(*) begin
  if (f_was_refused && !rst_i) assert (tx_valid_o && tx_data_o == f_byte && decoration_o == f_decoration);
  assert (!(rx_ready_o && leaving));
end
