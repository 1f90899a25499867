use std::collections::VecDeque;

use fastrand::Rng;

use crate::bench::Bench;
use crate::line::GAP;

/// Traffic comes as fast as one byte a cycle, far faster than a serial line could bring it.
#[test]
fn keeps_order_and_marks_each_gap_once_under_random_traffic() {
    let mut random = Rng::with_seed(1);
    let mut fifo = Bench::new("fifo", 0);
    fifo.reset(&[]);
    let (mut ram, mut head) = ([0; 512], 0);
    let (mut queue, mut in_gap, mut fullest, mut taken) = (VecDeque::new(), false, 0, 0);
    for cycle in 0..40_000 {
        let filling = cycle / 2500 % 2 == 0;
        let (push, ready) =
            (random.u8(..10) < if filling { 7 } else { 1 }, random.u8(..10) < if filling { 2 } else { 9 });
        let (lost, clear, data) = (!push && random.u8(..50) == 0, cycle % 11_000 == 10_999, random.u8(..GAP));
        fifo.set(&[
            ("push_i", push.into()),
            ("data_i", data.into()),
            ("lost_i", lost.into()),
            ("ready_i", ready.into()),
            ("clear_i", clear.into()),
        ]);

        let valid = fifo.is_high("valid_o");
        let waiting = queue.len() - usize::from(valid);
        assert_eq!(fifo.get("level_o"), waiting as u64, "cycle {cycle}");
        if valid && ready {
            assert_eq!(queue.pop_front(), Some(head), "cycle {cycle}");
            taken += 1;
        }
        if push || lost {
            let losing = lost || waiting >= 510;
            queue.extend(if losing { (!in_gap).then_some(GAP) } else { Some(data) });
            in_gap = losing;
        }
        if clear {
            (queue, in_gap) = (VecDeque::new(), false);
        }
        fullest = fullest.max(queue.len());

        let read = fifo.is_high("read_o").then(|| fifo.get("read_address_o") as usize);
        let write = fifo.is_high("write_o").then(|| fifo.get("write_address_o") as usize);
        assert!(read.is_none() || read != write, "the RAM's ports collide in cycle {cycle}");
        head = read.map_or(head, |address| ram[address]);
        if let Some(address) = write {
            ram[address] = fifo.get("write_data_o") as u8;
        }
        fifo.tick();
    }
    assert_eq!(fullest, 512);
    assert!(taken > 5000, "only {taken} bytes came out");
}
