//! A unit of our own: a dimmer, which lights a lamp for `duty` cycles out of every 256. It gives the prompt the
//! procedures `dim!` and `brightness`, and runs in the model and in the Verilog at once.

use eceval::rust_hdl::prelude::*;
use eceval::{Chip, Engine, Error, Unit};

#[derive(LogicBlock, Default)]
struct Dimmer {
    clk_i: Signal<In, Clock>,
    rst_i: Signal<In, Bit>,
    load_i: Signal<In, Bit>,
    value_i: Signal<In, Bits<8>>,
    duty_o: Signal<Out, Bits<8>>,
    lit_o: Signal<Out, Bit>,
    duty: DFF<Bits<8>>,
    count: DFF<Bits<8>>,
}

impl Logic for Dimmer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk_i, duty, count);
        self.duty_o.next = self.duty.q.val();
        self.lit_o.next = self.count.q.val() < self.duty.q.val();
        self.count.d.next = self.count.q.val() + 1;
        if self.load_i.val() {
            self.duty.d.next = self.value_i.val();
        }
        if self.rst_i.val() {
            self.duty.d.next = 0.into();
            self.count.d.next = 0.into();
        }
    }
}

/// The circuit's registers, as the model keeps them.
#[derive(Clone, Default)]
pub(crate) struct Registers {
    duty: u32,
    count: u32,
}

pub(crate) fn dimmer() -> Unit<Registers> {
    Unit::<Registers>::new("dimmer", Dimmer::default)
        .about("Lights a lamp for duty_o cycles out of every 256.")
        .each_cycle(|registers| registers.count = (registers.count + 1) % 256)
        .command("dim!", "load_i", ["value_i"], |registers, [duty]| registers.duty = duty)
        .port("brightness", "duty_o", |registers| registers.duty)
        .output_pin("lamp", "lit_o", |registers| u32::from(registers.count < registers.duty))
}

pub(crate) fn demonstration() -> Result<Vec<String>, Error> {
    let mut chip = Chip::builder().unit(dimmer()).portable().build()?.simulate_with(Engine::Lockstep)?;
    let mut lines = Vec::new();
    for form in ["(dim! 64)", "(dim! (* 3 (brightness)))", "(dim! 256)"] {
        let errors = chip.run(form)?.into_iter().filter_map(|record| record.error);
        lines.extend(errors.map(|error| format!("error: {error}")));

        let mut lit = 0;
        for _ in 0..256 {
            chip.step()?;
            lit += chip.pin("lamp").unwrap_or(0);
        }
        lines.push(format!("after {form}, the lamp is lit for {lit} cycles of 256"));
    }
    Ok(lines)
}

fn main() -> Result<(), Error> {
    demonstration().map(|lines| println!("{}", lines.join("\n")))
}
