//! The stack pointer, and the two statistics of the book's monitored stack. The slots are in a RAM elsewhere.
//!
//! - `push_i`, `pop_i`, `load_i`: step the pointer up or down, or set it to `value_i`; at most one in a cycle
//! - `counted_i`: this push counts in the statistics
//! - `clear_statistics_i`: zero `pushes_o` and `max_depth_o`, even during a push
//! - `size_i`: how many slots may be used
//! - `mask_i`: a constant 2^k - 1, which lets synthesis drop the bits above k
//! - `pointer_o`: how many slots are in use
//! - `address_o`: the slot that this push writes or this pop reads
//! - `overflow_o`: this push finds the stack full; it still happens, so the RAM needs room above `size_i`
//! - `underflow_o`: this pop finds the stack empty; the pointer stays at zero

use rust_hdl::prelude::*;

use crate::unit::{Description, Presence, Shape};
use crate::{CoreWire, Design, Line};

#[derive(LogicBlock, Default)]
struct Stack {
    clk_i: Signal<In, Clock>,
    rst_i: Signal<In, Bit>,
    push_i: Signal<In, Bit>,
    pop_i: Signal<In, Bit>,
    counted_i: Signal<In, Bit>,
    load_i: Signal<In, Bit>,
    value_i: Signal<In, Bits<24>>,
    clear_statistics_i: Signal<In, Bit>,
    size_i: Signal<In, Bits<24>>,
    mask_i: Signal<In, Bits<24>>,
    pointer_o: Signal<Out, Bits<24>>,
    address_o: Signal<Out, Bits<24>>,
    overflow_o: Signal<Out, Bit>,
    underflow_o: Signal<Out, Bit>,
    pushes_o: Signal<Out, Bits<48>>,
    max_depth_o: Signal<Out, Bits<24>>,
    pointer: DFF<Bits<24>>,
    pushes: DFF<Bits<48>>,
    inverted_max_depth: DFF<Bits<24>>,
    above: Signal<Local, Bits<24>>,
    below: Signal<Local, Bits<24>>,
    empty: Signal<Local, Bit>,
    beyond_max_depth: Signal<Local, Bits<25>>,
}

impl Logic for Stack {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk_i, pointer, pushes, inverted_max_depth);
        self.pointer_o.next = self.pointer.q.val() & self.mask_i.val();
        self.pushes_o.next = self.pushes.q.val();
        comment!("Kept inverted, as the subtraction below wants it: that saves a gate a bit.");
        self.max_depth_o.next = !self.inverted_max_depth.q.val() & self.mask_i.val();

        comment!("push_i and pop_i arrive late, so they only choose between results that are ready.");
        self.above.next = (self.pointer_o.val() + 1) & self.mask_i.val();
        self.below.next = (self.pointer_o.val() - 1) & self.mask_i.val();
        self.empty.next = self.pointer_o.val() == 0;
        self.beyond_max_depth.next =
            bit_cast::<25, 24>(self.pointer_o.val()) - bit_cast::<25, 24>(self.max_depth_o.val());
        self.overflow_o.next = self.push_i.val() && (self.pointer_o.val() == self.size_i.val());
        self.underflow_o.next = self.pop_i.val() && self.empty.val();
        if self.pop_i.val() {
            self.address_o.next = self.below.val();
        } else {
            self.address_o.next = self.pointer_o.val();
        }

        if self.rst_i.val() {
            self.pointer.d.next = 0.into();
        } else if self.push_i.val() {
            self.pointer.d.next = self.above.val();
        } else if self.pop_i.val() && !self.empty.val() {
            self.pointer.d.next = self.below.val();
        } else if self.load_i.val() {
            self.pointer.d.next = self.value_i.val() & self.mask_i.val();
        }

        if self.rst_i.val() || self.clear_statistics_i.val() {
            self.pushes.d.next = 0.into();
            self.inverted_max_depth.d.next = 0xff_ffff.into();
        } else if self.push_i.val() && self.counted_i.val() {
            self.pushes.d.next = self.pushes.q.val() + 1;
            if !self.beyond_max_depth.val().get_bit(24) {
                self.inverted_max_depth.d.next = !self.above.val();
            }
        }
    }
}

/// The unit in the model.
#[derive(Clone, Copy, Debug)]
pub struct Pointer {
    pub slots_in_use: u32,
    pub pushes: u64,
    pub max_depth: u32,
    size: u32,
    mask: u32,
}

impl Pointer {
    pub(crate) fn new(design: &Design) -> Self {
        Self { slots_in_use: 0, pushes: 0, max_depth: 0, size: design.memory.stack_words, mask: design.stack_mask() }
    }

    /// Counts the push that is to follow in the statistics.
    #[inline]
    pub fn count(&mut self) {
        self.pushes += 1;
        self.max_depth = self.max_depth.max(self.slots_in_use + 1);
    }

    /// Gives the slot to write, and whether the stack overflows.
    #[inline]
    pub fn push(&mut self) -> (u32, bool) {
        let slot = self.slots_in_use;
        self.slots_in_use = (slot + 1) & self.mask;
        (slot, slot == self.size)
    }

    /// Gives the slot to read, and whether the stack underflows.
    #[inline]
    pub fn pop(&mut self) -> (u32, bool) {
        let above = self.slots_in_use;
        self.slots_in_use = above.saturating_sub(1);
        (above.wrapping_sub(1) & self.mask, above == 0)
    }
}

pub(super) fn unit() -> Description<()> {
    Description::of_core::<Stack>("stack", include_str!("stack.rs"))
        .drawn_as(Shape::Pointer, "stack pointer")
        .present(Presence::WhenRaised(&[Line::Push, Line::Pop]))
        .obeys("push_i", Line::Push)
        .obeys("pop_i", Line::Pop)
        .obeys("counted_i", Line::Counted)
        .constant("size_i", |design| design.memory.stack_words)
        .constant("mask_i", Design::stack_mask)
        .drives("pointer_o", CoreWire::StackPointer)
        .drives("address_o", CoreWire::StackAddress)
        .drives("overflow_o", CoreWire::Overflow)
        .drives("underflow_o", CoreWire::Underflow)
        .drives("pushes_o", CoreWire::Pushes)
        .drives("max_depth_o", CoreWire::MaxDepth)
        .core_command("set-stack-pointer", "load_i", ["value_i"], |(), core, [value]| {
            core.stack.slots_in_use = value & core.stack.mask;
        })
        .core_command("clear-statistics", "clear_statistics_i", [], |(), core, []| {
            (core.stack.pushes, core.stack.max_depth) = (0, 0);
        })
        .core_port("stack-pointer", "pointer_o", |(), core| Some(core.stack.slots_in_use))
        .core_port("max-depth", "max_depth_o", |(), core| Some(core.stack.max_depth))
        .port_of_bits("pushes-low", "pushes_o", 0..24, |(), core| Some(core.stack.pushes as u32))
        .port_of_bits("pushes-high", "pushes_o", 24..48, |(), core| Some((core.stack.pushes >> 24) as u32))
}
