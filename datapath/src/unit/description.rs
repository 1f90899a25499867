//! The builder with which every unit is described: first what users have, then what only the core's own units need.

use std::ops::Range;
use std::panic::Location;
use std::sync::Arc;

use rust_hdl::prelude::Block;

use super::behaviour::{PinStep, Steps};
use super::wiring::Wiring;
use super::{
    BoardKey, Circuit, CommandWiring, Core, Direction, Drive, Figure, Mistake, Pin, PortWiring, Presence, Setting,
    Shape, Source, Terminal, Unit, identifier,
};
use crate::{Bus, CoreWire, Design, Line, Word};

const MOST_PIN_BITS: u32 = u32::BITS;

/// A unit of your own for a chip's data paths: a rust-hdl circuit, what its terminals are joined to, and its step in
/// the model.
///
/// `S` is the model's copy of the circuit's registers, and `S::default()` is what they hold after reset. Each method
/// names terminals of the circuit, and takes a closure that does to `S` what the circuit does. Lockstep checks that
/// the two agree. The inputs `clk_i` and `rst_i` are joined by their names.
///
/// In each cycle of the model, the input pins are sensed, then a port is read, then `each_cycle` runs, then a command
/// is obeyed, and then the output pins are driven.
///
/// Commands and ports become procedures at the prompt and operations of a controller. A chip has the unit only if its
/// microprogram can use one of them. Mistakes are reported when the chip is built, with the line of Rust at fault.
#[must_use]
pub struct Description<S> {
    unit: Unit,
    wiring: Wiring,
    steps: Steps<S>,
}

fn low_bits(value: u32, bits: u32) -> u32 {
    value & u32::MAX >> (u32::BITS - bits)
}

impl<S: Clone + Default + Send + Sync + 'static> Description<S> {
    /// Begins a unit whose circuit `make` makes. The circuit's fields are `Signal`s and `DFF`s of `Bit` or `Bits`.
    #[track_caller]
    pub fn new<C: Block + 'static>(name: &'static str, make: impl Fn() -> C + Send + Sync + 'static) -> Self {
        let circuit = Circuit::new(name, make);
        let wiring = Wiring::new(circuit.terminals());
        let unit = Unit {
            name,
            circuit,
            figure: Figure { title: name, shape: Shape::Device },
            inputs: Vec::new(),
            outputs: Vec::new(),
            commands: Vec::new(),
            ports: Vec::new(),
            pins: Vec::new(),
            is_public: true,
            is_on_slowest_path: false,
            works_a_part: false,
            presence: Presence::WhenUsed,
            behaviour: Arc::new(Steps::<S>::default()),
            place: Location::caller(),
        };
        Self { unit, wiring, steps: Steps::default() }
    }

    /// Gives the comment at the head of the unit's Verilog.
    pub fn about(mut self, text: &str) -> Self {
        text.clone_into(&mut self.unit.circuit.header);
        self
    }

    /// Adds a procedure of up to two integers. For one cycle the input `strobe` is high, and the inputs in `operands`
    /// hold the integers. The procedure refuses one that its input cannot hold; 28 bits hold any small integer.
    #[track_caller]
    pub fn command<const N: usize>(
        self,
        name: &'static str,
        strobe: &str,
        operands: [&str; N],
        step: impl Fn(&mut S, [u32; N]) + Send + Sync + 'static,
    ) -> Self {
        self.core_command(name, strobe, operands, move |state, _, values| step(state, values))
    }

    /// Adds a procedure of no operands that gives the value of an output: a boolean if it has one bit, and otherwise
    /// an integer. With all 28 bits of a small integer, the integer is signed.
    #[track_caller]
    pub fn port(self, name: &'static str, output: &str, step: impl Fn(&S) -> u32 + Send + Sync + 'static) -> Self {
        self.core_port(name, output, move |state, _| Some(step(state)))
    }

    /// Like [`port`](Self::port), but the chip waits while the output `busy` is high. `step` then gives `None`.
    #[track_caller]
    pub fn waiting_port(
        self,
        name: &'static str,
        output: &str,
        busy: &str,
        step: impl Fn(&S) -> Option<u32> + Send + Sync + 'static,
    ) -> Self {
        self.core_port(name, output, move |state, _| step(state)).port_waits_for(busy)
    }

    /// Makes an output of the circuit a pin of the chip. It is the Verilog port `NAME_o`, and a board file places it
    /// with the key `NAME`. In both, a hyphen becomes an underscore.
    #[track_caller]
    pub fn output_pin(
        mut self,
        name: &'static str,
        output: &str,
        step: impl Fn(&S) -> u32 + Send + Sync + 'static,
    ) -> Self {
        let terminal = self.wiring.terminal(output, Direction::Out, MOST_PIN_BITS);
        self.pin(name, terminal, PinStep::Drive(Box::new(step)))
    }

    /// Makes an input of the circuit a pin of the chip, the Verilog port `NAME_i`. `step` notes its level in `S`.
    #[track_caller]
    pub fn input_pin(
        mut self,
        name: &'static str,
        input: &str,
        step: impl Fn(&mut S, u32) + Send + Sync + 'static,
    ) -> Self {
        let terminal = self.wiring.drive(input, MOST_PIN_BITS, Drive::Pin(self.unit.pins.len()));
        self.pin(name, terminal, PinStep::Sense(Box::new(step)))
    }

    /// Says what the circuit does in every cycle, whatever the microcode does.
    pub fn each_cycle(mut self, step: impl Fn(&mut S) + Send + Sync + 'static) -> Self {
        self.steps.each_cycle.push(Box::new(step));
        self
    }

    #[track_caller]
    fn pin(mut self, name: &'static str, terminal: Terminal, step: PinStep<S>) -> Self {
        self.steps.pins.push(step);
        self.add_pin(name, terminal)
    }

    #[track_caller]
    fn add_pin(mut self, name: &'static str, terminal: Terminal) -> Self {
        let keys = vec![BoardKey { key: identifier(name), bits: 0..terminal.bits }];
        let place = Location::caller();
        self.unit.pins.push(Pin { name, terminal, keys, is_asynchronous: true, is_lamp: false, enable: None, place });
        self
    }
}

impl<S: Clone + Default + Send + Sync + 'static> Description<S> {
    /// A unit that only the run-time library can use. Its header is the module documentation of `source`.
    #[track_caller]
    pub(crate) fn of_core<C: Block + Default + 'static>(name: &'static str, source: &str) -> Self {
        let mut description = Self::new(name, C::default).documented_by(source);
        description.unit.is_public = false;
        description
    }

    pub(crate) fn documented_by(mut self, source: &str) -> Self {
        self.unit.circuit = self.unit.circuit.documented_by(source);
        self
    }

    pub(crate) fn drawn_as(mut self, shape: Shape, title: &'static str) -> Self {
        self.unit.figure = Figure { title, shape };
        self
    }

    pub(crate) fn present(mut self, presence: Presence) -> Self {
        self.unit.presence = presence;
        self
    }

    pub(crate) fn on_the_slowest_path(mut self) -> Self {
        self.unit.is_on_slowest_path = true;
        self
    }

    #[track_caller]
    pub(crate) fn reads(mut self, input: &str, wire: CoreWire) -> Self {
        self.wiring.drive(input, wire.bits(), Drive::Wire(wire));
        self
    }

    /// Ties an input to a number, which synthesis folds into the circuit.
    #[track_caller]
    pub(crate) fn constant(mut self, input: &str, value: fn(&Design) -> u32) -> Self {
        self.wiring.drive(input, u32::BITS, Drive::Constant(Setting(value)));
        self
    }

    /// The start of a machine that halts does not reset this unit.
    pub(crate) fn outlasts_a_start(mut self) -> Self {
        self.wiring.rewire("rst_i", CoreWire::Reset);
        self
    }

    #[track_caller]
    pub(crate) fn obeys(mut self, input: &str, line: Line) -> Self {
        self.wiring.drive(input, line.bits(), Drive::Lines(vec![Source::Line(line)]));
        self
    }

    #[track_caller]
    pub(crate) fn drives(mut self, output: &str, wire: CoreWire) -> Self {
        self.unit.outputs.push((self.wiring.terminal(output, Direction::Out, wire.bits()), wire));
        self
    }

    #[track_caller]
    pub(crate) fn core_command<const N: usize>(
        mut self,
        name: &'static str,
        strobe: &str,
        inputs: [&str; N],
        step: impl Fn(&mut S, &mut Core, [u32; N]) + Send + Sync + 'static,
    ) -> Self {
        const { assert!(N <= 2, "there are two buses, so a command has two operands at most") };
        let mut operands = [(Bus::B, 0); N];
        for ((operand, input), &bus) in operands.iter_mut().zip(inputs).zip(self.wiring.buses_for(&inputs)) {
            let wire = if bus == Bus::A { CoreWire::BusA } else { CoreWire::BusB };
            *operand = (bus, self.wiring.drive(input, Word::FIXNUM_BITS, Drive::Wire(wire)).bits);
        }
        self.steps.commands.push(Box::new(move |state, core, buses| {
            step(state, core, operands.map(|(bus, bits)| low_bits(buses[bus as usize], bits)));
        }));
        let place = Location::caller();
        self.unit.commands.push(CommandWiring { name, operands: operands.to_vec(), busy: None, place });
        self.command_raises(strobe)
    }

    /// The last command raises this input.
    #[track_caller]
    pub(crate) fn command_raises(mut self, strobe: &str) -> Self {
        self.wiring.drive(strobe, 1, Drive::Lines(vec![Source::Command(self.unit.commands.len() - 1)]));
        self
    }

    /// The last command repeats while this output is high. In the model it never is.
    #[track_caller]
    pub(crate) fn command_waits_for(mut self, busy: &str) -> Self {
        let busy = self.wiring.terminal(busy, Direction::Out, 1);
        self.unit.commands.last_mut().expect("a command comes first").busy = Some(busy);
        self
    }

    #[track_caller]
    pub(crate) fn core_port(
        mut self,
        name: &'static str,
        output: &str,
        step: impl Fn(&S, &mut Core) -> Option<u32> + Send + Sync + 'static,
    ) -> Self {
        let bits = self.wiring.terminal(output, Direction::Out, Word::FIXNUM_BITS).bits;
        self.port_of_bits(name, output, 0..bits, step)
    }

    /// A port that gives a part of a wide output.
    #[track_caller]
    pub(crate) fn port_of_bits(
        mut self,
        name: &'static str,
        output: &str,
        bits: Range<u32>,
        step: impl Fn(&S, &mut Core) -> Option<u32> + Send + Sync + 'static,
    ) -> Self {
        let (output, count) = (self.wiring.terminal(output, Direction::Out, u32::MAX), bits.end - bits.start);
        self.steps.ports.push(Box::new(move |state, core| step(state, core).map(|value| low_bits(value, count))));
        self.unit.ports.push(PortWiring { name, output, bits, busy: None, place: Location::caller() });
        self
    }

    /// Reading the last port raises this input.
    #[track_caller]
    pub(crate) fn port_raises(mut self, strobe: &str) -> Self {
        self.wiring.drive(strobe, 1, Drive::Lines(vec![Source::Port(self.unit.ports.len() - 1)]));
        self
    }

    /// A word that reads the last port repeats while this output is high.
    #[track_caller]
    pub(crate) fn port_waits_for(mut self, busy: &str) -> Self {
        let busy = self.wiring.terminal(busy, Direction::Out, 1);
        self.unit.ports.last_mut().expect("a port comes first").busy = Some(busy);
        self
    }

    /// An output pin that leads to the unit's part.
    #[track_caller]
    pub(crate) fn led_to_part(mut self, name: &'static str, output: &str) -> Self {
        self.unit.works_a_part = true;
        let terminal = self.wiring.terminal(output, Direction::Out, MOST_PIN_BITS);
        self.add_pin(name, terminal)
    }

    /// An input pin that the part drives, in step with the clock.
    #[track_caller]
    pub(crate) fn heard_from_part(mut self, name: &'static str, input: &str) -> Self {
        let terminal = self.wiring.drive(input, MOST_PIN_BITS, Drive::Pin(self.unit.pins.len()));
        self.add_pin(name, terminal).on_a_board(|pin| pin.is_asynchronous = false)
    }

    /// Makes the last pin, an output, drive a board's wires only while another output is high.
    #[track_caller]
    pub(crate) fn enabled_by(self, name: &'static str, output: &str) -> Self {
        self.on_a_board(|pin| pin.enable = Some(name)).led_to_part(name, output).on_no_board()
    }

    /// The key by which a board file places the last pin.
    pub(crate) fn placed_as(self, key: &str) -> Self {
        self.on_a_board(|pin| pin.keys[0].key = key.into())
    }

    pub(crate) fn on_no_board(self) -> Self {
        self.on_a_board(|pin| pin.keys.clear())
    }

    /// Changes how a board treats the last pin.
    pub(crate) fn on_a_board(mut self, change: impl FnOnce(&mut Pin)) -> Self {
        change(self.unit.pins.last_mut().expect("a pin comes first"));
        self
    }
}

impl Unit {
    /// The unit, or the first mistake in its description.
    pub fn described<S: Clone + Default + Send + Sync + 'static>(description: Description<S>) -> Result<Self, Mistake> {
        let Description { unit, wiring, steps } = description;
        let open = wiring.open_inputs().map(|Terminal { name, .. }| Mistake {
            place: unit.place,
            message: format!("nothing drives the input `{name}`; give it to a command, or make it a pin"),
        });
        let first = wiring.mistakes.iter().cloned().chain(open).next();
        match first {
            Some(mistake) => Err(mistake),
            None => Ok(Unit { inputs: wiring.inputs, behaviour: Arc::new(steps), ..unit }),
        }
    }
}

impl<S> std::fmt::Debug for Description<S> {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Unit").field("name", &self.unit.name).finish_non_exhaustive()
    }
}
