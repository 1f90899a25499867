{%- let buses = v.buses() %}
{%- let rows = v.constant_rows() %}
{%- let selects = v.select_fields() %}

// All that depends on the buses' codes alone. Each output needs just four bits of them, and so one gate.
/* verilator lint_off DECLFILENAME */
module eceval_selects (
{%- for field in selects.iter() %}
  input  wire {{ field.vector_range() }}{{ field.name }}_i,
{%- endfor %}
{%- for bus in buses.iter() %}
{%- for test in bus.tests %}
  output wire        {{ test.name }}_o,
{%- endfor %}
{%- endfor %}
{%- for row in rows.iter() %}
  output reg  [{{ top }}:0] row{{ row.number }}_o,
{%- endfor %}
  input  wire        unused_i  // wakes a `case` that has no code to look at
);
{% for bus in buses.iter() %}
{%- for test in bus.tests %}
  assign {{ test.name }}_o = {{ test.value }};
{%- endfor %}
{%- endfor %}
{%- let column_bits = v.column_bits() %}
{%- for row in rows.iter() %}

  always @(*) begin
    (* rom_style = "logic" *)
    case ({% if column_bits > 0 %}select_b_i[{{ column_bits - 1 }}:0]{% else %}unused_i & 1'b0{% endif %})
{%- for case in row.cases %}
      {{ column_bits.max(1) }}'d{{ case.code }}: row{{ row.number }}_o = {{ case.value }};  // is: {{ case.meaning }}
{%- endfor %}
      default: row{{ row.number }}_o = {{ v.word_bits }}'d0;
    endcase
  end
{%- endfor %}

  wire unused = &{unused_i{% for field in selects.iter() %}, {{ field.name }}_i{% endfor %}};

endmodule
/* verilator lint_on DECLFILENAME */
