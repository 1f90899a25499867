//! `--vcd`.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use super::printed;
use crate::support::eceval;

/// The values that each signal of a VCD file takes, by its full name.
fn signals(path: &Path) -> HashMap<String, Vec<u64>> {
    let text = fs::read_to_string(path).unwrap();
    let (mut scopes, mut names, mut values) = (Vec::new(), Vec::new(), HashMap::<_, Vec<_>>::new());
    for line in text.lines() {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["$scope", _, name, ..] => scopes.push(name),
            ["$upscope", ..] => drop(scopes.pop()),
            ["$var", _, _, code, ref name @ .., _] => {
                names.push((format!("{}.{}", scopes.join("."), name.concat()), code))
            }
            [bits, code] if bits.starts_with('b') => {
                values.entry(code).or_default().extend(u64::from_str_radix(&bits[1..], 2))
            }
            _ => {}
        }
    }
    names.into_iter().map(|(name, code)| (name, values.get(code).cloned().unwrap_or_default())).collect()
}

#[test]
fn each_engine_writes_the_signals_that_the_layout_names() {
    let folder = tempfile::tempdir().unwrap();
    let (vcd, beside) =
        (folder.path().join("run.vcd"), |name: &str| fs::read_to_string(folder.path().join(name)).unwrap());
    for engine in ["model", "verilator", "lockstep"] {
        let run = ["run", "--machine", "factorial", "--set", "n=5", "--engine", engine];
        printed(&[&run[..], &["--vcd", vcd.to_str().unwrap()]].concat());
        let (signals, layout) = (signals(&vcd), beside("run.gtkw"));
        assert!(signals["TOP.probe.core.u_registers.val_q[30:0]"].ends_with(&[1, 2, 6, 24, 120]), "{engine}");
        let named: Vec<_> =
            layout.split_whitespace().filter_map(|word| word.find("TOP.").map(|at| &word[at..])).collect();
        assert!(named.len() > 6);
        named.iter().for_each(|&name| assert!(signals.contains_key(name), "{engine} has no {name}"));
    }
    assert!(beside("run.states").contains(" after-fact\n"));
    assert!(beside("run.tags").contains("\n80 pair\n"));
}

#[test]
fn a_file_that_cannot_be_written_stops_the_run() {
    let finished = eceval(&["run", "--vcd", "no/such/folder.vcd", "-e", "1"]);
    assert!(finished.status == 2 && finished.stderr.contains("cannot write no/such/folder.vcd"), "{}", finished.stderr);
}
