//! Lays out what rust-hdl generates for a unit as one flat module that a person can read.
//!
//! Left to itself, rust-hdl makes every register a submodule with an initial value and puts all logic in one `always`
//! block. Here a register is a `_d` and `_q` pair, and each independent piece of logic stands alone.

mod paragraphs;
mod signals;
mod tidy;

use rust_hdl::prelude::{Block, Verilog};

use paragraphs::Paragraph;
use signals::Signal;
pub(super) use signals::{Role, survey};

/// The file for `circuit`, with `about` as its first comment.
pub(super) fn module(name: &str, circuit: &dyn Block, about: &str) -> String {
    let signals = survey(circuit).signals;
    let paragraphs = match circuit.hdl() {
        Verilog::Combinatorial(statements) => paragraphs::split(statements),
        _ => Vec::new(),
    };
    let mut body = vec![declarations(&signals, &paragraphs)];
    body.extend(paragraphs.iter().map(|paragraph| tidy::expressions(&paragraph.verilog(), &signals)));
    body.push(clocked_block(&signals));
    let body: Vec<_> = body.iter().filter(|part| !part.is_empty()).map(|part| indent(part)).collect();
    format!(
        "{header}\n\
         // rust-hdl checks the widths, but writes constants without one.\n\
         /* verilator lint_save */\n\
         /* verilator lint_off WIDTH */\n\
         /* verilator lint_off UNUSED */\n\
         module {name} (\n{ports});\n\n{body}\nendmodule\n\
         /* verilator lint_restore */\n",
        header = header(about),
        ports = indent(&ports(&signals, &paragraphs)),
        body = body.join("\n"),
    )
}

fn header(about: &str) -> String {
    about.lines().map(|line| format!("{}\n", format!("// {}", line.replace('`', "")).trim_end())).collect()
}

fn ports(signals: &[Signal], paragraphs: &[Paragraph]) -> String {
    let port = |signal: &Signal| match signal.role {
        Role::Input => Some(format!("input  wire {} {}", signal.range(), signal.name)),
        Role::Output => Some(format!("output {} {} {}", net_type(signal, paragraphs), signal.range(), signal.name)),
        Role::Local | Role::Register => None,
    };
    signals.iter().filter_map(port).collect::<Vec<_>>().join(",\n")
}

fn declarations(signals: &[Signal], paragraphs: &[Paragraph]) -> String {
    let declaration = |signal: &Signal| match signal.role {
        Role::Register => Some(format!("reg  {} {name}_d, {name}_q;\n", signal.range(), name = signal.name)),
        Role::Local => Some(format!("{} {} {};\n", net_type(signal, paragraphs), signal.range(), signal.name)),
        Role::Input | Role::Output => None,
    };
    signals.iter().filter_map(declaration).collect()
}

fn net_type(signal: &Signal, paragraphs: &[Paragraph]) -> &'static str {
    if paragraphs.iter().any(|paragraph| paragraph.wire() == Some(&signal.name)) { "wire" } else { "reg " }
}

fn clocked_block(signals: &[Signal]) -> String {
    let registers = signals.iter().filter(|signal| signal.role == Role::Register);
    let updates: String = registers.map(|Signal { name, .. }| format!("  {name}_q <= {name}_d;\n")).collect();
    if updates.is_empty() { updates } else { format!("always @(posedge clk_i) begin\n{updates}end\n") }
}

fn indent(text: &str) -> String {
    text.lines().map(|line| format!("  {line}\n")).collect()
}
