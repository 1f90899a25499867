use fastrand::Rng;
use verilated::RandomMode;

use crate::bench::Bench;
use crate::line::{decode, frames, levels};

fn uart(instance: &str, period: u16) -> Bench {
    let mut uart = Bench::new(instance, period);
    uart.set(&[("clocks_per_bit_i", period.into()), ("mask_i", (2 << period.ilog2()) - 1)]);
    uart.reset(&[]);
    uart
}

/// The bytes that the receiver finds on `line` and the idle time after it, with `None` for a framing error.
fn receive(receiver: &mut Bench, line: Vec<bool>) -> Vec<Option<u8>> {
    let idle = vec![true; 12 * receiver.get("clocks_per_bit_i") as usize];
    let mut found = Vec::new();
    for level in [line, idle].concat() {
        receiver.set(&[("line_i", level.into())]);
        found.extend(receiver.is_high("valid_o").then(|| Some(receiver.get("data_o") as u8)));
        found.extend(receiver.is_high("error_o").then_some(None));
        receiver.tick();
    }
    found
}

#[test]
fn receives_back_to_back_bytes_with_the_baud_rate_two_percent_off() {
    let bytes = [0x00, 0xff, 0x55, 0xaa, 0x80, 0x7f, 0x01, 0xfe, 0x00, 0x00];
    for period in (8..=17).chain([31, 32]) {
        let mut receiver = uart("uart_rx", period);
        for (speed, phase) in [0.98, 1.0, 1.02].into_iter().flat_map(|speed| [0.0, 0.5, 0.99].map(|at| (speed, at))) {
            let line = levels(&frames(&bytes), f64::from(period) / speed, phase);
            assert_eq!(receive(&mut receiver, line), bytes.map(Some), "{period} clocks, speed {speed}, phase {phase}");
        }
    }
}

#[test]
fn a_pulse_shorter_than_half_a_bit_is_not_a_start_bit() {
    for period in [8, 9, 16, 33] {
        let mut receiver = uart("uart_rx", period);
        for length in 1..=usize::from(period / 2) {
            let byte = levels(&frames(b"a"), period.into(), 0.0);
            let line = [vec![false; length], vec![true; period.into()], byte].concat();
            assert_eq!(receive(&mut receiver, line), [Some(b'a')], "{length} of {period} clocks");
        }
    }
}

#[test]
fn a_break_is_one_error_however_long() {
    let mut receiver = uart("uart_rx", 8);
    for length in [10, 11, 19, 20, 25, 100] {
        let bits = [vec![false; length], vec![true], frames(b"a")].concat();
        assert_eq!(receive(&mut receiver, levels(&bits, 8.0, 0.0)), [None, Some(b'a')], "{length} bits");
    }
}

#[test]
fn sends_exact_frames_and_takes_data_only_when_valid_and_ready() {
    let mut random = Rng::with_seed(1);
    for period in [8, 9, 15, 16, 104] {
        let mut transmitter = uart("uart_tx", period);
        let (mut taken, mut line) = (Vec::new(), Vec::new());
        while taken.len() < 30 || !transmitter.is_high("ready_o") {
            let (valid, data) = (taken.len() < 30 && random.bool(), random.u8(..));
            transmitter.set(&[("valid_i", valid.into()), ("data_i", data.into())]);
            taken.extend((valid && transmitter.is_high("ready_o")).then_some(data));
            line.push(transmitter.is_high("line_o"));
            transmitter.tick();
            assert!(line.len() < 31 * 11 * usize::from(period), "too slow at {period} clocks");
        }
        assert_eq!(decode(&line, period.into()), taken, "{period} clocks");
    }
}

#[test]
fn the_line_is_high_at_power_up_and_throughout_reset() {
    let mut cleared = Bench::powered_up("uart_tx", 0, RandomMode::AllZeros);
    cleared.set(&[]);
    assert!(cleared.is_high("line_o"));
    drop(cleared);
    for seed in 0..16 {
        let mut transmitter = Bench::new("uart_tx", seed);
        transmitter.set(&[("rst_i", 1), ("valid_i", 1)]);
        for _ in 0..3 {
            assert!(transmitter.is_high("line_o"), "seed {seed}");
            transmitter.tick();
        }
    }
}
