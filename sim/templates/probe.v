// Wraps the core for simulation: packs its pins, and brings out its state and its memory when asked.

module probe (
  input  wire        clk_i,
  input  wire [31:0] inputs_i,
  output wire [63:0] pins_o,
  input  wire        observe_i,
  output reg  [{{ 32 * (FIXED_WORDS + design.registers.len()) - 1 }}:0] state_o,
  input  wire [31:0] peek_address_i,
  output reg  [63:0] peek_o
);
{%- if let Kind::Halting { first_values, .. } = design.kind %}

  reg [31:0] first_values_q [0:{{ first_values.len() }}];
{%- for value in first_values %}
  initial first_values_q[{{ loop.index0 }}] = 32'd{{ value.0 }};
{%- endfor %}
{%- endif %}
{% for port in ports %}
{%- if !port.is_input() %}
  wire {{ port.range() }}{{ port.name }};
{%- endif %}
{%- endfor %}

  eceval_core core (
{%- for port in ports %}
    .{{ port.name }}({% if port.is_input() %}{{ self.driver(port) }}{% else %}{{ port.name }}{% endif %}){% if !loop.last %},{% endif %}
{%- endfor %}
  );

  // What the cycle that has just ended did.
  reg        sent_q, receiving_q;
  reg [7:0]  byte_q;
  reg [31:0] written_q, car_q, cdr_q;

  always @(posedge clk_i) begin
    sent_q      <= {{ self.output("tx_valid_o", 1) }};
    receiving_q <= {{ self.output("rx_ready_o", 1) }};
    byte_q      <= {{ self.output("tx_valid_o", 1) }} ? {{ self.output("tx_data_o", 8) }} : 8'd0;
{%- if design.memory.cells > 0 %}
    written_q   <= {core.u_memory.write_car_i, core.u_memory.write_cdr_i, 30'(core.u_memory.address_i)};
    car_q       <= 32'(core.u_memory.car_i);
    cdr_q       <= 32'(core.u_memory.cdr_i);
{%- else %}
    written_q   <= 0;
{%- endif %}
  end

  assign pins_o = 64'({core.stopped, {{ self.output("flash_o", 3) }}, {{ self.output("gpio_o", 8) }}, {{ self.output("leds_o", 8) }}, byte_q,
                       1'b0, phase_o, collecting_o, {{ self.output("decoration_o", 1) }}, receiving_q, sent_q});

  // On an edge of its own, so that a run that does not look pays nothing.
  always @(posedge observe_i or negedge observe_i) begin
    state_o[{{ 32 * FIXED_WORDS - 1 }}:0] <= {
      64'(pushes_o), 64'({{ self.output("instructions_o", 48) }}), 64'(collections_o), 64'(conses_o), 64'(cycles_o), 32'(max_depth_o),
      cdr_q, car_q, written_q, 32'(core.free), 32'(core.stack_pointer), 32'(core.link), 32'(core.u_sequencer.state_q)
    };
{%- for name in names.registers() %}
    state_o[{{ 32 * (FIXED_WORDS + loop.index0) }} +: 32] <= 32'(core.u_registers.{{ name }}_q);
{%- endfor %}
{%- if design.memory.cells > 0 %}
    peek_o <= {32'(core.u_memory.the_cars[peek_address_i]), 32'(core.u_memory.the_cdrs[peek_address_i])};
{%- endif %}
  end

endmodule
