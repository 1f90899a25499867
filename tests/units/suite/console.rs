//! The whole console, between a terminal on its pins and a chip on its byte streams.

use std::collections::VecDeque;

use crate::bench::Bench;
use crate::line::{CTRL_C, GAP, XOFF, XON, decode, frames, levels};

struct Console {
    bench: Bench,
    period: usize,
    reading: bool,
    read: Vec<u8>,
    to_write: VecDeque<u8>,
    line_out: Vec<bool>,
    interrupt_cycles: usize,
}

impl Console {
    /// With its first XON out of the way.
    fn new(period: usize, seed: u16) -> Self {
        let mut console = Self::just_reset(period, seed);
        console.idle(21);
        assert_eq!(console.printed(), [XON], "seed {seed}");
        console.line_out.clear();
        console
    }

    fn just_reset(period: usize, seed: u16) -> Self {
        let mut bench = Bench::new(&format!("console{period}"), seed);
        bench.reset(&[]);
        let (read, to_write, line_out) = Default::default();
        Self { bench, period, reading: false, read, to_write, line_out, interrupt_cycles: 0 }
    }

    fn cycle(&mut self, level: bool) {
        let bench = &mut self.bench;
        let offered = ["rx_valid_o", "tx_ready_o"].map(|port| bench.is_high(port));
        bench.set(&[
            ("clk_i", 0),
            ("uart_rx_i", level.into()),
            ("rx_ready_i", self.reading.into()),
            ("tx_valid_i", (!self.to_write.is_empty()).into()),
            ("tx_data_i", self.to_write.front().copied().unwrap_or(0).into()),
        ]);
        let [rx_valid, tx_ready] = ["rx_valid_o", "tx_ready_o"].map(|port| bench.is_high(port));
        assert_eq!([rx_valid, tx_ready], offered, "a handshake output depends on an input");
        self.read.extend((rx_valid && self.reading).then(|| bench.get("rx_data_o") as u8));
        self.to_write.pop_front_if(|_| tx_ready);
        self.line_out.push(bench.is_high("uart_tx_o"));
        self.interrupt_cycles += usize::from(bench.is_high("interrupt_o"));
        bench.set(&[("clk_i", 1)]);
    }

    fn send_bits(&mut self, bits: &[bool], speed: f64) {
        levels(bits, self.period as f64 / speed, 0.3).into_iter().for_each(|level| self.cycle(level));
    }

    fn send(&mut self, bytes: &[u8]) {
        self.send_bits(&frames(bytes), 1.0);
    }

    fn idle(&mut self, bits: usize) {
        self.send_bits(&vec![true; bits], 1.0);
    }

    /// Lets the chip read until the queue is empty, and gives all that it has read since the last call.
    fn drain(&mut self) -> Vec<u8> {
        self.idle(1);
        self.reading = true;
        (0..1200).for_each(|_| self.cycle(true));
        self.reading = false;
        std::mem::take(&mut self.read)
    }

    fn printed(&self) -> Vec<u8> {
        decode(&self.line_out, self.period)
    }
}

fn text(length: usize) -> Vec<u8> {
    (b' '..=b'~').cycle().take(length).collect()
}

#[test]
fn is_empty_and_says_only_xon_after_one_cycle_of_reset() {
    for seed in 0..32 {
        let mut console = Console::new(8, seed);
        assert_eq!(console.drain(), [], "seed {seed}");
        assert_eq!(console.interrupt_cycles, 0, "seed {seed}");
        assert!(!console.line_out.contains(&false), "seed {seed}");
    }
}

#[test]
fn carries_bytes_both_ways_at_once_with_the_baud_rate_two_percent_off() {
    let all: Vec<_> = (0..=u8::MAX).filter(|byte| ![CTRL_C, XON, XOFF].contains(byte)).collect();
    for (period, stride) in [(8, 1), (9, 3), (15, 7), (16, 7), (104, 31)] {
        let bytes: Vec<_> = all.iter().copied().step_by(stride).collect();
        for (seed, speed) in [(0, 0.98), (1, 1.02)] {
            let mut console = Console::new(period, seed);
            console.reading = true;
            console.to_write.extend(&bytes);
            console.send_bits(&frames(&bytes), speed);
            console.idle(bytes.len());
            assert_eq!(console.drain(), bytes, "{period} clocks, speed {speed}");
            assert_eq!(console.printed(), bytes, "{period} clocks");
        }
    }
}

#[test]
fn works_at_the_slowest_rate() {
    let mut console = Console::new(65535, 0);
    console.to_write.push_back(b'o');
    console.send(b"i");
    assert_eq!((console.drain(), console.printed()), (b"i".to_vec(), b"o".to_vec()));
}

#[test]
fn ignores_glitches_and_received_flow_control() {
    let mut console = Console::new(16, 0);
    for length in 1..8 {
        (0..length).for_each(|_| console.cycle(false));
        console.idle(12);
    }
    console.send(&[b'a', XOFF, b'b', XON, b'c']);
    assert_eq!(console.drain(), b"abc");
}

#[test]
fn marks_a_break_or_a_run_of_bad_frames_once() {
    let mut console = Console::new(8, 0);
    let mut bad_frame = frames(&[CTRL_C]);
    bad_frame.insert(9, false);
    let long_break = [vec![false; 95], vec![true]].concat();
    let bits = [frames(b"a"), long_break, frames(b"b"), bad_frame.repeat(3), frames(b"c")].concat();
    console.send_bits(&bits, 1.0);
    assert_eq!(console.drain(), [b'a', GAP, b'b', GAP, b'c']);
    assert_eq!(console.interrupt_cycles, 0);
}

#[test]
fn marks_each_overrun_once_and_in_its_place() {
    let mut console = Console::new(8, 0);
    console.send(&text(600));
    console.reading = true;
    (0..8).for_each(|_| console.cycle(true));
    console.reading = false;
    console.send(b"ABCDEFGH");
    assert_eq!(console.drain(), [&text(511)[..], &[GAP], b"ABC", &[GAP]].concat());
    console.send(b"after");
    assert_eq!(console.drain(), b"after");
}

#[test]
fn xoff_overtakes_waiting_output_and_leaves_room_to_spare() {
    let mut console = Console::new(8, 0);
    let (input, output) = (text(500), text(520));
    console.to_write.extend(&output);
    console.send(&input[..260]);
    assert!(console.printed().contains(&XOFF));
    console.send(&input[260..]);
    assert!(!console.printed().contains(&XON));
    assert_eq!(console.drain(), input);
    console.idle(300);
    let (control, printed): (Vec<_>, Vec<_>) = console.printed().iter().partition(|byte| [XON, XOFF].contains(byte));
    assert_eq!((control, printed), (vec![XOFF, XON], output));
}

#[test]
fn ctrl_c_empties_the_queue_however_full_and_interrupts_for_one_cycle() {
    for (queued, flow) in [(0, &[][..]), (1, &[]), (20, &[]), (600, &[XOFF, XON])] {
        let mut console = Console::new(8, queued as u16);
        console.send(&[&text(queued)[..], &[CTRL_C], b"next"].concat());
        assert_eq!(console.drain(), b"next", "{queued} queued");
        assert_eq!(console.interrupt_cycles, 1, "{queued} queued");
        assert_eq!(console.printed(), flow, "{queued} queued");
    }
}

#[test]
fn a_reset_at_any_point_of_a_frame_releases_a_paused_sender() {
    const PERIOD: usize = 8;
    for delay in 0..10 * PERIOD {
        let mut console = Console::new(PERIOD, 0);
        console.to_write.extend([0; 300]);
        console.send(&text(260));
        assert!(console.printed().contains(&XOFF));
        (0..delay).for_each(|_| console.cycle(true));
        console.to_write.clear();
        console.bench.reset(&[]);
        console.line_out.clear();
        console.idle(21);
        // The sender's receiver must be over the broken frame before XON begins.
        assert!(!console.line_out[..10 * PERIOD].contains(&false), "{delay}");
        assert_eq!(console.printed(), [XON], "{delay}");
    }
}
