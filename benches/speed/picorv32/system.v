// PicoRV32 with 8 KiB of block RAM and one output port. Reads start a cycle early, so there are no wait states.

module system (
  input  wire clk_i,
  input  wire rst_i,
  output wire halted_o,
  output reg  port_o
);

  wire        writes;
  wire [31:0] address;
  wire [31:0] written;
  wire [3:0]  lanes;
  reg  [31:0] read_q;
  reg  [31:0] ram[0:2047];

  initial $readmemh("programs.hex", ram);

  picorv32 #(
    .ENABLE_COUNTERS(0),
    .ENABLE_FAST_MUL(1),
    .ENABLE_DIV(1),
    .BARREL_SHIFTER(1),
    .STACKADDR(8192)
  ) u_cpu (
    .clk(clk_i),
    .resetn(!rst_i),
    .trap(halted_o),
    .mem_ready(1'b1),
    .mem_rdata(read_q),
    .mem_la_write(writes),
    .mem_la_addr(address),
    .mem_la_wdata(written),
    .mem_la_wstrb(lanes)
  );

  wire to_port = writes && address[28];

  integer lane;
  always @(posedge clk_i) begin
    if (!writes) read_q <= ram[address[12:2]];
    for (lane = 0; lane < 4; lane = lane + 1)
      if (writes && !to_port && lanes[lane]) ram[address[12:2]][8*lane+:8] <= written[8*lane+:8];
    if (to_port) port_o <= ^written;
  end

endmodule
