//! What other tools make of the Verilog.

use std::fs;
use std::process::Command;

const RTL: &str = concat!(env!("OUT_DIR"), "/rtl");

/// Runs a tool among the Verilog files. It must succeed without a word of complaint.
fn accept(tool: &str, arguments: &[&str]) {
    let output = Command::new(tool).args(arguments).current_dir(RTL).output();
    let output = output.unwrap_or_else(|error| panic!("cannot run {tool} ({error}); scripts/test installs it"));
    let complaints = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && complaints.is_empty(), "{tool} {arguments:?}:\n{complaints}");
}

fn yosys(script: &str) {
    accept("yosys", &["-q", "-p", &format!("read_verilog *.v; {script}")]);
}

#[test]
fn three_tools_accept_every_module() {
    let files: Vec<_> = fs::read_dir(RTL).unwrap().map(|file| file.unwrap().file_name()).collect();
    assert!(!files.is_empty());
    for file in files.iter().map(|file| file.to_str().unwrap()) {
        accept("verilator", &["--lint-only", "-Wall", "--default-language", "1364-2005", file]);
        accept("iverilog", &["-g2005", "-tnull", "-y.", file]);
    }
    yosys("hierarchy -check; proc; check -assert; select -assert-none t:$dlatch");
}

#[test]
fn a_constant_mask_removes_the_flops_above_it() {
    for (module, flops) in [("eceval_stack", 2 * 12 + 48), ("eceval_allocator", 2 * 12)] {
        yosys(&format!(
            "hierarchy -top {module}; proc; delete -port w:mask_i; connect -nounset -set mask_i 24'hfff; \
             synth_ice40; select -assert-count {flops} t:SB_DFF*"
        ));
    }
}

#[test]
fn the_queue_is_one_block_ram_without_bypass_logic() {
    yosys("synth_ice40 -top eceval_fifo_ram; select -assert-count 1 t:SB_RAM40_4K; select -assert-none t:SB_DFF*");
}

#[test]
fn the_multiplier_maps_to_two_dsp_blocks() {
    yosys("synth_ice40 -dsp -top eceval_multiplier; select -assert-count 2 t:SB_MAC16");
}
