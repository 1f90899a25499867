//! What `verilog --board` writes.

use std::fs;
use std::path::Path;

use eceval::{Chip, Language, Memory};

use super::{BOARDS, board_file};
use crate::support::tool;

#[test]
fn a_board_file_moves_pins_and_keeps_the_rest() {
    let folder = tempfile::tempdir().unwrap();
    let file = board_file(folder.path(), "tangnano9k", "[pins]\nserial_rx = 40\nserial_tx = 41\ngpio_out = []");
    Chip::builder().board(file).build().unwrap().write_verilog(folder.path()).unwrap();
    let constraints = fs::read_to_string(folder.path().join("eceval.cst")).unwrap();
    for line in ["IO_LOC \"serial_rx_i\" 40;", "IO_LOC \"serial_tx_o\" 41;", "IO_LOC \"clock_i\" 52;"] {
        assert!(constraints.contains(line), "{constraints}");
    }
    assert!(!constraints.contains("gpio_out"));
    assert_eq!(constraints.matches("IO_LOC").count(), constraints.matches("IO_TYPE").count());
}

/// Runs a Tang Nano's top level under Icarus, where all that is not initialised is unknown.
fn on_the_bench(folder: &Path, pins: &str, script: &str) -> String {
    let bench = format!(
        "module bench;
           reg clock = 0, reset = 1;
           wire tx, running, error;
           always #1 clock = !clock;
           eceval_board board (.clock_i(clock), .reset_i(reset), .serial_tx_o(tx), .running_led_o(running),
                               .error_led_o(error) {pins});
           always @(negedge clock) if (tx !== 1 && (board.rst || tx !== 0)) $display(\"the line is not idle\");
           initial #400000 $finish;
           initial begin {script} $finish; end
         endmodule"
    );
    fs::write(folder.join("bench.v"), bench).unwrap();
    tool("sh", folder, &["-c", "iverilog -o bench bench.v rtl/*.v && vvp -n bench"])
}

#[test]
fn a_machine_that_halts_starts_after_each_reset_with_its_first_values() {
    let folder = tempfile::tempdir().unwrap();
    let file = board_file(folder.path(), "tangnano9k", "clock.run_mhz = 13.5");
    let chip = Chip::builder().machine("gcd").set("a", 206).set("b", 40).board(file).build().unwrap();
    chip.write_verilog(folder.path()).unwrap();
    let run = "wait (running === 0); wait (running === 1); $display(\"%0d %b\", board.reg_a, error);";
    // The button stays down, as one of the wrong polarity would seem to.
    let printed = on_the_bench(folder.path(), "", &format!("{run} reset = 0; {run}"));
    assert!(printed.starts_with("2 1\n2 1\n"), "{printed}");
}

#[test]
fn a_preloaded_chip_greets_after_a_long_reset_with_an_idle_line() {
    let folder = tempfile::tempdir().unwrap();
    // With so many block RAMs, list memory is sliced.
    let file = board_file(folder.path(), "tangnano9k", "fpga.block_rams = 56");
    Chip::builder().board(file).build().unwrap().write_verilog(folder.path()).unwrap();
    assert!(fs::read_to_string(folder.path().join("rtl/eceval_memory.v")).unwrap().contains("cars_high"));
    let script = "wait (board.rst === 0); $write(\"%0d\", $time > 2 * 27 * 15);
                  repeat (23) begin : character
                    reg [7:0] code;
                    @(negedge tx) #234 repeat (8) #469 code = {tx, code[7:1]};
                    $write(\"%c\", code);
                  end";
    let printed = on_the_bench(folder.path(), ", .serial_rx_i(1'b1), .button_i(1'b1), .gpio_in_i(4'd0)", script);
    assert!(printed.starts_with("1\x11\r\n\r\n;;; EC-Eval input:"), "{printed:?}");
}

#[test]
#[ignore = "needs FuseSoC and a new Verilator, which scripts/test installs"]
fn fusesoc_lints_every_board() {
    let on = |board| Chip::builder().board(board);
    let others = [
        on("icebreaker").machine("gcd"),
        on("icebreaker").language(Language::Full),
        on("ulx3s-25f").machine("fib"),
        on("ulx3s-25f").memory(Memory::Sdram),
        on("tangnano20k").memory(Memory::Sdram).language(Language::Core),
    ];
    for builder in BOARDS.map(|(board, ..)| on(board)).into_iter().chain(others) {
        let folder = tempfile::tempdir().unwrap();
        builder.build().unwrap().write_verilog(folder.path()).unwrap();
        tool("fusesoc", folder.path(), &["--cores-root", ".", "run", "--target", "lint", "eceval"]);
        // The newest Verilator has warnings that the system's may lack.
        let sources = "rtl/*.v $(find . -path './sim/*.v')";
        tool(
            "sh",
            folder.path(),
            &["-c", &format!("verilator-cli --lint-only -Wall --top-module eceval_board {sources}")],
        );
    }
}
