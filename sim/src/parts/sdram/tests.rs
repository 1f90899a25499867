//! Each rule is broken by one cycle or one command, beside a run that just keeps it.

use super::*;

/// A cycle is 10 ns, so that each time is a few cycles: 3, 3, 4, 5, 9 and 7.
const PART: Part = Part {
    data_bits: 16,
    rows: 2048,
    columns: 256,
    refreshes: 4096,
    trp: 21,
    trcd: 21,
    twr: 31,
    tras: 44,
    trc: 85,
    trfc: 70,
};
const CLOCK_HZ: u32 = 100_000_000;
const POWER_UP: u64 = 20_000;

const NOTHING: Edge =
    Edge { enable: true, select: true, ras: false, cas: false, write: false, bank: 0, address: 0, mask: 0, data: 0 };
const OPEN: Edge = Edge { ras: true, address: 5, ..NOTHING };
const CLOSE: Edge = Edge { ras: true, write: true, address: ALL_BANKS, ..NOTHING };
const REFRESH: Edge = Edge { ras: true, cas: true, ..NOTHING };
/// Bursts of two.
const MODE: Edge = Edge { write: true, address: 0x21, ..REFRESH };
const READ: Edge = Edge { cas: true, address: 6, ..NOTHING };
const WRITE: Edge = Edge { write: true, data: 0x1234, ..READ };

/// Each command, with the cycles from the one before.
type Script<'a> = &'a [(u64, Edge)];

fn play(sdram: &mut Sdram, script: Script) -> Result<(), Breach> {
    script.iter().try_for_each(|&(after, command)| {
        (1..after).try_for_each(|_| sdram.clock(NOTHING))?;
        sdram.clock(command)
    })
}

fn start_up(refreshes: usize) -> Vec<(u64, Edge)> {
    [vec![(POWER_UP + 1, CLOSE)], vec![(7, REFRESH); refreshes], vec![(7, MODE), (1, NOTHING)]].concat()
}

fn from_power_up(script: Script) -> Result<(), Breach> {
    play(&mut Sdram::new(PART, CLOCK_HZ), script)
}

fn when_started(script: Script) -> Result<(), Breach> {
    from_power_up(&[&start_up(8), script].concat())
}

#[test]
fn each_time_is_refused_one_cycle_short() {
    let rules: [(&str, Script); 11] = [
        ("tRCD", &[(1, OPEN), (3, READ)]),
        ("tRCD", &[(1, OPEN), (3, WRITE)]),
        ("tRAS", &[(1, OPEN), (5, CLOSE)]),
        ("tRP", &[(1, OPEN), (9, CLOSE), (3, OPEN)]),
        ("tRP", &[(1, OPEN), (9, CLOSE), (3, REFRESH)]),
        ("tRC", &[(1, OPEN), (5, CLOSE), (4, OPEN)]),
        ("tRC", &[(1, OPEN), (5, CLOSE), (4, REFRESH)]),
        ("tRRD", &[(1, OPEN), (2, Edge { bank: 1, ..OPEN })]),
        ("tWR", &[(1, OPEN), (3, WRITE), (5, CLOSE)]),
        ("tRFC", &[(1, REFRESH), (7, OPEN)]),
        ("tMRD", &[(1, MODE), (2, OPEN)]),
    ];
    for (name, script) in rules {
        assert_eq!(when_started(script), Ok(()), "{name}");
        let mut hasty = script.to_vec();
        hasty.last_mut().unwrap().0 -= 1;
        assert_eq!(when_started(&hasty), Err(Breach::TooSoon(name)));
    }
}

#[test]
fn a_write_needs_two_cycles_at_any_clock() {
    let closing_after = |cycles| {
        let script = [&start_up(8)[..], &[(1, OPEN), (3, WRITE), (cycles, CLOSE)]].concat();
        play(&mut Sdram::new(Part { twr: 0, ..PART }, CLOCK_HZ), &script)
    };
    assert_eq!([closing_after(3), closing_after(2)], [Ok(()), Err(Breach::TooSoon("tWR"))]);
}

#[test]
fn start_up_must_be_whole_and_in_order() {
    assert_eq!(from_power_up(&[(POWER_UP, CLOSE)]), Err(Breach::PowerUp));
    let without_mode = [&start_up(8)[..9], &[(7, OPEN)]].concat();
    let too_few_refreshes = [&start_up(7)[..], &[(1, OPEN)]].concat();
    let one_bank_closed = [(POWER_UP + 1, Edge { address: 0, ..CLOSE }), (7, REFRESH)];
    for script in [&without_mode[..], &too_few_refreshes, &one_bank_closed, &[(POWER_UP + 1, MODE)]] {
        assert_eq!(from_power_up(script), Err(Breach::StartUp));
    }
    for address in [0x31, 0x29, 0x27] {
        assert_eq!(when_started(&[(1, Edge { address, ..MODE })]), Err(Breach::Mode));
    }
}

#[test]
fn a_command_must_suit_the_state_of_its_bank() {
    for command in [OPEN, REFRESH, MODE] {
        assert_eq!(when_started(&[(1, OPEN), (20, command)]), Err(Breach::RowIsOpen));
    }
    assert_eq!(when_started(&[(1, OPEN), (20, Edge { bank: 2, ..READ })]), Err(Breach::NoRow));
    assert_eq!(when_started(&[(1, OPEN), (10_000, CLOSE)]), Ok(()));
    assert_eq!(when_started(&[(1, OPEN), (10_001, CLOSE)]), Err(Breach::OpenTooLong));
}

#[test]
fn what_is_not_modelled_is_refused() {
    let scripts: [Script; 4] = [
        &[(1, Edge { enable: false, ..NOTHING })],
        &[(1, OPEN), (3, READ), (1, READ)],
        &[(1, OPEN), (3, Edge { address: ALL_BANKS, ..READ })],
        &[(1, Edge { write: true, ..NOTHING })],
    ];
    for script in scripts {
        assert!(matches!(when_started(script), Err(Breach::NotModelled(_))), "{script:?}");
    }
}

/// Writes a word, refreshes at this interval for twice 64 ms, and reads it back. The clock is 1 MHz.
fn after_refreshing_every(cycles: u64) -> (Option<Breach>, Option<u32>) {
    let mut sdram = Sdram::new(PART, 1_000_000);
    play(&mut sdram, &[&start_up(8)[..], &[(1, OPEN), (1, WRITE), (5, CLOSE)]].concat()).unwrap();
    let edges = (1..=128_000).map(|cycle| if cycle % cycles == 0 { REFRESH } else { NOTHING });
    let breaches: Vec<_> =
        edges.chain([NOTHING, OPEN, READ, NOTHING]).filter_map(|edge| sdram.clock(edge).err()).collect();
    (breaches.first().copied(), sdram.driven().map(|word| word & 0xffff))
}

#[test]
fn rows_that_are_refreshed_too_slowly_are_lost() {
    assert_eq!(after_refreshing_every(15), (None, Some(0x1234)));
    let (breach, word) = after_refreshing_every(16);
    assert_eq!(breach, Some(Breach::RefreshRate));
    assert!(word.is_some_and(|word| word != 0x1234));
}

#[test]
fn a_burst_keeps_its_masked_bytes_and_comes_back_after_two_edges() {
    let mut sdram = Sdram::new(PART, CLOCK_HZ);
    let second = Edge { data: 0x5678, ..NOTHING };
    let masked = Edge { mask: 2, data: 0xabcd, ..WRITE };
    let writes = [(1, OPEN), (3, WRITE), (1, second), (1, masked), (1, Edge { mask: 3, ..NOTHING })];
    play(&mut sdram, &[&start_up(8)[..], &writes].concat()).unwrap();
    let driven = [READ, NOTHING, NOTHING, NOTHING].map(|edge| {
        sdram.clock(edge).unwrap();
        sdram.driven().map(|word| word & 0xffff)
    });
    assert_eq!(driven, [None, Some(0x12cd), Some(0x5678), None]);
}
