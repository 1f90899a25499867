// Types typed.txt on the chip's serial pin, a line at a time, and prints what comes back.

module terminal;
  localparam BIT = 8;

  reg clk = 0, rst = 1, rx = 1;
  wire tx;
  integer file, key, i, j;
  reg [7:0] heard;

  eceval_top #(.CLKS_PER_BIT(BIT), .CLOCK_HZ(1_000_000)) chip (.clk_i(clk), .rst_i(rst), .uart_rx_i(rx), .uart_tx_o(tx));

  always #1 clk = !clk;

  initial begin
    file = $fopen("typed.txt", "r");
    #20 rst = 0;
    for (key = $fgetc(file); key >= 0; key = $fgetc(file)) begin
      for (i = 0; i < 10; i = i + 1) begin
        rx = {1'b1, key[7:0], 1'b0} >> i;
        #(2 * BIT);
      end
      if (key == "\015") #300000;
    end
    $finish;
  end

  initial begin
    #20;
    forever begin
      @(negedge tx) #BIT;
      for (j = 0; j < 8; j = j + 1) #(2 * BIT) heard[j] = tx;
      $write("%c", heard);
      #(2 * BIT);
    end
  end
endmodule
