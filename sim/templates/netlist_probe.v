// A board's netlist with its serial pins and those of its memories brought out, active high, for shim.cpp. Other
// inputs rest.

module probe (
  input  wire        clk_i,
  input  wire [31:0] inputs_i,
  output wire [63:0] pins_o,
  input  wire [127:0] levels_i,
  output wire [127:0] levels_o,
  input  wire [127:0] parts_i,
  output wire [127:0] parts_o,
  input  wire        observe_i,
  output wire [31:0] state_o,
  input  wire [31:0] peek_address_i,
  output wire [63:0] peek_o
);
{% for port in self.outer_ports() %}
  wire {{ port.wire.range() }}{{ port.wire.name }};
{%- if let Some(driver) = self.driver(port) %}
  assign {{ port.wire.name }} = {{ driver }};
{%- endif %}
{%- endfor %}

  eceval_board u_board (
{%- for port in self.outer_ports() %}
    .{{ port.wire.name }}({{ port.wire.name }}){% if !loop.last %},{% endif %}
{%- endfor %}
  );

  assign pins_o = {43'd0, {{ self.level(eceval_rtl_out::board::SDRAM_CLOCK) }}, {{ self.level("serial_tx") }}, {{ self.level(flash::SELECT) }}, {{ self.level(flash::CLOCK) }}, {{ self.level(flash::OUT) }}, 16'd0};
  assign parts_o = 128'({1'b0{% for field in self.to_parts() %}, {{ field }}{% endfor %}});
  assign levels_o = 0;
  assign state_o = 0;
  assign peek_o = 0;

endmodule
