//! SymbiYosys proofs of the emitted Verilog. The properties are in `proofs/`.

use std::process::Command;
use std::{env, fs};

use eceval_datapath::units::circuits;
use eceval_datapath::{Backing, Control};
use eceval_machines::{Config, Heap, Sizes};

use crate::prompt::design;

/// A program, and the variable that can name another in its place.
fn tool(variable: &str, default: &str) -> String {
    env::var(variable).unwrap_or_else(|_| default.to_owned())
}

/// How a proof is made, and how many cycles it looks at.
#[derive(Clone, Copy)]
enum Method {
    /// Induction needs only one step. The depth is for reaching the planted faults from reset.
    Induction(u32),
    /// From any state at all, reachable or not.
    FromAnyState(u32),
}

/// Proves the properties that go inside `module`, for this text of it and of those that it uses. Gives the log.
fn prove(module: &str, verilog: &str, method: Method) -> String {
    let sources = concat!(env!("CARGO_MANIFEST_DIR"), "/proofs");
    let properties = fs::read_to_string(format!("{sources}/{}.sv", module.trim_start_matches("eceval_"))).unwrap();
    let (before, rest) = verilog.split_at(verilog.find(&format!("module {module} ")).unwrap());
    // The WebAssembly build of Yosys has a /tmp of its own.
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let whole = before.to_owned() + &rest.replacen("endmodule", &(properties + "endmodule"), 1);
    fs::write(folder.path().join("unit.sv"), whole).unwrap();
    let (mode, depth) = match method {
        Method::Induction(depth) => ("prove", depth),
        Method::FromAnyState(depth) => ("bmc", depth),
    };
    let script = include_str!("../proofs/proof.sby").replace("MODE", mode).replace("TOP", module);
    fs::write(folder.path().join("proof.sby"), script.replace("DEPTH", &depth.to_string())).unwrap();
    let sby = tool("SBY", "sby");
    let output = Command::new(&sby)
        .args(["--yosys", &tool("YOSYS", "yosys"), "--smtbmc", &tool("SMTBMC", "yosys-smtbmc")])
        .args(["--witness", &tool("WITNESS", "yosys-witness"), "proof.sby"])
        .current_dir(&folder)
        .output()
        .unwrap_or_else(|error| panic!("cannot run {sby} ({error}); scripts/test installs it"));
    String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned()
}

/// Each fault replaces one piece of the Verilog, and must give a counterexample.
fn module_holds_until_broken(module: &str, verilog: &str, method: Method, faults: &[(&str, &str)]) {
    let log = prove(module, verilog, if let Method::Induction(_) = method { Method::Induction(2) } else { method });
    assert!(log.contains("DONE (PASS"), "{log}");
    for (sound, faulty) in faults {
        assert!(verilog.contains(sound), "{module} no longer has `{sound}`");
        let log = prove(module, &verilog.replace(sound, faulty), method);
        assert!(log.contains("DONE (FAIL"), "`{faulty}` was missed:\n{log}");
    }
}

fn holds_until_broken(unit: &str, depth: u32, faults: &[(&str, &str)]) {
    let circuit = circuits().into_iter().find(|circuit| circuit.module == format!("eceval_{unit}")).unwrap();
    module_holds_until_broken(&circuit.module, &circuit.verilog(), Method::Induction(depth), faults);
}

#[test]
#[ignore = "needs SymbiYosys; scripts/test runs it"]
fn the_core_holds_a_byte_that_it_has_offered() {
    // With the microcode as logic, a state has just one word. A ROM's output could start as any.
    let design = design("book", &Config { control: Some(Control::Logic), ..Config::portable() });
    let files = eceval_rtl_out::rtl(&design).unwrap();
    let verilog: String = files.iter().map(|file| String::from_utf8_lossy(&file.contents)).collect();
    let faults = [(" && !offering_i", ""), (" && ~leaving_i", "")];
    module_holds_until_broken("eceval_core", &verilog, Method::FromAnyState(2), &faults);
}

#[test]
#[ignore = "needs SymbiYosys; scripts/test runs it"]
fn the_cache_gives_back_what_was_last_written() {
    // So small a stack makes 32 cells, and the cache has two sets.
    let sizes = Sizes { stack_words: 8, heap: Heap::Cells(0), ram_cells: None };
    let backing = Backing::Sdram { part: crate::stalls::SLOW_PART, cache_cells: 4 };
    let files = eceval_rtl_out::rtl(&design("fib", &Config { sizes, backing, ..Config::portable() })).unwrap();
    let text = |module: &str| {
        String::from_utf8(files.iter().find(|it| it.path == format!("rtl/{module}.v")).unwrap().contents.clone())
            .unwrap()
    };
    // The induction speaks of the control's registers, so they become ports.
    let shown = [("sweeping", 1), ("pending", 1), ("stale", 1), ("evicted", 1), ("fetching", 1), ("writes_car", 1)];
    let shown = shown.into_iter().chain([("writes_cdr", 1), ("dice", 5), ("car", 32), ("cdr", 32)]);
    let (mut control, mut memory) = (text("eceval_cache"), text("eceval_memory"));
    for (name, bits) in shown {
        let range = format!("[{}:0]", bits - 1);
        control = control.replacen("eceval_cache (", &format!("eceval_cache (output wire {range} f_{name},"), 1);
        control = control.replacen("endmodule", &format!("assign f_{name} = {name}_q;\nendmodule"), 1);
        memory = memory.replacen(
            "eceval_cache u_cache (",
            &format!("wire {range} {name};\neceval_cache u_cache (.f_{name}({name}),"),
            1,
        );
    }
    // A line that is read as it is written may be anything.
    let collided = "if (look) first_q <= store && look_address[0] == new_address[0] ? $anyseq : first_lines";
    assert!(memory.contains("if (look) first_q <= first_lines[look_address[0:0]]"));
    memory = memory.replace("if (look) first_q <= first_lines", collided);
    memory = memory.replace("if (look) second_q <= second_lines", &collided.replace("first", "second"));

    let faults = [("asks && collides", "1'b0"), ("old_dirty_i && ~evicted_q", "1'b0")];
    module_holds_until_broken("eceval_memory", &(control + &memory), Method::Induction(13), &faults);
}

#[test]
#[ignore = "needs SymbiYosys; scripts/test runs it"]
fn the_stack_stays_in_bounds() {
    let late_overflow = ("pointer_o == size_i", "pointer_o > size_i");
    holds_until_broken("stack", 4, &[late_overflow, ("pop_i && ~empty", "pop_i")]);
}

#[test]
#[ignore = "needs SymbiYosys; scripts/test runs it"]
fn the_allocator_gives_each_cell_once() {
    let late_signal = ("- {1'b0, limit_o}", "- {1'b0, limit_o} - 1");
    holds_until_broken("allocator", 4, &[late_signal, ("(free_o + 1)", "(free_o | 1)")]);
}

#[test]
#[ignore = "needs SymbiYosys; scripts/test runs it"]
fn the_queue_neither_loses_nor_repeats() {
    let repeats = ("read_address_q + 1", "read_address_q");
    holds_until_broken("fifo", 8, &[repeats, ("write_o = ~gap_marked_q", "write_o = 0")]);
}

#[test]
#[ignore = "needs SymbiYosys; scripts/test runs it"]
fn the_transmitter_sends_each_byte_once() {
    let short_bits = ("elapsed == clocks_per_bit_i", "elapsed == clocks_per_bit_i >> 1");
    holds_until_broken("uart_tx", 8, &[short_bits, ("| 256", "| 0")]);
}

#[test]
#[ignore = "needs SymbiYosys; scripts/test runs it"]
fn the_receiver_gives_each_byte_once_despite_noise() {
    let early_sample = ("clocks_per_bit_i >> 1", "clocks_per_bit_i >> 3");
    holds_until_broken("uart_rx", 8, &[early_sample, ("at_stop_bit && line", "receiving_q")]);
}
