use crate::bench::Bench;
use crate::line::{CTRL_C, XOFF, XON};

fn idle_unit() -> Bench {
    let mut unit = Bench::new("flow_control", 0);
    unit.reset(&["received_i", "level_i", "valid_i", "send_ready_i"]);
    unit
}

#[test]
fn queues_every_byte_but_the_three_control_characters() {
    let mut unit = idle_unit();
    for (byte, received) in (0..=u8::MAX).flat_map(|byte| [(byte, true), (byte, false)]) {
        unit.set(&[("received_i", received.into()), ("received_data_i", byte.into())]);
        assert_eq!(unit.is_high("queue_o"), received && ![CTRL_C, XON, XOFF].contains(&byte), "{byte}");
        unit.tick();
        assert_eq!(unit.is_high("interrupt_o"), received && byte == CTRL_C, "{byte}");
    }
}

#[test]
fn speaks_after_reset_and_once_each_time_the_queue_fills_or_drains() {
    let mut unit = idle_unit();
    unit.set(&[("send_ready_i", 1)]);
    let mut sent = Vec::new();
    for level in (0..300).chain((100..300).rev()).chain(100..512).chain((0..512).rev()).chain(0..256).chain([256; 3]) {
        unit.set(&[("level_i", level)]);
        if unit.is_high("send_valid_o") {
            assert!(!unit.is_high("ready_o"), "the chip's output must wait");
            sent.push((level, unit.get("send_data_o") as u8));
        }
        unit.tick();
    }
    assert_eq!(sent, [(0, XON), (257, XOFF), (62, XON), (256, XOFF)], "each comes a cycle after its level");
}
