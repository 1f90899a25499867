//! Drives one instance of the Verilated bench by the names of its ports.

#![allow(unsafe_code, reason = "the Verilated model is C++")]

use std::collections::BTreeMap;
use std::ffi::{CString, c_char, c_int, c_void};
use std::path::Path;
use std::ptr::NonNull;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{env, fs, thread};

use verilated::RandomMode;
use verilated::vcd::{Vcd, VcdC};

type Model = NonNull<c_void>;
type Port = NonNull<c_void>;

unsafe extern "C" {
    safe fn bench_new(seed: c_int) -> Model;
    fn bench_delete(model: Model);
    fn bench_eval(model: Model);
    fn bench_trace(model: Model, waveform: *mut VcdC);
    fn bench_port(name: *const c_char) -> Option<Port>;
    fn bench_read(model: Model, port: Port) -> u64;
    fn bench_write(model: Model, port: Port, value: u64);
}

/// The `verilated` crate knows only Verilator's one global context, so benches take turns.
static CONTEXT: Mutex<()> = Mutex::new(());

pub(crate) struct Bench {
    model: Model,
    instance: String,
    ports: BTreeMap<&'static str, Port>,
    waveform: Option<Vcd>,
    time: u64,
    _turn: MutexGuard<'static, ()>,
}

impl Bench {
    /// Registers, RAM and inputs all hold noise, which `seed` chooses. A thread may have one bench at a time.
    pub(crate) fn new(instance: &str, seed: u16) -> Self {
        Self::powered_up(instance, seed, RandomMode::Randomize)
    }

    pub(crate) fn powered_up(instance: &str, seed: u16, state: RandomMode) -> Self {
        let turn = CONTEXT.lock().unwrap_or_else(PoisonError::into_inner);
        verilated::set_rand_reset(state);
        verilated::trace_ever_on(true);
        // Verilator takes a seed of zero to mean a different one in every run.
        let model = bench_new(c_int::from(seed) + 1);
        let waveform = env::var_os("ECEVAL_WAVES").map(|folder| {
            let test = thread::current().name().unwrap_or("test").replace("::", "-");
            record(model, Path::new(&folder), &format!("{test}-{instance}-{seed}.vcd"))
        });
        Self { model, instance: instance.to_owned(), ports: BTreeMap::new(), waveform, time: 0, _turn: turn }
    }

    /// Sets inputs and lets the logic settle. Each value must fit its port.
    pub(crate) fn set(&mut self, inputs: &[(&'static str, u64)]) {
        for &(name, value) in inputs {
            let port = self.port(name);
            // SAFETY: the model lives until `drop`, and the port is an entry of its static table.
            unsafe { bench_write(self.model, port, value) };
        }
        // SAFETY: the model lives until `drop`, and this thread holds the context.
        unsafe { bench_eval(self.model) };
        if let Some(waveform) = &mut self.waveform {
            self.time += 1;
            waveform.dump(self.time);
        }
    }

    pub(crate) fn get(&mut self, name: &'static str) -> u64 {
        let port = self.port(name);
        // SAFETY: as in `set`.
        unsafe { bench_read(self.model, port) }
    }

    pub(crate) fn is_high(&mut self, name: &'static str) -> bool {
        self.get(name) != 0
    }

    pub(crate) fn tick(&mut self) {
        self.set(&[("clk_i", 0)]);
        self.set(&[("clk_i", 1)]);
    }

    /// Raises an input for one cycle.
    pub(crate) fn pulse(&mut self, name: &'static str) {
        self.set(&[(name, 1), ("clk_i", 0)]);
        self.set(&[("clk_i", 1)]);
        self.set(&[(name, 0)]);
    }

    /// Resets for a single cycle, whatever the other inputs are, and then lowers `controls`.
    pub(crate) fn reset(&mut self, controls: &[&'static str]) {
        self.pulse("rst_i");
        self.set(&controls.iter().map(|&name| (name, 0)).collect::<Vec<_>>());
    }

    /// Runs until `busy_o` falls, with noise on the operands, and gives the number of cycles.
    pub(crate) fn cycles_busy(&mut self, random: &mut fastrand::Rng) -> u32 {
        let mut cycles = 0;
        while self.is_high("busy_o") && cycles < 100 {
            self.set(&[("a_i", random.u64(..1 << 28)), ("b_i", random.u64(..1 << 28))]);
            self.tick();
            cycles += 1;
        }
        cycles
    }

    fn port(&mut self, name: &'static str) -> Port {
        *self.ports.entry(name).or_insert_with(|| {
            let full_name = CString::new(format!("{}_{name}", self.instance)).unwrap();
            // SAFETY: the name ends with a NUL and outlives the call.
            unsafe { bench_port(full_name.as_ptr()) }.unwrap_or_else(|| panic!("the bench has no port {full_name:?}"))
        })
    }
}

impl Drop for Bench {
    fn drop(&mut self) {
        // The waveform refers to the model, so it closes first.
        self.waveform = None;
        // SAFETY: the model came from `bench_new` and is not used again.
        unsafe { bench_delete(self.model) };
    }
}

fn record(model: Model, folder: &Path, file: &str) -> Vcd {
    let mut waveform = Vcd::default();
    // SAFETY: both are alive, and `Bench` drops the waveform before the model.
    unsafe { bench_trace(model, waveform.0) };
    let opened = fs::create_dir_all(folder).and_then(|()| waveform.open(folder.join(file)));
    opened.unwrap_or_else(|error| panic!("cannot write {file} in {}: {error}", folder.display()));
    waveform
}

#[test]
fn registers_wake_up_holding_noise_that_the_seed_chooses() {
    let woken = [1, 2, 1].map(|seed| {
        let mut stack = Bench::new("stack", seed);
        stack.set(&[]);
        stack.get("pushes_o")
    });
    assert!(woken[0] != woken[1] && woken[0] == woken[2], "{woken:x?}");
}
