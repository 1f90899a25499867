// Interrupts the core while a byte of its is on offer, and again just before a byte is offered to it.

module streams;
  reg       clk = 0, rst = 1, interrupt = 0, rx_valid = 0, tx_ready = 1;
  reg [7:0] rx_data = 0;
  wire      rx_ready, tx_valid;
  wire [7:0] tx_data;

  eceval_core core (
    .clk_i(clk), .rst_i(rst), .interrupt_i(interrupt), .timeout_i(1'b0), .button_i(1'b0), .gpio_i(8'd0),
    .rx_data_i(rx_data), .rx_valid_i(rx_valid), .rx_ready_o(rx_ready),
    .tx_data_o(tx_data), .tx_valid_o(tx_valid), .tx_ready_i(tx_ready)
  );

  always #1 clk = !clk;

  reg       was_refused = 0;
  reg [7:0] refused;

  always @(posedge clk) if (!rst) begin
    if (was_refused && (!tx_valid || tx_data != refused)) $display("withdrawn");
    {was_refused, refused} <= {tx_valid && !tx_ready, tx_data};
    if (tx_valid && tx_ready) $write("%c", tx_data);
  end

  task give(input [7:0] key);
    begin
      {rx_valid, rx_data} <= {1'b1, key};
      @(posedge clk) while (!rx_ready) @(posedge clk);
      rx_valid <= 0;
    end
  endtask

  task pulse;
    begin
      interrupt <= 1;
      @(posedge clk) interrupt <= 0;
    end
  endtask

  task settle;
    @(posedge clk) while (!rx_ready) @(posedge clk);
  endtask

  initial begin
    repeat (2) @(posedge clk);
    rst <= 0;
    settle;
    tx_ready <= 0;
    give("x");
    repeat (50) @(posedge clk);
    pulse;
    repeat (50) @(posedge clk);
    tx_ready <= 1;
    settle;
    pulse;
    give("1"); give("2"); give("3"); give(10);
    settle;
    $finish;
  end

  initial #400000 $finish;
endmodule
