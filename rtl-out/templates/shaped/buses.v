
  //
  // Three levels of four-input gates, where a plain `case` gives seven. The low bits of a code choose within each
  // pair of registers and each row of constants while its high bits are decoded; the next level lets the chosen
  // pair or row through; the last collects.
{%- let buses = v.buses() %}
{%- let rows = v.constant_rows() %}
{%- let selects = v.select_fields() %}
{% for bus in buses.iter() %}
{%- for test in bus.tests %}
  wire        {{ test.name }};
{%- endfor %}
{%- endfor %}
{%- for row in rows.iter() %}
  wire [{{ top }}:0] row{{ row.number }};
{%- endfor %}

  {{ v.apart() }}eceval_selects u_selects (
{%- for field in selects.iter() %}
    .{{ field.name }}_i({{ field.name }}_i),
{%- endfor %}
{%- for bus in buses.iter() %}
{%- for test in bus.tests %}
    .{{ test.name }}_o({{ test.name }}),
{%- endfor %}
{%- endfor %}
{%- for row in rows.iter() %}
    .row{{ row.number }}_o(row{{ row.number }}),
{%- endfor %}
    .unused_i(rst_i)
  );
{%- for bus in buses.iter() %}
{% for gate in bus.gates %}
  wire [{{ top }}:0] {{ gate.name }};
{%- endfor %}
{% for gate in bus.gates %}
  eceval_cut #({{ v.word_bits }}) u_{{ gate.name }} ({{ gate.name }}, {{ gate.value }});
{%- endfor %}

  wire [{{ top }}:0] {{ bus.name }};
  eceval_cut #({{ v.word_bits }}) u_{{ bus.name }} ({{ bus.name }}, {% if bus.parts.is_empty() %}{{ v.word_bits }}'d0{% else %}{{ bus.parts.join(" | ") }}{% endif %});
{%- endfor %}

  // Made from the parts of bus B, behind cuts of their own, so that it comes beside that bus and not a gate after.
{%- for part in buses[1].parts %}
  wire [{{ top }}:0] addend{{ loop.index0 }};
  eceval_cut #({{ v.word_bits }}) u_addend{{ loop.index0 }} (addend{{ loop.index0 }}, {{ part }});
{%- endfor %}

  assign addend_o = {28{subtract_i}} ^ ({% for _ in buses[1].parts %}addend{{ loop.index0 }}[27:0]{% if !loop.last %} | {% endif %}{% else %}28'd0{% endfor %});

  wire unused_addends = &{1'b0{% for _ in buses[1].parts %}, addend{{ loop.index0 }}{% endfor %}};
