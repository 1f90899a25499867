// Wraps the core for simulation: packs its pins, and brings out its state and its memory when asked.

module probe (
  input  wire        clk_i,
  input  wire [31:0] inputs_i,
  output wire [63:0] pins_o,
  input  wire [127:0] levels_i,
  output wire [127:0] levels_o,
  input  wire        observe_i,
  output reg  [{{ 32 * (FIXED_WORDS + design.registers.len()) - 1 }}:0] state_o,
  input  wire [31:0] peek_address_i,
  output reg  [63:0] peek_o
);

  eceval_core core (
{%- for port in ports %}
    .{{ port.name }}({{ self.net(port) }}){% if !loop.last %},{% endif %}
{%- endfor %}
  );
{% for bit in self.idle_levels() %}
  assign levels_o[{{ bit }}] = 1'b0;
{%- endfor %}

  // What the cycle that has just ended did.
  reg        sent_q, receiving_q;
  reg [7:0]  byte_q;
  reg [31:0] written_q, car_q, cdr_q;

  always @(posedge clk_i) begin
    sent_q      <= core.tx_valid;
    receiving_q <= core.rx_ready;
    byte_q      <= core.tx_valid ? core.tx_data : 8'd0;
{%- if design.memory.cells > 0 %}
    written_q   <= {core.u_memory.write_car_i, core.u_memory.write_cdr_i, 30'(core.u_memory.address_i)};
    car_q       <= 32'(core.u_memory.car_i);
    cdr_q       <= 32'(core.u_memory.cdr_i);
{%- else %}
    written_q   <= 0;
{%- endif %}
  end

  assign pins_o = 64'({core.stopped, byte_q,
                       1'b0, core.phase, core.collecting, core.decoration, receiving_q, sent_q});

  // On an edge of its own, so that a run that does not look pays nothing.
  always @(posedge observe_i or negedge observe_i) begin
    state_o[{{ 32 * FIXED_WORDS - 1 }}:0] <= {
      64'(core.pushes), 64'(core.instructions_run), 64'(core.collections), 64'(core.conses), 64'(core.cycles), 32'(core.max_depth),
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
