//! No command replaces or removes a file that it did not write, or that has been edited since.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use eceval::{Chip, ErrorKind};
use tempfile::TempDir;

use crate::support::{ECEVAL, Finished, run, tree};

const GCD: &str = "--machine gcd --set a=4 --set b=2";

struct Home(TempDir);

impl Home {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With what the first release wrote.
    fn of_first_release() -> Self {
        let home = Self::new();
        for (path, bytes) in tree(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/first-release")) {
            home.write(path, bytes);
        }
        home
    }

    fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(&name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn edit(&self, name: &str, old: &str, new: &str) {
        assert!(self.read(name).contains(old), "{name} has no {old}");
        self.write(name, self.read(name).replacen(old, new, 1));
    }

    fn eceval(&self, line: &str) -> Finished {
        run(ECEVAL, self.0.path(), &line.split(' ').collect::<Vec<_>>(), b"")
    }

    #[track_caller]
    fn succeeds(&self, line: &str) {
        let finished = self.eceval(line);
        assert_eq!(finished.status, 0, "{line}: {}", finished.stderr);
    }

    /// The command must name just these files, offer `--force`, and leave everything as it was.
    #[track_caller]
    fn refuses(&self, line: &str, files: &[&str]) {
        let before = tree(self.0.path());
        let finished = self.eceval(line);
        let mut named: Vec<_> = finished.stderr.lines().filter_map(|line| line.strip_prefix("  ")).collect();
        named.sort();
        assert_eq!((finished.status, named.as_slice()), (2, files), "{line}: {}", finished.stderr);
        assert!(finished.stderr.contains("--force") && tree(self.0.path()) == before, "{line}");
    }
}

#[test]
fn a_program_is_not_taken_for_the_output() {
    let home = Home::new();
    home.write("p.scm", "(+ 1 2)");
    std::os::unix::fs::symlink("p.scm", home.path("link")).unwrap();
    for line in ["run --vcd p.scm", "trace -e 1 --vcd p.scm", "profile p.scm --vcd p.scm", "view p.scm -o p.scm"] {
        home.refuses(line, &["p.scm"]);
    }
    home.refuses("view p.scm -o link --vcd run.vcd", &["link"]);
    assert!(home.eceval("view p.scm -o both --vcd ./both").stderr.contains("cannot write two things to"));

    home.succeeds("view p.scm -o link --force");
    assert!(home.read("p.scm").starts_with("<!DOCTYPE") && home.path("link").is_symlink());
}

#[test]
fn pages_and_waveforms_replace_their_like_until_they_are_edited() {
    let home = Home::new();
    let view = format!("view {GCD} --vcd run.vcd");
    for engine in ["model", "verilator", "model"] {
        home.succeeds(&format!("{view} --engine {engine}"));
    }
    assert_eq!(tree(home.0.path()).len(), 6);

    home.edit("view.html", "<header>", "<header>Lecture 9");
    home.edit("run.vcd", "#2\n", "#3\n");
    home.write("run.gtkw", home.read("run.gtkw") + "@28\n");
    home.write("run.tags", "my tags");
    home.refuses(&view, &["run.gtkw", "run.tags", "run.vcd", "view.html"]);
    home.succeeds(&format!("{view} --force"));
    home.succeeds(&view);
}

#[test]
fn a_run_that_cannot_begin_keeps_the_last_runs_waveforms() {
    let home = Home::new();
    home.succeeds(&format!("run {GCD} --vcd run.vcd"));
    let before = tree(home.0.path());
    for line in ["run --vcd run.vcd", "run -e 1 --engine netlist --vcd run.vcd"] {
        assert!(home.eceval(line).status == 2 && tree(home.0.path()) == before, "{line}");
    }
}

#[test]
fn a_device_and_an_empty_file_need_no_flag() {
    let home = Home::new();
    home.write("empty", "");
    home.succeeds(&format!("view {GCD} -o empty --vcd /dev/null"));
    assert!(home.read("empty").starts_with("<!DOCTYPE") && tree(home.0.path()).len() == 1);
}

#[test]
fn the_users_files_in_a_designs_folder_stay() {
    let home = Home::new();
    let own = ["proj/Makefile", "proj/eceval.pcf", "proj/rtl/eceval_wrapper.v", "proj/synth.ys"];
    own.iter().for_each(|name| home.write(name, "mine"));
    home.succeeds("verilog --machine fib -o proj");
    home.succeeds("verilog --machine gcd -o proj");
    assert!(own.iter().all(|name| home.read(name) == "mine"));

    let for_board = "verilog --machine gcd --board icebreaker -o proj";
    home.refuses(for_board, &["proj/Makefile", "proj/eceval.pcf", "proj/synth.ys"]);
    home.succeeds(&format!("{for_board} --force"));
    assert!(home.read("proj/Makefile").contains("load:") && home.read("proj/rtl/eceval_wrapper.v") == "mine");
}

#[test]
fn an_edited_file_is_neither_replaced_nor_removed() {
    let home = Home::new();
    home.succeeds("verilog --machine gcd --board icebreaker");
    home.edit("build/eceval.pcf", " 35", " 34");
    home.edit("build/rtl/eceval_alu.v", "The arithmetic", "My arithmetic");
    for line in ["verilog --machine gcd --board icebreaker", "verilog --machine gcd"] {
        home.refuses(line, &["build/eceval.pcf", "build/rtl/eceval_alu.v"]);
    }
    let chip = Chip::builder().machine("gcd").build().unwrap();
    assert_eq!(chip.write_verilog(home.path("build")).unwrap_err().kind(), ErrorKind::InTheWay);
    chip.force_write_verilog(home.path("build")).unwrap();
    assert!(!home.path("build/eceval.pcf").exists() && !home.read("build/rtl/eceval_alu.v").contains("My"));
}

#[test]
fn a_folder_holds_the_same_whatever_was_written_there_before() {
    let home = Home::of_first_release();
    let designs =
        ["--machine fib --board tangnano9k", "--board icebreaker", "--machine gcd --board ulx3s-25f", "--stats"];
    for (number, design) in designs.iter().enumerate() {
        home.succeeds(&format!("verilog {design} -o project"));
        home.succeeds(&format!("verilog {design} -o {number}"));
        assert!(tree(&home.path("project")) == tree(&home.path(number.to_string())), "{design}");
    }
    assert!(!home.path("project/tb").exists());
}

#[test]
fn a_failure_half_way_changes_nothing() {
    let home = Home::new();
    home.succeeds("verilog --machine gcd");
    home.write("build/sim", "a file, where a folder is needed");
    let before = tree(home.0.path());
    let finished = home.eceval("verilog --machine fib --board icebreaker --force");
    assert!(finished.status == 2 && finished.stderr.contains("cannot write build/sim"), "{}", finished.stderr);
    assert!(tree(home.0.path()) == before);
}

#[test]
fn a_ledger_cannot_lead_out_of_its_folder() {
    let home = Home::new();
    home.write("precious", "mine");
    home.succeeds("verilog --machine gcd");
    let lines = format!("tools ../precious {}\n", home.path("precious").display());
    home.write("build/.eceval-files", home.read("build/.eceval-files") + &lines);
    home.succeeds("verilog --machine gcd");
    assert_eq!(home.read("precious"), "mine");
}

#[test]
fn what_the_first_release_wrote_is_replaced_with_no_flag() {
    let home = Home::of_first_release();
    home.write("project/eceval.bin", "what `make` made");
    home.write("project/rtl/eceval_wrapper.v", "mine");
    home.succeeds(&format!("view {GCD} --vcd run.vcd"));
    home.succeeds("verilog --machine fib --board icebreaker -o project");
    assert!(
        home.read("project/rtl/eceval_top.v").contains("reg_n_i") && home.path("project/rtl/eceval_wrapper.v").exists()
    );
    assert!(
        ["eceval.bin", "report.json", "rtl/eceval_divider.v"]
            .iter()
            .all(|name| !home.path("project").join(name).exists())
    );
}

#[test]
fn edits_to_what_the_first_release_wrote_are_seen() {
    let home = Home::of_first_release();
    home.edit("project/Makefile", "SEED ?= 1", "SEED ?= 7");
    home.edit("project/synth.ys", "tee", "stat\ntee");
    home.edit("project/rtl/eceval_alu.v", "1'b0", "1'b1");
    home.write("project/rtl/eceval_top.v", home.read("project/rtl/eceval_top.v") + "// mine\n");
    // This one keeps its shape, and only its date tells.
    home.edit("project/eceval.pcf", " 35", " 34");
    let pins = fs::File::options().write(true).open(home.path("project/eceval.pcf")).unwrap();
    pins.set_modified(SystemTime::now() + Duration::from_secs(60)).unwrap();
    let edited = ["Makefile", "eceval.pcf", "rtl/eceval_alu.v", "rtl/eceval_top.v", "synth.ys"]
        .map(|name| format!("project/{name}"));
    home.refuses("verilog --machine fib --board icebreaker -o project", &edited.each_ref().map(String::as_str));

    home.write("view.html", home.read("view.html") + "<p>Mine</p>");
    home.write("run.gtkw", format!("[*] Saved by GTKWave\n{}", home.read("run.gtkw")));
    home.refuses(&format!("view {GCD} --vcd run.vcd"), &["run.gtkw", "view.html"]);
}

#[test]
fn a_name_alone_does_not_make_a_file_the_first_releases() {
    let home = Home::of_first_release();
    home.write("project/timing.json", "mine");
    home.write("project/image.bin", "my image");
    home.succeeds("verilog --machine fib --board icebreaker -o project");
    assert_eq!(["project/timing.json", "project/image.bin"].map(|name| home.read(name)), ["mine", "my image"]);

    home.write("list.tags", "0 my first tag\n1 my second\n");
    home.refuses(&format!("run {GCD} --vcd list.vcd"), &["list.tags"]);
}

#[test]
fn a_folder_that_has_lost_its_ledger_keeps_its_edits() {
    let home = Home::new();
    home.succeeds("verilog --machine fib --board icebreaker -o project");
    fs::remove_file(home.path("project/.eceval-files")).unwrap();
    home.edit("project/eceval.pcf", " 35", " 34");
    home.edit("project/rtl/eceval_core.v", "  wire clear", "  wire mine;\n  wire clear");
    home.refuses(
        "verilog --machine fib --board icebreaker -o project",
        &["project/eceval.pcf", "project/rtl/eceval_core.v"],
    );
}

#[test]
fn waveforms_can_go_to_a_redirected_output_and_a_replaced_file_keeps_its_permissions() {
    let home = Home::new();
    let script = format!(
        "{ECEVAL} run {GCD} --vcd /dev/fd/3 3> out.vcd && {ECEVAL} view {GCD} && chmod 600 view.html && \
         {ECEVAL} view {GCD} && stat -c %a view.html"
    );
    assert!(crate::support::tool("sh", home.0.path(), &["-c", &script]).ends_with("600\n"));
    assert!(home.read("out.vcd").contains("$enddefinitions"));
}
