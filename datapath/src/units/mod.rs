//! The built-in units. Each file has a unit's circuit, its description and its step in the model, and its module
//! documentation is also the header of its Verilog.

pub mod allocator;
pub(crate) mod alu;
mod clock;
mod comparator;
pub mod counters;
mod divider;
pub mod flash;
pub mod memory_port;
mod multiplier;
mod number_test;
pub mod pager;
pub mod pins_in;
pub mod pins_out;
pub mod sdram;
mod shifter;
pub mod stack;
pub mod status;
pub mod streams;
mod tag_test;

use crate::unit::{Circuit, Unit, Units};

/// In the order of the Verilog's instances. That is also the order of the chip's pins, so a new unit goes last.
pub(crate) fn built_in() -> Vec<Unit> {
    let units = [
        Unit::described(alu::unit()),
        Unit::described(comparator::unit()),
        Unit::described(number_test::unit()),
        Unit::described(shifter::unit()),
        Unit::described(tag_test::unit()),
        Unit::described(multiplier::unit()),
        Unit::described(divider::unit()),
        Unit::described(allocator::unit()),
        Unit::described(stack::unit()),
        Unit::described(streams::unit()),
        Unit::described(status::unit()),
        Unit::described(counters::unit()),
        Unit::described(clock::unit()),
        Unit::described(pins_out::leds()),
        Unit::described(pins_in::button()),
        Unit::described(pins_out::gpio()),
        Unit::described(pins_in::gpio()),
        Unit::described(flash::unit()),
        Unit::described(pager::unit()),
        Unit::described(sdram::unit()),
        Unit::described(memory_port::unit()),
    ];
    units.into_iter().collect::<Result<_, _>>().expect("the descriptions are constants")
}

/// The circuits of the built-in units, of the console and of the cache.
pub fn circuits() -> Vec<Circuit> {
    let others = crate::console::circuits().into_iter().chain([crate::cache::circuit()]);
    Units::default().iter().map(|(_, unit)| unit.circuit.clone()).chain(others).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_built_in_units_pass_the_checks_that_a_users_must() {
        Units::default().check_names().unwrap();
        for circuit in circuits() {
            assert_eq!(circuit.fault(), None, "{}", circuit.module);
        }
    }

    #[test]
    fn the_verilog_is_one_plain_module_and_always_the_same() {
        for circuit in circuits() {
            let text = circuit.verilog();
            assert_eq!(text, circuit.verilog());
            assert_eq!(text.matches("endmodule").count(), 1, "{text}");
            assert!(!text.contains('$') && !text.contains("initial"), "{text}");
        }
    }

    #[test]
    fn the_header_explains_every_terminal() {
        for circuit in circuits() {
            let text = circuit.verilog();
            let (header, _) = text.split_once("\nmodule ").unwrap();
            for name in circuit.terminals().into_iter().map(|terminal| terminal.name) {
                assert!(
                    header.contains(&name) || name == "clk_i" || name == "rst_i",
                    "{} omits {name}",
                    circuit.module
                );
            }
        }
    }
}
