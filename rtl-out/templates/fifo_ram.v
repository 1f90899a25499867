// The 512 bytes of the console's input queue. A read takes one cycle, and its result stays until the next read.

module eceval_fifo_ram (
  input  wire       clk_i,
  input  wire       write_i,
  input  wire [8:0] write_address_i,
  input  wire [7:0] write_data_i,
  input  wire       read_i,
  input  wire [8:0] read_address_i,
  output reg  [7:0] read_data_o
);

  // The queue never reads the byte it is writing. Saying so spares the logic that would settle a collision.
  (* no_rw_check *)
  reg [7:0] bytes_q [0:511];

  always @(posedge clk_i) begin
    if (write_i) bytes_q[write_address_i] <= write_data_i;
    if (read_i) read_data_o <= bytes_q[read_address_i];
  end

endmodule
