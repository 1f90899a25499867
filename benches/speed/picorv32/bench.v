// Prints each write to the port, with its cycle.

module bench;

  reg     clk = 1'b0;
  integer cycle = 0;
  wire    halted;

  system u_system (.clk_i(clk), .rst_i(cycle < 4), .halted_o(halted), .port_o());

  always #1 clk = !clk;

  always @(posedge clk) begin
    cycle <= cycle + 1;
    if (u_system.to_port) $display("port %0d %0d", u_system.written, cycle);
    if (halted && cycle > 4) $finish;
  end

endmodule
