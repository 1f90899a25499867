//! The same programs in C, on a soft processor.

use std::fs;
use std::path::PathBuf;

use crate::tools::{Fallible, Routed, read_json, run, scratch, variable};

pub(crate) struct System(PathBuf);

impl System {
    pub(crate) fn compile() -> Fallible<Self> {
        let folder = scratch("picorv32")?;
        fs::copy(variable("PICORV32")?, folder.join("picorv32.v"))?;
        fs::write(folder.join("programs.c"), include_str!("picorv32/programs.c"))?;
        fs::write(folder.join("system.v"), include_str!("picorv32/system.v"))?;
        fs::write(folder.join("bench.v"), include_str!("picorv32/bench.v"))?;
        let flags = "-O2 -march=rv32im -mabi=ilp32 -nostdlib -Wl,-N,--no-relax,--section-start=.init=0,-Ttext=16";
        run(&folder, "riscv64-unknown-elf-gcc", flags.split(' ').chain(["programs.c"]))?;
        run(&folder, "riscv64-unknown-elf-objcopy", ["-O", "binary", "a.out", "programs.bin"])?;
        let mut bytes = fs::read(folder.join("programs.bin"))?;
        bytes.resize(8192, 0);
        let words = bytes.as_chunks().0.iter().map(|word| format!("{:08x}\n", u32::from_le_bytes(*word)));
        fs::write(folder.join("programs.hex"), words.collect::<String>())?;
        Ok(Self(folder))
    }

    /// The cycles of fib and of tak.
    pub(crate) fn cycles(&self) -> Fallible<[u64; 2]> {
        let flags = "--binary -Wno-fatal -Wno-lint --timescale 1ns/1ps --top-module bench bench.v system.v picorv32.v";
        run(&self.0, "verilator", flags.split(' '))?;
        let printed = run(&self.0, &self.0.join("obj_dir/Vbench").to_string_lossy(), [])?;
        let numbers = printed.lines().filter_map(|line| line.strip_prefix("port ")).flat_map(|line| line.split(' '));
        match numbers.map(str::parse).collect::<Result<Vec<u64>, _>>()?[..] {
            [0, start, 6765, after_fib, 7, after_tak] => Ok([after_fib - start, after_tak - after_fib]),
            _ => Err(format!("the C programs gave wrong answers:\n{printed}").into()),
        }
    }

    pub(crate) fn route(&self) -> Fallible<Routed> {
        let script = "synth_ice40 -dsp -top system -json system.json";
        run(&self.0, &variable("YOSYS")?, ["-q", "-p", script, "system.v", "picorv32.v"])?;
        let flags = "--up5k --package sg48 --json system.json --freq 25 --timing-allow-fail --report timing.json";
        run(&self.0, &variable("NEXTPNR_ICE40")?, flags.split(' '))?;
        let report = read_json(&self.0.join("timing.json"))?;
        let clock = report["fmax"].as_object().and_then(|clocks| clocks.values().next());
        Ok(Routed {
            logic_cells: report["utilization"]["ICESTORM_LC"]["used"].as_u64().ok_or("nextpnr reported no cells")?,
            fmax_mhz: clock.and_then(|clock| clock["achieved"].as_f64()).ok_or("nextpnr reported no clock")?,
        })
    }
}
