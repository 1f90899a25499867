//! The tables of docs/performance.md. `scripts/bench` installs the tools and runs this.

mod costs;
mod picorv32;
mod stalls;
mod tools;

use std::time::Instant;

use eceval::{Chip, Engine, Simulation};
use tools::{Fallible, Routed, read_json, run, scratch};

const MACHINES: [&str; 2] = ["book", "fast"];

const FIB: &str = include_str!("../../tests/cases/speed/fib.scm");
const TAK: &str = include_str!("../../tests/cases/speed/tak.scm");
const CONS: &str = include_str!("../../tests/cases/speed/cons.scm");
const CLOSURES: &str = include_str!("../../tests/programs/closures.scm");
const FIB_CALLS: f64 = 21_891.0;
const TAK_CALLS: f64 = 63_609.0;
const CLOSURES_CALLS: f64 = 40_002.0;

/// The cycles of a text's last form.
fn cycles_of(chip: &mut Simulation, text: &str) -> Fallible<u64> {
    let records = chip.run(text)?;
    match records.iter().find_map(|record| record.error.as_ref()) {
        Some(error) => Err(format!("{error}, in {text}").into()),
        None => Ok(records.last().ok_or("a text with no forms")?.counters.cycles),
    }
}

fn route(machine: &str) -> Fallible<Routed> {
    let folder = scratch(machine)?;
    run(&folder, env!("CARGO_BIN_EXE_eceval"), ["build", "--board", "icebreaker", "--machine", machine, "-o", "."])?;
    let report = read_json(&folder.join("report.json"))?;
    Ok(Routed {
        logic_cells: report["logic_cells"].as_u64().ok_or("a report with no cells")?,
        fmax_mhz: report["fmax_mhz"].as_f64().ok_or("a report with no clock")?,
    })
}

fn print_row(system: &str, [fib, tak]: [u64; 2], lists: Option<[u64; 2]>, routed: Option<Routed>) {
    let (fib, tak) = (fib as f64, tak as f64);
    let lists = lists.map_or("|".into(), |[closures, cons]| {
        format!("{:.1} | {:.2} M", closures as f64 / CLOSURES_CALLS, cons as f64 / 1e6)
    });
    let routed = routed.map_or("| |".into(), |Routed { logic_cells, fmax_mhz }| {
        format!("{logic_cells} | {fmax_mhz:.1} | {:.0} ms", fib / fmax_mhz / 1e3)
    });
    println!("| {system} | {:.1} | {:.1} | {lists} | {routed} |", fib / FIB_CALLS, tak / TAK_CALLS);
}

/// Millions of cycles a second, at the best of three runs.
fn simulation_speed(chip: &Chip, engine: Engine) -> Fallible<f64> {
    let chip = &mut chip.simulate_with(engine)?;
    let mut best: f64 = 0.0;
    for _ in 0..3 {
        let (start, first_cycle) = (Instant::now(), chip.cycle());
        cycles_of(chip, FIB)?;
        best = best.max((chip.cycle() - first_cycle) as f64 / start.elapsed().as_secs_f64() / 1e6);
    }
    Ok(best)
}

fn print_tables(routes: bool) -> Fallible<()> {
    println!("| System | fib, a call | tak, a call | closures, a call | cons | Logic cells | MHz | fib 20 |");
    println!("|---|--:|--:|--:|--:|--:|--:|--:|");
    let mut chips = Vec::new();
    for machine in MACHINES {
        let chip = Chip::builder().machine(machine).board("icebreaker").build()?;
        let [fib, tak, closures, cons] = [FIB, TAK, CLOSURES, CONS].map(|text| cycles_of(&mut chip.simulate()?, text));
        let routed = routes.then(|| route(machine)).transpose()?;
        print_row(&format!("`{machine}`"), [fib?, tak?], Some([closures?, cons?]), routed);
        chips.push((machine, chip));
    }
    let system = picorv32::System::compile()?;
    print_row("C on PicoRV32", system.cycles()?, None, routes.then(|| system.route()).transpose()?);

    println!();
    costs::print()?;

    println!();
    stalls::print()?;

    println!("\n| Million cycles a second | Model | Verilator | Ratio |\n|---|--:|--:|--:|");
    for (machine, chip) in chips {
        let (model, verilator) = (simulation_speed(&chip, Engine::Model)?, simulation_speed(&chip, Engine::Verilator)?);
        println!("| `{machine}` | {model:.1} | {verilator:.1} | {:.1} |", model / verilator);
    }
    Ok(())
}

fn main() -> std::process::ExitCode {
    let routes = std::env::args().all(|argument| argument != "--quick");
    print_tables(routes).inspect_err(|error| eprintln!("error: {error}")).map_or(1, |()| 0).into()
}
