//! The circuits of the serial console, which stands between the core's byte streams and the chip's serial pins.

mod fifo;
mod flow_control;
mod uart_rx;
mod uart_tx;

use crate::unit::Circuit;

pub fn circuits() -> [Circuit; 4] {
    [
        Circuit::new("uart-rx", uart_rx::UartRx::default).documented_by(include_str!("uart_rx.rs")),
        Circuit::new("uart-tx", uart_tx::UartTx::default).documented_by(include_str!("uart_tx.rs")),
        Circuit::new("fifo", fifo::Fifo::default).documented_by(include_str!("fifo.rs")),
        Circuit::new("flow-control", flow_control::FlowControl::default).documented_by(include_str!("flow_control.rs")),
    ]
}
