{%- let low = resident.ilog2() %}
{%- let top = v.state_bits - 1 %}
  /* verilator lint_on UNUSED */

  // No word runs in the cycle after a write, so it does not matter what a read of the same place gives.
  (* ram_style = "block", no_rw_check *)
  reg [{{ width - 1 }}:0] words [0:{{ 2 * resident - 1 }}];
  reg [{{ width - 1 }}:0] word_q;

  // The high bits of the address of each word in the upper half.
  (* ram_style = "block", no_rw_check *)
  reg [{{ top - low }}:0] pages [0:{{ resident - 1 }}];
  reg [{{ top - low }}:0] page_q;
  reg        is_paged_q;

  always @(posedge clk_i) begin
    if (write_i) words[{1'b1, state_i[{{ low - 1 }}:0]}] <= word_i;
    word_q <= words[{address_i[{{ top + 1 }}], address_i[{{ low - 1 }}:0]}];
  end

  always @(posedge clk_i) begin
    if (write_i) pages[state_i[{{ low - 1 }}:0]] <= state_i[{{ top }}:{{ low }}];
    page_q <= pages[address_i[{{ low - 1 }}:0]];
  end

  always @(posedge clk_i) is_paged_q <= address_i[{{ top + 1 }}];

  assign word_o    = word_q;
  assign missing_o = is_paged_q && page_q != state_i[{{ top }}:{{ low }}];

  wire unused = &address_i;

  integer place;

  initial for (place = 0; place < {{ resident }}; place = place + 1) pages[place] = 1;
{% for line in v.microcode.lines %}
{%- for text in line.heading %}
  // {{ text }}
{%- endfor %}
{%- if line.address < 2 * resident %}
  initial words[{{ line.state }}[{{ low }}:0]] = { {{- line.fields -}} };  // does: {{ line.meaning }}
{%- else %}
  // in flash, {{ line.state }} does: {{ line.meaning }}
{%- endif %}
{%- endfor %}
