//! SymbiYosys proofs of the emitted units, by induction. The properties are in `proofs/`.

use std::process::Command;
use std::{env, fs};

use eceval_datapath::units::Unit;

/// A program, and the variable that can name another in its place.
fn tool(variable: &str, default: &str) -> String {
    env::var(variable).unwrap_or_else(|_| default.to_owned())
}

/// Proves the properties of `unit` for this text of it, and gives the log.
fn prove(unit: Unit, verilog: &str) -> String {
    let sources = concat!(env!("CARGO_MANIFEST_DIR"), "/proofs");
    let properties = fs::read_to_string(format!("{sources}/{}.sv", unit.module_name().trim_start_matches("eceval_")));
    // The WebAssembly build of Yosys has a /tmp of its own.
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    fs::write(folder.path().join("unit.sv"), verilog.replace("endmodule", &(properties.unwrap() + "endmodule")))
        .unwrap();
    // Induction needs only one step. The depth is for reaching the planted faults.
    let depth = if matches!(unit, Unit::Stack | Unit::Allocator) { "4" } else { "8" };
    fs::write(folder.path().join("proof.sby"), include_str!("../proofs/proof.sby").replace("DEPTH", depth)).unwrap();
    let sby = tool("SBY", "sby");
    let output = Command::new(&sby)
        .args(["--yosys", &tool("YOSYS", "yosys"), "--smtbmc", &tool("SMTBMC", "yosys-smtbmc")])
        .args(["--witness", &tool("WITNESS", "yosys-witness"), "proof.sby"])
        .current_dir(&folder)
        .output()
        .unwrap_or_else(|error| panic!("cannot run {sby} ({error}); scripts/test installs it"));
    String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned()
}

/// Each fault replaces one piece of the Verilog, and must give a counterexample that starts from reset.
fn holds_until_broken(unit: Unit, faults: &[(&str, &str)]) {
    let verilog = unit.verilog();
    let log = prove(unit, &verilog);
    assert!(log.contains("DONE (PASS"), "{log}");
    for (sound, faulty) in faults {
        assert!(verilog.contains(sound), "{unit:?} no longer has `{sound}`");
        let log = prove(unit, &verilog.replace(sound, faulty));
        assert!(log.contains("DONE (FAIL"), "`{faulty}` was missed:\n{log}");
    }
}

#[test]
#[ignore = "needs SymbiYosys; scripts/test runs it"]
fn the_stack_stays_in_bounds() {
    let late_overflow = ("pointer_o == size_i", "pointer_o > size_i");
    holds_until_broken(Unit::Stack, &[late_overflow, ("pop_i && ~empty", "pop_i")]);
}

#[test]
#[ignore = "needs SymbiYosys; scripts/test runs it"]
fn the_allocator_gives_each_cell_once() {
    let late_signal = ("- {1'b0, limit_o}", "- {1'b0, limit_o} - 1");
    holds_until_broken(Unit::Allocator, &[late_signal, ("(free_o + 1)", "(free_o | 1)")]);
}

#[test]
#[ignore = "needs SymbiYosys; scripts/test runs it"]
fn the_queue_neither_loses_nor_repeats() {
    let repeats = ("read_address_q + 1", "read_address_q");
    holds_until_broken(Unit::Fifo, &[repeats, ("write_o = ~gap_marked_q", "write_o = 0")]);
}

#[test]
#[ignore = "needs SymbiYosys; scripts/test runs it"]
fn the_transmitter_sends_each_byte_once() {
    let short_bits = ("elapsed == clocks_per_bit_i", "elapsed == clocks_per_bit_i >> 1");
    holds_until_broken(Unit::UartTx, &[short_bits, ("| 256", "| 0")]);
}

#[test]
#[ignore = "needs SymbiYosys; scripts/test runs it"]
fn the_receiver_gives_each_byte_once_despite_noise() {
    let early_sample = ("clocks_per_bit_i >> 1", "clocks_per_bit_i >> 3");
    holds_until_broken(Unit::UartRx, &[early_sample, ("at_stop_bit && line", "receiving_q")]);
}
