//! The fixed units: the parts of the chip that are the same in every machine, described in rust-hdl.
//!
//! A unit's module documentation is also the header comment of its Verilog. rust-hdl copies expressions into Verilog
//! as they are written, where `&` binds less tightly than `==` and a sum is as wide as its context. So mixed operators
//! take parentheses here, and a sum gets a signal of its own before it is compared.

/// A remark for the reader of the Verilog, which `hdl_gen` carries over and Rust ignores.
macro_rules! comment {
    ($text:literal) => {};
}

mod allocator;
mod alu;
mod divider;
mod fifo;
mod flow_control;
mod multiplier;
mod stack;
mod tag_test;
mod uart_rx;
mod uart_tx;
mod verilog;

use rust_hdl::prelude::Block;

/// A fixed unit. Each is one flat Verilog module without parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Unit {
    /// Sums, comparisons and bitwise logic on tagged words.
    Alu,
    /// Compares chosen bits of a tag.
    TagTest,
    /// The stack pointer and the book's stack statistics.
    Stack,
    /// The heap's free pointer and its limit.
    Allocator,
    /// Division, a bit a cycle.
    Divider,
    /// Unsigned multiplication, seven bits a cycle.
    Multiplier,
    /// The serial receiver.
    UartRx,
    /// The serial transmitter.
    UartTx,
    /// The pointers of the console's input queue.
    Fifo,
    /// XON, XOFF and Ctrl-C.
    FlowControl,
}

impl Unit {
    /// Every unit, in order.
    pub const ALL: [Self; 10] = [
        Self::Alu,
        Self::TagTest,
        Self::Stack,
        Self::Allocator,
        Self::Divider,
        Self::Multiplier,
        Self::UartRx,
        Self::UartTx,
        Self::Fifo,
        Self::FlowControl,
    ];

    /// The name of the Verilog module, which is also the stem of the file it belongs in.
    pub fn module_name(self) -> &'static str {
        match self {
            Self::Alu => "eceval_alu",
            Self::TagTest => "eceval_tag_test",
            Self::Stack => "eceval_stack",
            Self::Allocator => "eceval_allocator",
            Self::Divider => "eceval_divider",
            Self::Multiplier => "eceval_multiplier",
            Self::UartRx => "eceval_uart_rx",
            Self::UartTx => "eceval_uart_tx",
            Self::Fifo => "eceval_fifo",
            Self::FlowControl => "eceval_flow_control",
        }
    }

    /// The text of the unit's file, in Verilog-2005.
    pub fn verilog(self) -> String {
        let (circuit, source) = self.circuit_and_source();
        verilog::module(self.module_name(), circuit.as_ref(), source)
    }

    fn circuit_and_source(self) -> (Box<dyn Block>, &'static str) {
        match self {
            Self::Alu => (Box::<alu::Alu>::default(), include_str!("alu.rs")),
            Self::TagTest => (Box::<tag_test::TagTest>::default(), include_str!("tag_test.rs")),
            Self::Stack => (Box::<stack::Stack>::default(), include_str!("stack.rs")),
            Self::Allocator => (Box::<allocator::Allocator>::default(), include_str!("allocator.rs")),
            Self::Divider => (Box::<divider::Divider>::default(), include_str!("divider.rs")),
            Self::Multiplier => (Box::<multiplier::Multiplier>::default(), include_str!("multiplier.rs")),
            Self::UartRx => (Box::<uart_rx::UartRx>::default(), include_str!("uart_rx.rs")),
            Self::UartTx => (Box::<uart_tx::UartTx>::default(), include_str!("uart_tx.rs")),
            Self::Fifo => (Box::<fifo::Fifo>::default(), include_str!("fifo.rs")),
            Self::FlowControl => (Box::<flow_control::FlowControl>::default(), include_str!("flow_control.rs")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Unit;

    #[test]
    fn no_unit_has_an_open_signal_or_a_logic_loop() {
        for unit in Unit::ALL {
            let (mut circuit, _) = unit.circuit_and_source();
            circuit.connect_all();
            assert_eq!(rust_hdl::prelude::check_all(circuit.as_ref()), Ok(()), "{unit:?}");
        }
    }

    #[test]
    fn the_verilog_is_one_plain_module_and_always_the_same() {
        for unit in Unit::ALL {
            let text = unit.verilog();
            assert_eq!(text, unit.verilog());
            assert_eq!(text.matches("endmodule").count(), 1, "{text}");
            assert!(!text.contains('$') && !text.contains("initial"), "{text}");
        }
    }

    #[test]
    fn the_header_explains_every_port() {
        for unit in Unit::ALL {
            let text = unit.verilog();
            let (header, module) = text.split_once("\nmodule ").unwrap();
            let (ports, _) = module.split_once(");").unwrap();
            for port in ports.split([' ', ',', '\n']).filter(|word| word.ends_with("_i") || word.ends_with("_o")) {
                assert!(header.contains(port) || ["clk_i", "rst_i"].contains(&port), "{unit:?} omits {port}");
            }
        }
    }
}
