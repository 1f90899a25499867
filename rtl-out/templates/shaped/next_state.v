
  wire [{{ v.next_bits() - 1 }}:0] destination;

  eceval_cut #({{ v.next_bits() }}) u_destination (destination, to_bus ? {{ v.placed("bus_a_i") }} : {{ v.input(Line::ToLink) }} ? {{ v.placed("link_o") }} : halts ? {{ v.placed("state_q") }} : {{ v.placed("target_i") }});

  // ---- Traps and branches

  wire may_fault, faults, called_away, traps;
  wire [{{ v.next_bits() - 1 }}:0] if_away, if_fault, handler;

  // Copies of their own keep these from going through gates that slower paths share.
  wire [2:0] causes;

  eceval_cut #(3) u_causes (causes, {overflow_i, underflow_i, exhausted_i});
  eceval_cut u_may_fault (may_fault, !restarts && !shielded_i);
  eceval_cut u_faults (faults, may_fault && |(causes & 3'b{{ v.handled_faults() }}));
  eceval_cut u_called_away (called_away, is_called_away);
  eceval_cut u_traps (traps, faults || called_away);
  eceval_cut #({{ v.next_bits() }}) u_if_away (if_away, {{ v.placed("away_handler") }});
  eceval_cut #({{ v.next_bits() }}) u_if_fault (if_fault, {{ v.placed("fault_handler") }});
  eceval_cut #({{ v.next_bits() }}) u_handler (handler, faults ? if_fault : if_away);

  // A dispatch is a branch with many ways out: a tag that hits an arm falls there, not to the following word.
  wire hits;
  wire [{{ v.next_bits() - 1 }}:0] arm, onward;
{%- if tables > 0 %}
  wire [{{ tables - 1 }}:0] tables = { {%- for table in (0..tables).rev() %}dispatch_{{ table }}_i{% if !loop.last %}, {% endif %}{% endfor -%} };

  {{ v.apart() }}eceval_dispatch u_dispatch (
    .tables_i(tables),
    .tag_i   (tag),
    .arm_o   ({hits, arm})
  );

  eceval_cut #({{ v.next_bits() }}) u_onward (onward, |tables ? {{ v.next_bits() }}'d0 : {{ v.placed("following") }});
{%- else %}

  assign {hits, arm} = 0;
  assign onward = {{ v.placed("following") }};
{%- endif %}

  // A word falls through if its condition differs from when_true. It has one condition at most, so exclusive ors
  // can join them in the order in which they settle. The carry is the last, and has one gate to pass.
  wire after_waiting, after_tag, after_equal;
  wire [{{ v.next_bits() - 1 }}:0] if_falls, unless_falls;

  eceval_cut u_after_waiting (after_waiting, {{ v.input(Line::WhenTrue) }} ^ ({{ v.input(Line::IfWaiting) }} && waiting_i));
  eceval_cut u_after_tag (after_tag, after_waiting ^ numbers_hold_i ^ ({{ v.input(Line::IfTag) }} && tag_matches_i));
  eceval_cut u_after_equal (after_equal, after_tag ^ hits ^ ({{ v.input(Line::IfEqual) }} && equal_i));
  eceval_cut #({{ v.next_bits() }}) u_if_falls (if_falls, traps ? handler : arm | onward);
  eceval_cut #({{ v.next_bits() }}) u_unless_falls (unless_falls, traps ? handler : destination);

  assign state_o = after_equal ^ carry_reverses_i ? if_falls : unless_falls;
