//! Brings list memory's requests out of the chip, for a memory of the user's own. It is only wires.
//!
//! - `address_i`, `read_i`, `write_car_i`, `write_cdr_i`, `car_i`, `cdr_i`: a request of the core's
//! - `address_o`, `read_o`, `write_car_o`, `write_cdr_o`, `car_o`, `cdr_o`: the same, to the memory
//! - `busy_i`, `car_read_i`, `cdr_read_i`: the memory's answer
//! - `busy_o`, `car_read_o`, `cdr_read_o`: the same, to the core

use rust_hdl::prelude::*;

use crate::unit::{Description, Presence, Shape};
use crate::{Backing, CoreWire};

/// The names of the pins. The halves of a cell have one in each direction.
pub const ADDRESS: &str = "mem-address";
pub const READ: &str = "mem-read";
pub const WRITES: [&str; 2] = ["mem-write-car", "mem-write-cdr"];
pub const HALVES: [&str; 2] = ["mem-car", "mem-cdr"];
pub const BUSY: &str = "mem-busy";

#[derive(LogicBlock, Default)]
struct MemoryPort {
    address_i: Signal<In, Bits<24>>,
    read_i: Signal<In, Bit>,
    write_car_i: Signal<In, Bit>,
    write_cdr_i: Signal<In, Bit>,
    car_i: Signal<In, Bits<32>>,
    cdr_i: Signal<In, Bits<32>>,
    busy_i: Signal<In, Bit>,
    car_read_i: Signal<In, Bits<32>>,
    cdr_read_i: Signal<In, Bits<32>>,
    address_o: Signal<Out, Bits<24>>,
    read_o: Signal<Out, Bit>,
    write_car_o: Signal<Out, Bit>,
    write_cdr_o: Signal<Out, Bit>,
    car_o: Signal<Out, Bits<32>>,
    cdr_o: Signal<Out, Bits<32>>,
    busy_o: Signal<Out, Bit>,
    car_read_o: Signal<Out, Bits<32>>,
    cdr_read_o: Signal<Out, Bits<32>>,
}

impl Logic for MemoryPort {
    #[hdl_gen]
    fn update(&mut self) {
        self.address_o.next = self.address_i.val();
        self.read_o.next = self.read_i.val();
        self.write_car_o.next = self.write_car_i.val();
        self.write_cdr_o.next = self.write_cdr_i.val();
        self.car_o.next = self.car_i.val();
        self.cdr_o.next = self.cdr_i.val();
        self.busy_o.next = self.busy_i.val();
        self.car_read_o.next = self.car_read_i.val();
        self.cdr_read_o.next = self.cdr_read_i.val();
    }
}

pub(super) fn unit() -> Description<()> {
    let inside = Description::of_core::<MemoryPort>("memory-port", include_str!("memory_port.rs"))
        .drawn_as(Shape::Device, "memory port")
        .present(Presence::When(|design| design.memory.backing == Backing::External))
        .reads("address_i", CoreWire::SlowAddress)
        .reads("read_i", CoreWire::SlowRead)
        .reads("write_car_i", CoreWire::SlowWriteCar)
        .reads("write_cdr_i", CoreWire::SlowWriteCdr)
        .reads("car_i", CoreWire::SlowCar)
        .reads("cdr_i", CoreWire::SlowCdr)
        .drives("busy_o", CoreWire::SlowBusy)
        .drives("car_read_o", CoreWire::SlowCarRead)
        .drives("cdr_read_o", CoreWire::SlowCdrRead);
    let outputs = [
        (ADDRESS, "address_o"),
        (READ, "read_o"),
        (WRITES[0], "write_car_o"),
        (WRITES[1], "write_cdr_o"),
        (HALVES[0], "car_o"),
        (HALVES[1], "cdr_o"),
    ];
    let inputs = [(BUSY, "busy_i"), (HALVES[0], "car_read_i"), (HALVES[1], "cdr_read_i")];
    let unit = outputs.into_iter().fold(inside, |unit, (pin, output)| unit.led_to_part(pin, output).on_no_board());
    inputs.into_iter().fold(unit, |unit, (pin, input)| unit.heard_from_part(pin, input).on_no_board())
}
