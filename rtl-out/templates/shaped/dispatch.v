{%- let (rows, tree) = v.dispatch() %}

// The dispatch tables, in rows of 16 tags. The low bits of the tag choose within every row at once, while the
// table and the high bits choose the row.
/* verilator lint_off DECLFILENAME */
module eceval_dispatch (
  input  wire [{{ tables - 1 }}:0] tables_i,
  input  wire [6:0] tag_i,
  output wire [{{ v.next_bits() }}:0] arm_o  // a one and the arm's address, or zero if the tag has no arm
);
{%- for row in rows.iter() %}

  reg [{{ v.next_bits() }}:0] {{ row.name }};

  always @(*) begin
    (* rom_style = "logic" *)
    casez (tag_i[3:0])
{%- for (pattern, target) in row.arms %}
      4'b{{ pattern }}: {{ row.name }} = {1'b1, {{ v.next_bits() }}'d{{ v.placed_address(target.to_owned()) }}};  // {{ v.state_name(target.to_owned()) }}
{%- endfor %}
{%- if !row.is_full %}
      default: {{ row.name }} = 0;
{%- endif %}
    endcase
  end
{%- endfor %}
{% for test in tree.tests %}
  wire {{ test.name }};
  eceval_cut u_{{ test.name }} ({{ test.name }}, {{ test.value }});
{%- endfor %}
{% for gate in tree.gates %}
  wire [{{ v.next_bits() }}:0] {{ gate.name }};
  eceval_cut #({{ v.next_bits() + 1 }}) u_{{ gate.name }} ({{ gate.name }}, {{ gate.value }});
{%- endfor %}

  assign arm_o = {% if tree.parts.is_empty() %}0{% else %}{{ tree.parts.join(" | ") }}{% endif %};

  wire unused = &{tables_i, tag_i};

endmodule
/* verilator lint_on DECLFILENAME */
