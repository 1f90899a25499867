// The serial console: an 8N1 line on one side, two valid/ready byte streams on the other.
//
//   uart_rx_i --> receiver --> flow control --> queue of 512 bytes --> rx_data_o
//   uart_tx_o <-- transmitter <-- flow control <---------------------- tx_data_i
//
// Ctrl-C is not queued: it raises interrupt_o for one cycle, at the end of which the queue is empty.
// XOFF goes out when the queue is half full, and XON when it has drained and after reset.
// Either is dropped if received. One 0xFF stands wherever input was lost, to a full queue or to a frame without a stop bit.

module eceval_console #(
  parameter CLKS_PER_BIT = 104  // 8 to 65535
) (
  input  wire       clk_i,
  input  wire       rst_i,

  input  wire       uart_rx_i,
  output wire       uart_tx_o,

  output wire [7:0] rx_data_o,
  output wire       rx_valid_o,
  input  wire       rx_ready_i,

  input  wire [7:0] tx_data_i,
  input  wire       tx_valid_i,
  output wire       tx_ready_o,

  output wire       interrupt_o
);

  localparam integer ClocksPerBit = CLKS_PER_BIT;
  localparam integer TimerMask = (1 << $clog2(ClocksPerBit + 1)) - 1;

  wire       received, framing_error, enqueue;
  wire [7:0] received_data;
  wire [8:0] level;
  wire       ram_write, ram_read;
  wire [8:0] ram_write_address, ram_read_address;
  wire [7:0] ram_write_data;
  wire       send_valid, send_ready;
  wire [7:0] send_data;

  eceval_uart_rx u_receiver (
    .clk_i           (clk_i),
    .rst_i           (rst_i),
    .clocks_per_bit_i(ClocksPerBit[15:0]),
    .mask_i          (TimerMask[15:0]),
    .line_i          (uart_rx_i),
    .valid_o         (received),
    .data_o          (received_data),
    .error_o         (framing_error)
  );

  eceval_flow_control u_flow_control (
    .clk_i          (clk_i),
    .rst_i          (rst_i),
    .received_i     (received),
    .received_data_i(received_data),
    .queue_o        (enqueue),
    .interrupt_o    (interrupt_o),
    .level_i        (level),
    .valid_i        (tx_valid_i),
    .data_i         (tx_data_i),
    .ready_o        (tx_ready_o),
    .send_valid_o   (send_valid),
    .send_data_o    (send_data),
    .send_ready_i   (send_ready)
  );

  eceval_fifo u_fifo (
    .clk_i          (clk_i),
    .rst_i          (rst_i),
    .push_i         (enqueue),
    .data_i         (received_data),
    .lost_i         (framing_error),
    .clear_i        (interrupt_o),
    .ready_i        (rx_ready_i),
    .valid_o        (rx_valid_o),
    .level_o        (level),
    .write_o        (ram_write),
    .write_address_o(ram_write_address),
    .write_data_o   (ram_write_data),
    .read_o         (ram_read),
    .read_address_o (ram_read_address)
  );

  eceval_fifo_ram u_fifo_ram (
    .clk_i          (clk_i),
    .write_i        (ram_write),
    .write_address_i(ram_write_address),
    .write_data_i   (ram_write_data),
    .read_i         (ram_read),
    .read_address_i (ram_read_address),
    .read_data_o    (rx_data_o)
  );

  eceval_uart_tx u_transmitter (
    .clk_i           (clk_i),
    .rst_i           (rst_i),
    .clocks_per_bit_i(ClocksPerBit[15:0]),
    .mask_i          (TimerMask[15:0]),
    .valid_i         (send_valid),
    .data_i          (send_data),
    .ready_o         (send_ready),
    .line_o          (uart_tx_o)
  );

endmodule
