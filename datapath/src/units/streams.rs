//! The two byte streams. A byte passes in each cycle in which both its valid and its ready are high.
//!
//! - `receive_i`: the word takes `byte_o`, and must wait while `empty_o` is high
//! - `send_i`: the word offers `value_i`, and must wait while `full_o` is high
//! - `set_decoration_i`, `decoration_o`: bit 0 of `value_i` says whether the bytes that follow are a prompt or an echo
//! - `leaving_i`: a request ends the form in this cycle, so a byte that was taken now would be lost
//! - `offering_o`: a byte is on offer and is not taken; a request must wait, or it would withdraw the byte
//! - `starved_o`: the word waits for either stream
//! - `rx_data_i`, `rx_valid_i`, `rx_ready_o`, `tx_data_o`, `tx_valid_o`, `tx_ready_i`: the streams themselves

use rust_hdl::prelude::*;

use crate::unit::{Description, Shape};
use crate::{Action, CoreWire, Function};

const RECEIVE: &str = "receive";
const SEND: &str = "send";

#[derive(LogicBlock, Default)]
struct Streams {
    clk_i: Signal<In, Clock>,
    rst_i: Signal<In, Bit>,
    receive_i: Signal<In, Bit>,
    send_i: Signal<In, Bit>,
    set_decoration_i: Signal<In, Bit>,
    value_i: Signal<In, Bits<8>>,
    leaving_i: Signal<In, Bit>,
    rx_data_i: Signal<In, Bits<8>>,
    rx_valid_i: Signal<In, Bit>,
    tx_ready_i: Signal<In, Bit>,
    rx_ready_o: Signal<Out, Bit>,
    tx_data_o: Signal<Out, Bits<8>>,
    tx_valid_o: Signal<Out, Bit>,
    byte_o: Signal<Out, Bits<8>>,
    empty_o: Signal<Out, Bit>,
    full_o: Signal<Out, Bit>,
    offering_o: Signal<Out, Bit>,
    starved_o: Signal<Out, Bit>,
    decoration_o: Signal<Out, Bit>,
    decoration: DFF<Bit>,
}

impl Logic for Streams {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk_i, decoration);
        self.rx_ready_o.next = self.receive_i.val() && !self.rst_i.val() && !self.leaving_i.val();
        self.byte_o.next = self.rx_data_i.val();
        self.empty_o.next = !self.rx_valid_i.val();

        self.tx_valid_o.next = self.send_i.val() && !self.rst_i.val();
        self.tx_data_o.next = self.value_i.val();
        self.full_o.next = !self.tx_ready_i.val();
        self.offering_o.next = self.send_i.val() && self.full_o.val();
        self.starved_o.next = self.offering_o.val() || (self.receive_i.val() && self.empty_o.val());

        self.decoration_o.next = self.decoration.q.val();
        if self.rst_i.val() {
            self.decoration.d.next = false;
        } else if self.set_decoration_i.val() {
            self.decoration.d.next = self.value_i.val().get_bit(0);
        }
    }
}

/// The unit in the model, where the output stream is always ready.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bytes {
    /// The byte on offer to the chip.
    pub offered: Option<u8>,
    /// Whether the last cycle wanted a byte.
    pub receiving: bool,
    /// The byte that the last cycle sent.
    pub sent: Option<u8>,
    pub decoration: bool,
}

pub fn receives(action: Action) -> bool {
    matches!(action.function, Function::Input(port) if port.name() == RECEIVE)
}

pub fn sends(action: Action) -> bool {
    action.command.is_some_and(|command| command.name() == SEND)
}

pub(super) fn unit() -> Description<()> {
    Description::of_core::<Streams>("streams", include_str!("streams.rs"))
        .drawn_as(Shape::Device, "console")
        .reads("leaving_i", CoreWire::Leaving)
        .reads("rx_data_i", CoreWire::RxData)
        .reads("rx_valid_i", CoreWire::RxValid)
        .reads("tx_ready_i", CoreWire::TxReady)
        .drives("rx_ready_o", CoreWire::RxReady)
        .drives("tx_data_o", CoreWire::TxData)
        .drives("tx_valid_o", CoreWire::TxValid)
        .drives("offering_o", CoreWire::Offering)
        .drives("starved_o", CoreWire::Starved)
        .drives("decoration_o", CoreWire::Decoration)
        .core_port(RECEIVE, "byte_o", |(), core| {
            (core.streams.receiving, core.is_eventful) = (true, true);
            core.streams.offered.map(u32::from)
        })
        .port_raises("receive_i")
        .port_waits_for("empty_o")
        .core_command(SEND, "send_i", ["value_i"], |(), core, [byte]| {
            (core.streams.sent, core.is_eventful) = (Some(byte as u8), true);
        })
        .command_waits_for("full_o")
        .core_command("set-decoration", "set_decoration_i", ["value_i"], |(), core, [value]| {
            (core.streams.decoration, core.is_eventful) = (value & 1 == 1, true);
        })
}
