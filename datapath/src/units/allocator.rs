//! Hands out the cells of the heap in order. Both of its registers are zero after reset.
//!
//! - `allocate_i`: take the cell at `free_o`, and step to the next
//! - `load_free_i`, `load_limit_i`: set `free_o` or `limit_o` to `value_i`; a load wins over the step
//! - `mask_i`: a constant 2^k - 1, which lets synthesis drop the bits above k
//! - `exhausted_o`: this allocation is at or past the limit; it still happens

use rust_hdl::prelude::*;

use crate::unit::{Description, Presence, Shape};
use crate::{CoreWire, Design, Line};

/// The book's name for the pointer to the next cell.
pub const FREE: &str = "free";

#[derive(LogicBlock, Default)]
struct Allocator {
    clk_i: Signal<In, Clock>,
    rst_i: Signal<In, Bit>,
    allocate_i: Signal<In, Bit>,
    load_free_i: Signal<In, Bit>,
    load_limit_i: Signal<In, Bit>,
    value_i: Signal<In, Bits<24>>,
    mask_i: Signal<In, Bits<24>>,
    free_o: Signal<Out, Bits<24>>,
    limit_o: Signal<Out, Bits<24>>,
    exhausted_o: Signal<Out, Bit>,
    free: DFF<Bits<24>>,
    inverted_limit: DFF<Bits<24>>,
    beyond_limit: Signal<Local, Bits<25>>,
}

impl Logic for Allocator {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk_i, free, inverted_limit);
        self.free_o.next = self.free.q.val() & self.mask_i.val();
        comment!("Kept inverted, as the subtraction below wants it: that saves a gate a bit.");
        self.limit_o.next = !self.inverted_limit.q.val() & self.mask_i.val();
        self.beyond_limit.next = bit_cast::<25, 24>(self.free_o.val()) - bit_cast::<25, 24>(self.limit_o.val());
        self.exhausted_o.next = self.allocate_i.val() && !self.beyond_limit.val().get_bit(24);

        if self.rst_i.val() {
            self.free.d.next = 0.into();
        } else if self.load_free_i.val() {
            self.free.d.next = self.value_i.val() & self.mask_i.val();
        } else if self.allocate_i.val() {
            self.free.d.next = (self.free_o.val() + 1) & self.mask_i.val();
        }

        if self.rst_i.val() {
            self.inverted_limit.d.next = 0xff_ffff.into();
        } else if self.load_limit_i.val() {
            self.inverted_limit.d.next = !(self.value_i.val() & self.mask_i.val());
        }
    }
}

/// The unit in the model.
#[derive(Clone, Copy, Debug)]
pub struct Heap {
    pub free: u32,
    limit: u32,
    mask: u32,
}

impl Heap {
    pub(crate) fn new(design: &Design) -> Self {
        Self { free: 0, limit: 0, mask: design.address_mask() }
    }

    /// Gives the cell's address, and whether the heap is exhausted.
    #[inline]
    pub fn allocate(&mut self) -> (u32, bool) {
        let address = self.free;
        self.free = (address + 1) & self.mask;
        (address, address >= self.limit)
    }
}

pub(super) fn unit() -> Description<()> {
    Description::of_core::<Allocator>("allocator", include_str!("allocator.rs"))
        .drawn_as(Shape::Pointer, FREE)
        .present(Presence::WhenRaised(&[Line::Allocate]))
        .obeys("allocate_i", Line::Allocate)
        .constant("mask_i", Design::address_mask)
        .drives("free_o", CoreWire::Free)
        .drives("exhausted_o", CoreWire::Exhausted)
        .core_command("set-free", "load_free_i", ["value_i"], |(), core, [value]| {
            core.heap.free = value & core.heap.mask;
        })
        .core_command("set-limit", "load_limit_i", ["value_i"], |(), core, [value]| {
            core.heap.limit = value & core.heap.mask;
        })
        .core_port("free", "free_o", |(), core| Some(core.heap.free))
}
