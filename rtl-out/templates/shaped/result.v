
  wire [31:0] tapped = 32'd0
{%- for tap in v.taps() %}
                     | {32{ {{- tap.select -}} }} & {{ tap.value }}
{%- endfor %};

  // The later a value arrives, the fewer gates it passes: the logic unit's two, the sum one.
  wire [{{ v.word_bits - 1 }}:0] unit_result, other_result, any_result;

  eceval_cut #({{ v.word_bits }}) u_unit_result (unit_result, tapped[{{ v.word_bits - 1 }}:0]);
  eceval_cut #({{ v.word_bits }}) u_other_result (other_result, {{ v.line(Line::TakeLogic) }} ? logical[{{ v.word_bits - 1 }}:0] : unit_result);
  eceval_cut #({{ v.word_bits }}) u_any_result (any_result, {{ v.line(Line::TakeSum) }} ? {{ v.widened("sum", 28, *v.word_bits) }} : other_result);

  assign result = {{ v.widened("any_result", *v.word_bits, 32) }};

  wire unused_mark = tapped[31];
