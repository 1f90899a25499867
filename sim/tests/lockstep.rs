//! Lockstep must catch a fault that is planted in the Verilog, and say where it is.

use std::sync::Arc;

use eceval_controller_synth::source::Datum;
use eceval_datapath::Stop;
use eceval_machines::{Config, build, built_in};
use eceval_sim::{Error, Event, Host, Lockstep, Model, Verilated};

/// Runs `(factorial 5)` on the small machine, with one piece of one module's text replaced.
fn run_with(module: &str, old: &str, new: &str) -> Result<(), Error> {
    let mut machine = built_in("factorial").unwrap();
    machine.first_values.push(("n".into(), Datum::integer(5)));
    let design = Arc::new(build(&machine, &Config::portable()).unwrap());
    let mut files = eceval_rtl_out::rtl(&design).unwrap();
    let file = files.iter_mut().find(|file| file.path.contains(module)).unwrap();
    let text = String::from_utf8(file.contents.clone()).unwrap();
    assert!(text.contains(old), "{module} no longer has `{old}`");
    file.contents = text.replace(old, new).into();

    let verilog = Verilated::from_files(&design, files, None)?;
    let mut host = Host::new(design.clone(), Box::new(Lockstep::new(design.clone(), Model::new(design), verilog)))?;
    while host.advance(1000)? != Event::Stopped(Stop::Done) {
        assert!(host.cycle() < 1000);
    }
    Ok(())
}

#[test]
fn sound_verilog_agrees() {
    run_with("eceval_core", "module", "module").unwrap();
}

#[test]
fn a_wrong_sum_is_caught_in_its_register() {
    let Err(Error::Disagreement(found)) = run_with("eceval_core", ", sum}", ", sum ^ 28'd64}") else {
        panic!("missed")
    };
    assert_eq!(
        (found.label.as_str(), found.model.as_str(), found.verilog.as_str()),
        ("fact-loop", "0x00000004 (fixnum)", "0x00000044 (fixnum)")
    );
    assert!(found.to_string().contains(&format!("after cycle {}", found.cycle)) && found.cycle < 20, "{found}");
}

#[test]
fn a_wrong_write_is_caught_before_it_is_read() {
    let Err(Error::Disagreement(found)) = run_with("eceval_core", "= zero_cdr ? 31'd0", "= zero_cdr ? 31'd1") else {
        panic!("missed")
    };
    assert_eq!(found.what, "the memory write");
}
