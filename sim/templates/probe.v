// Wraps the core for simulation: packs its pins, and brings out its state and its memory when asked.

module probe (
  input  wire        clk_i,
  input  wire [31:0] inputs_i,
  output wire [63:0] pins_o,
  input  wire [127:0] levels_i,
  output wire [127:0] levels_o,
  input  wire [127:0] parts_i,
  output wire [127:0] parts_o,
  input  wire        observe_i,
  output reg  [{{ 32 * (FIXED_WORDS + design.registers.len()) - 1 }}:0] state_o,
  input  wire [31:0] peek_address_i,
  output reg  [63:0] peek_o
);

  wire [127:0] to_parts;

  assign to_parts[127:{{ self.part_bits() }}] = 0;
{%- if design.memory.backing == Backing::External %}

  // A request on the memory port depends on the memory's last answer, so it is taken at the end of its cycle.
  reg [127:0] to_parts_q;

  always @(posedge clk_i) to_parts_q <= to_parts;

  assign parts_o = to_parts_q;
{%- else %}
  assign parts_o = to_parts;
{%- endif %}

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
  reg [1:0]  stall_q;

  always @(posedge clk_i) begin
    sent_q      <= core.tx_valid;
    receiving_q <= core.rx_ready;
    byte_q      <= core.tx_valid ? core.tx_data : 8'd0;
{%- if design.memory.cells > 0 %}
    written_q   <= {core.writes_car, core.writes_cdr, 30'(core.address[{{ design.address_bits() - 1 }}:0])};
    car_q       <= core.bus_a;
    cdr_q       <= 32'(core.new_cdr);
{%- else %}
    written_q   <= 0;
{%- endif %}
    stall_q[0]  <= {% if design.resident_words().is_some() %}!core.clear && (core.missing || core.paging){% else %}0{% endif %};
    stall_q[1]  <= {% if self.has_slow_memory() %}!core.clear && core.memory_busy{% if design.resident_words().is_some() %} && !core.missing && !core.paging{% endif %}{% else %}0{% endif %};
  end
{%- if self.has_slow_memory() %}

  // A cell may be in the cache, in the part or on its way between them, so the host looks at a copy of what was
  // written. The chip never reads this.
  reg [31:0] cars [0:{{ design.address_mask() }}];
  reg [31:0] cdrs [0:{{ design.address_mask() }}];

  always @(posedge clk_i) begin
    if (core.writes_car) cars[core.address[{{ design.address_bits() - 1 }}:0]] <= core.bus_a;
    if (core.writes_cdr) cdrs[core.address[{{ design.address_bits() - 1 }}:0]] <= 32'(core.new_cdr);
  end
{%- endif %}

  assign pins_o = 64'({core.stopped, byte_q,
                       1'b0, core.phase, core.collecting, core.decoration, receiving_q, sent_q});

  // On an edge of its own, so that a run that does not look pays nothing.
  always @(posedge observe_i or negedge observe_i) begin
    state_o[{{ 32 * FIXED_WORDS - 1 }}:0] <= {
      64'(core.pushes), 64'(core.instructions_run), 64'(core.collections), 64'(core.conses), 64'(core.cycles),
      32'(stall_q), 32'(core.max_depth),
      cdr_q, car_q, written_q, 32'(core.free), 32'(core.stack_pointer), 32'(core.link), 32'(core.u_sequencer.state_q)
    };
{%- for name in names.registers() %}
    state_o[{{ 32 * (FIXED_WORDS + loop.index0) }} +: 32] <= 32'(core.u_registers.{{ name }}_q);
{%- endfor %}
{%- if self.has_slow_memory() %}
    peek_o <= {cars[peek_address_i], cdrs[peek_address_i]};
{%- else if design.memory.cells > 0 %}
    peek_o <= {32'(core.u_memory.the_cars[peek_address_i]), 32'(core.u_memory.the_cdrs[peek_address_i])};
{%- endif %}
  end

endmodule
