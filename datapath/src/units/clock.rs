//! The clock that `runtime` reads.
//!
//! - `last_tick_i`: the cycles in a millisecond, less one
//! - `mask_i`: a constant 2^k - 1 that is no less, which lets synthesis drop the bits above k
//! - `milliseconds_o`: the time since reset; it wraps after 37 hours, and so is never a negative integer

use rust_hdl::prelude::*;

use crate::CoreWire;
use crate::unit::Description;

#[derive(LogicBlock, Default)]
struct Milliseconds {
    clk_i: Signal<In, Clock>,
    rst_i: Signal<In, Bit>,
    last_tick_i: Signal<In, Bits<24>>,
    mask_i: Signal<In, Bits<24>>,
    milliseconds_o: Signal<Out, Bits<27>>,
    ticks: DFF<Bits<24>>,
    milliseconds: DFF<Bits<27>>,
    tick: Signal<Local, Bits<24>>,
}

impl Logic for Milliseconds {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk_i, ticks, milliseconds);
        self.milliseconds_o.next = self.milliseconds.q.val();
        self.tick.next = self.ticks.q.val() & self.mask_i.val();

        if self.rst_i.val() {
            self.ticks.d.next = 0.into();
            self.milliseconds.d.next = 0.into();
        } else if self.tick.val() == self.last_tick_i.val() {
            self.ticks.d.next = 0.into();
            self.milliseconds.d.next = self.milliseconds.q.val() + 1;
        } else {
            self.ticks.d.next = self.tick.val() + 1;
        }
    }
}

pub(super) fn unit() -> Description<()> {
    Description::of_core::<Milliseconds>("clock", include_str!("clock.rs"))
        .reads("last_tick_i", CoreWire::LastTick)
        .reads("mask_i", CoreWire::TickMask)
        .core_port("runtime", "milliseconds_o", |(), core| {
            Some((core.now / u64::from(core.cycles_per_millisecond)) as u32)
        })
}
