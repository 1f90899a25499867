//! The boundary with a Verilated model: the C functions of `templates/shim.cpp`.
#![allow(unsafe_code)]

use std::ffi::{CString, c_char, c_void};
use std::path::Path;

use eceval_datapath::unit::Levels;

use super::Error;

type Create = unsafe extern "C" fn(*const c_char) -> *mut c_void;
type Destroy = unsafe extern "C" fn(*mut c_void);
type Advance = unsafe extern "C" fn(*mut c_void, *mut Signals, u64) -> u64;
type Observe = unsafe extern "C" fn(*mut c_void, *mut u32, usize);
type Peek = unsafe extern "C" fn(*mut c_void, u32) -> u64;

/// A probe's inputs or its outputs, laid out as the shim's struct of this name.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(crate) struct Signals {
    /// Those that every design has.
    pub(crate) fixed: u64,
    /// Those of the units' pins, the lowest word first.
    levels: [u32; 4],
    /// Those of the pins that lead to parts.
    parts: [u32; 4],
}

impl Signals {
    pub(crate) fn new(fixed: u64, levels: Levels, parts: Levels) -> Self {
        let [levels, parts] = [levels, parts].map(|bits| [0, 32, 64, 96].map(|low| (bits >> low) as u32));
        Self { fixed, levels, parts }
    }

    pub(crate) fn levels(self) -> Levels {
        joined(self.levels)
    }

    pub(crate) fn parts(self) -> Levels {
        joined(self.parts)
    }
}

fn joined(words: [u32; 4]) -> Levels {
    words.iter().rfold(0, |higher, &word| higher << 32 | Levels::from(word))
}

/// One instance of a model whose top module is a probe.
pub(crate) struct Instance {
    model: *mut c_void,
    destroy: Destroy,
    advance: Advance,
    observe: Observe,
    peek: Peek,
}

// SAFETY: a model has its own Verilator context, which the shim makes current in each call, and it is not `Sync`.
unsafe impl Send for Instance {}

impl Instance {
    /// With `waves`, the model must have been built for tracing, and writes that file.
    pub(crate) fn load(library: &Path, waves: Option<&Path>) -> Result<Self, Error> {
        let waves = waves.and_then(|path| CString::new(path.as_os_str().as_encoded_bytes()).ok());
        // SAFETY: the library was built from our shim, whose functions have these signatures. It is never
        // unloaded, because Verilator leaves thread-local destructors behind, so the pointers stay valid.
        unsafe {
            let library = std::mem::ManuallyDrop::new(libloading::Library::new(library)?);
            let create = *library.get::<Create>(b"eceval_create")?;
            Ok(Self {
                destroy: *library.get(b"eceval_destroy")?,
                advance: *library.get(b"eceval_advance")?,
                observe: *library.get(b"eceval_observe")?,
                peek: *library.get(b"eceval_peek")?,
                model: create(waves.as_ref().map_or(std::ptr::null(), |path| path.as_ptr())),
            })
        }
    }

    /// Runs until the probe's pins show an event, or for `limit` cycles. Gives the cycles and the pins.
    pub(crate) fn advance(&mut self, mut signals: Signals, limit: u64) -> (u64, Signals) {
        // SAFETY: `model` is alive until drop, and the shim reads the inputs and writes the outputs in their place.
        let cycles = unsafe { (self.advance)(self.model, &raw mut signals, limit) };
        (cycles, signals)
    }

    pub(crate) fn observe(&mut self, words: &mut [u32]) {
        // SAFETY: the shim writes at most `words.len()` words.
        unsafe { (self.observe)(self.model, words.as_mut_ptr(), words.len()) }
    }

    pub(crate) fn peek(&self, address: u32) -> u64 {
        // SAFETY: `model` is alive, and no other call is in progress, since this type is not `Sync`.
        unsafe { (self.peek)(self.model, address) }
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: `model` came from `eceval_create` and is not used again.
        unsafe { (self.destroy)(self.model) }
    }
}
