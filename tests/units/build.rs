//! Verilates one bench that holds every unit and several consoles, each with all its ports brought out.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

use eceval_datapath::units::circuits;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const CONSOLE: &str = include_str!("../../rtl-out/templates/console.v");
const FIFO_RAM: &str = include_str!("../../rtl-out/templates/fifo_ram.v");

/// The least and the most, an odd one, both sides of a power of two, and 115200 baud at 12 MHz.
const CLOCKS_PER_BIT: [u16; 6] = [8, 9, 15, 16, 104, 65535];

struct Instance {
    name: String,
    module: String,
    verilog: String,
}

fn main() -> ExitCode {
    println!("cargo::rerun-if-changed=shim.cpp");
    match build() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

fn build() -> Result<()> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    write_rtl(&empty_folder(out.join("rtl"))?)?;
    write_bench(&out)?;
    let model = empty_folder(out.join("model"))?;
    let flags = ["--cc", "--trace", "--x-initial", "unique", "--x-assign", "unique", "--Mdir", "model", "-y", "rtl"];
    verilator(&out, &[&flags[..], &["bench.v"]].concat())?;

    // One translation unit, because Verilator's headers take longer to compile than the model.
    let mut sources: Vec<_> = fs::read_dir(model)?.flatten().map(|entry| entry.path()).collect();
    sources.retain(|path| path.extension().is_some_and(|extension| extension == "cpp"));
    sources.sort();
    fs::write(out.join("model.inc"), sources.iter().map(|path| format!("#include {path:?}\n")).collect::<String>())?;

    let include = Path::new(verilator(&out, &["--getenv", "VERILATOR_ROOT"])?.trim()).join("include");
    cc::Build::new()
        .cpp(true)
        .std("gnu++17")
        .includes([&out, &include, &include.join("vltstd")])
        .file("shim.cpp")
        .try_compile("bench")?;
    Ok(())
}

fn empty_folder(path: PathBuf) -> Result<PathBuf> {
    if path.exists() {
        fs::remove_dir_all(&path)?;
    }
    fs::create_dir(&path)?;
    Ok(path)
}

fn write_rtl(folder: &Path) -> Result<()> {
    for unit in circuits() {
        fs::write(folder.join(format!("{}.v", unit.module)), unit.verilog())?;
    }
    fs::write(folder.join("eceval_console.v"), CONSOLE)?;
    Ok(fs::write(folder.join("eceval_fifo_ram.v"), FIFO_RAM)?)
}

fn instances() -> impl Iterator<Item = Instance> {
    let units = circuits().into_iter().map(|unit| Instance {
        name: unit.module.trim_start_matches("eceval_").to_owned(),
        module: unit.module.clone(),
        verilog: unit.verilog(),
    });
    let consoles = CLOCKS_PER_BIT.map(|clocks| Instance {
        name: format!("console{clocks}"),
        module: format!("eceval_console #(.CLKS_PER_BIT({clocks}))"),
        verilog: CONSOLE.to_owned(),
    });
    units.chain(consoles)
}

/// The type and name of each port of a module that declares one to a line.
fn ports(verilog: &str) -> impl Iterator<Item = (&str, &str)> {
    let declarations =
        verilog.lines().map(str::trim).filter(|line| line.starts_with("input ") || line.starts_with("output "));
    declarations.filter_map(|line| line.trim_end_matches(',').rsplit_once(' '))
}

/// Port `a_i` of instance `alu` becomes port `alu_a_i` of the bench.
fn write_bench(out: &Path) -> Result<()> {
    let (mut declarations, mut body, mut table) = (Vec::new(), String::new(), String::new());
    for Instance { name, module, verilog } in instances() {
        let mut connections = Vec::new();
        for (kind, port) in ports(&verilog) {
            declarations.push(format!("  {} {name}_{port}", kind.replace("reg", "wire")));
            connections.push(format!(".{port}({name}_{port})"));
            writeln!(table, "PORT({name}_{port})")?;
        }
        writeln!(body, "  {module} {name} ({});", connections.join(", "))?;
    }
    fs::write(out.join("bench.v"), format!("module bench (\n{}\n);\n{body}endmodule\n", declarations.join(",\n")))?;
    Ok(fs::write(out.join("ports.inc"), table)?)
}

fn verilator(folder: &Path, arguments: &[&str]) -> Result<String> {
    let output = Command::new("verilator").args(arguments).current_dir(folder).output();
    let output = output.map_err(|error| format!("cannot run verilator ({error}); scripts/test installs it"))?;
    if !output.status.success() {
        return Err(format!("verilator failed:\n{}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}
