//! Proves with Yosys that the shaped Verilog of a board does what the plain Verilog does, in every state and for every
//! microword whose fields hold codes that are in use.

use std::fs;
use std::process::Command;

use eceval_datapath::{Backing, Design, Field, Gates, Source};
use eceval_machines::{Collector, Config, Language};

use crate::prompt::design;

/// The flip-flops and the RAMs are cut out: what they hold is any value, the same in both forms, and what they are given
/// is compared. Signals of one name are then paired, and each pair is proved equal.
const SCRIPT: &str = "
    design -copy-from plain -as plain eceval_core
    design -copy-from shaped -as shaped eceval_core
    expose -shared -evert-dff t:$dff
    opt_clean -purge
    select -assert-none t:$dff
    equiv_make plain shaped both
    hierarchy -top both
    equiv_simple
    equiv_status -assert";

/// Stands in for the control store, and gives any word that is well formed.
fn any_microword(design: &Design) -> String {
    let encoding = &design.encoding;
    let (mut low, mut lines) = (encoding.width(), String::new());
    let variables = encoding.b.iter().filter(|source| !matches!(source, Source::Constant(_))).count();
    let present: Vec<_> = Field::ALL.into_iter().filter(|&field| encoding.field_bits(field) > 0).collect();
    for &field in present.iter().rev() {
        let bits = encoding.field_bits(field);
        low -= bits;
        let any = format!("any_q[{low} +: {bits}]");
        let among = |count: usize| format!("{any} < {count} ? {any} : 0");
        let value = match field {
            Field::A => among(encoding.a.len()),
            Field::B => among(encoding.b.len()),
            Field::ConstantB => format!("field_B >= {variables}"),
            Field::Offset => format!("field_B >= {variables} ? {any} : 0"),
            Field::Action | Field::Sequencing | Field::Copy | Field::Result | Field::Instructions | Field::Target => {
                any
            }
        };
        lines += &format!("wire [{}:0] field_{field:?} = {value};\n", bits - 1);
    }
    let fields: Vec<_> = present.iter().map(|field| format!("field_{field:?}")).collect();
    let (top, state_top, fields) = (encoding.width() - 1, design.microaddress_bits() - 1, fields.join(", "));
    let address_top = state_top + u32::from(design.resident_words().is_some());
    format!(
        "module eceval_microcode (input clk_i, input [{address_top}:0] address_i, output [{top}:0] word_o,\n\
         input [{state_top}:0] state_i, input write_i, input [{top}:0] word_i, output missing_o);\n\
         reg missing_q;\nalways @(posedge clk_i) missing_q <= write_i;\nassign missing_o = missing_q;\n\
         reg [{top}:0] any_q;\nalways @(posedge clk_i) any_q <= {{any_q, address_i}};\n\
         {lines}assign word_o = {{{fields}}};\nendmodule\n"
    )
}

/// With one piece of the shaped form's text replaced. Gives Yosys's complaint if the two may differ.
fn compare(design: &Design, (sound, faulty): (&str, &str)) -> Result<(), String> {
    let folder = tempfile::tempdir().unwrap();
    let mut script = String::new();
    for (form, gates) in [("plain", Gates::Plain), ("shaped", Gates::Shaped)] {
        fs::create_dir(folder.path().join(form)).unwrap();
        // A design may have no RAM, and Yosys wants a file.
        fs::write(folder.path().join(form).join("none.v"), "").unwrap();
        let mut texts = String::new();
        for file in eceval_rtl_out::rtl(&Design { gates, ..design.clone() }).unwrap() {
            let (name, text) = (file.path.trim_start_matches("rtl/"), String::from_utf8(file.contents).unwrap());
            match name {
                "eceval_memory.v" | "eceval_image.v" => fs::write(folder.path().join(form).join(name), text).unwrap(),
                "eceval_microcode.v" => texts += &any_microword(design),
                _ => texts += &text,
            }
        }
        if gates == Gates::Shaped {
            assert!(texts.contains("eceval_cut") && texts.contains(sound), "the shaped form has no `{sound}`");
            texts = texts.replacen(sound, faulty, 1);
        }
        fs::write(folder.path().join(format!("{form}.v")), texts.replace("(* keep_hierarchy *)", "")).unwrap();
        script += &format!(
            "read_verilog -lib {form}/*.v; read_verilog {form}.v; hierarchy -top eceval_core; proc -norom; \
             flatten; opt_clean; expose -evert t:eceval_*; design -stash {form}\n"
        );
    }
    fs::write(folder.path().join("compare.ys"), script + SCRIPT).unwrap();
    let output = Command::new("yosys").args(["-q", "compare.ys"]).current_dir(&folder).output();
    let output = output.expect("cannot run yosys; scripts/test installs it");
    if output.status.success() { Ok(()) } else { Err(String::from_utf8_lossy(&output.stderr).into_owned()) }
}

#[test]
fn the_shaped_gates_of_each_kind_of_evaluator_equal_the_plain_ones() {
    let marking = Config { collector: Collector::MarkSweep, ..Config::portable() };
    let paged = crate::stalls::stalling(Backing::External, Language::Core, 1000);
    for (machine, config) in [("book", Config::portable()), ("fast", paged), ("lispbm", marking)] {
        compare(&design(machine, &config), ("", "")).unwrap_or_else(|complaint| panic!("{machine}: {complaint}"));
    }
}

#[test]
fn a_wrong_gate_is_found() {
    let design = design("book", &Config::portable());
    for fault in [("!constant_b_i && ", ""), ("tag_i[6:4] ==", "tag_i[6:4] >=")] {
        let complaint = compare(&design, fault).expect_err(fault.1);
        assert!(complaint.contains("unproven $equiv cells"), "{complaint}");
    }
}
