//! What a board file must satisfy beyond its syntax.

use std::collections::HashMap;

use eceval_datapath::units::flash;

use super::pins::Pull;
use super::{BAUD, Board, Family, ImageSource, Purpose, clocks_per_bit};

/// A table's name and a key in it.
type Key<'a> = (&'static str, &'a str);

pub(super) struct Broken {
    /// The first of these that the file itself sets gets the blame.
    pub(super) keys: Vec<(&'static str, String)>,
    pub(super) message: String,
}

fn require(holds: bool, keys: &[Key], message: impl Into<String>) -> Result<(), Broken> {
    let keys = keys.iter().map(|&(table, key)| (table, key.to_owned()));
    if holds { Ok(()) } else { Err(Broken { keys: keys.collect(), message: message.into() }) }
}

pub(super) fn check(board: &Board) -> Result<(), Broken> {
    clock(board, board.clock, "run_mhz")?;
    clock(board, board.clock.for_large_design(), "large_design_mhz")?;
    pins(board)?;
    memory(board)?;
    tool_words(board)
}

fn clock(board: &Board, clock: super::Clock, name: &'static str) -> Result<(), Broken> {
    let keys = [("clock", name), ("clock", "oscillator_mhz")];
    for (key, mhz) in keys.into_iter().zip([clock.run_mhz, clock.oscillator_mhz]) {
        require((1.0..=500.0).contains(&mhz), &[key], format!("`{}` is {mhz}, and must be from 1 to 500", key.1))?;
    }
    let (from, wanted, nearest) = (clock.oscillator_mhz, clock.run_mhz, clock.nearest(board.fpga.family).1);
    let message = format!("{wanted} MHz cannot be made from {from} MHz; the nearest `{name}` is {nearest}");
    require((nearest - wanted).abs() < 0.001, &keys, message)?;
    let error = (f64::from(clock.hz()) / f64::from(clocks_per_bit(clock.hz()) * BAUD) - 1.0).abs() * 100.0;
    require(error <= 2.0, &keys, format!("at {wanted} MHz the serial line would be {error:.1}% off {BAUD} baud"))
}

fn pins(board: &Board) -> Result<(), Broken> {
    for name in board.pins.keys() {
        let known: Vec<_> = board.roles.iter().map(|role| role.key.as_str()).collect();
        let message = format!("unknown name `{name}`, expected one of `{}`", known.join("`, `"));
        require(known.contains(&name.as_str()), &[("pins", name)], message)?;
    }
    let mut taken = HashMap::new();
    for role in &board.roles {
        let (name, most) = (role.key.as_str(), role.most_pins);
        let key = ("pins", name);
        let Some(group) = board.group(name) else {
            let is_needed = matches!(role.purpose, Purpose::Clock | Purpose::SerialRx | Purpose::SerialTx);
            require(!is_needed, &[key], format!("`pins.{name}` needs a pin"))?;
            continue;
        };
        require(
            group.pins.len() <= most,
            &[key],
            format!("`{name}` has {} pins, and at most {most}", group.pins.len()),
        )?;
        let can_pull = group.pull != Pull::Down || board.fpga.family != Family::Ice40;
        require(can_pull, &[key], format!("`{name}`: an iCE40 has no pull-down resistors"))?;
        let has_polarity = !matches!(role.purpose, Purpose::Clock | Purpose::HoldHigh);
        require(has_polarity || !group.active_low, &[key], format!("`{name}` cannot be active low"))?;
        for pin in &group.pins {
            if let Some(other) = taken.insert(pin, name) {
                let message = format!("pin {pin} is in both `{other}` and `{name}`; `[]` gives a role no pins");
                return require(false, &[key, ("pins", other)], message);
            }
        }
    }
    Ok(())
}

fn memory(board: &Board) -> Result<(), Broken> {
    let (image, rams) = (("memory", "image"), ("fpga", "single_port_rams"));
    let (count, is_ice40) = (board.fpga.single_port_rams, board.fpga.family == Family::Ice40);
    require(count == 0 || count == 4 && is_ice40, &[rams], "`single_port_rams` is 4 on an iCE40 UltraPlus, or else 0")?;
    match board.memory.image {
        ImageSource::Rom => Ok(()),
        ImageSource::Preload => require(count == 0, &[image, rams], "single-port RAMs cannot be preloaded"),
        ImageSource::Flash => {
            require(is_ice40, &[image, ("fpga", "family")], "only an iCE40 can have its image in flash")?;
            let aligned = board.memory.flash_address.is_some_and(|address| address < 1 << 24 && address % 4096 == 0);
            let message = "an image in flash needs a `flash_address` that is a multiple of 0x1000, below 0x1000000";
            require(aligned, &[("memory", "flash_address"), image], message)?;
            [flash::SELECT, flash::CLOCK, flash::OUT, flash::IN].into_iter().try_for_each(|key| {
                let message = format!("an image in flash needs `pins.{key}`");
                require(board.group(key).is_some(), &[("pins", key), image], message)
            })
        }
    }
}

/// These go into scripts and a Makefile unquoted.
fn tool_words(board: &Board) -> Result<(), Broken> {
    let (fpga, tools) = (&board.fpga, &board.tools);
    let lists = [
        (("fpga", "device"), std::slice::from_ref(&fpga.device)),
        (("fpga", "package"), std::slice::from_ref(&fpga.package)),
        (("tools", "synthesis"), &tools.synthesis),
        (("tools", "place_and_route"), &tools.place_and_route),
        (("tools", "loader"), &tools.loader),
    ];
    let io_types = board.pins.iter().map(|(key, group)| (("pins", key.as_str()), group.io_type.as_slice()));
    for (key, words) in lists.into_iter().chain(io_types) {
        for word in words {
            let plain =
                !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_=./:".contains(&byte));
            require(
                plain,
                &[key],
                format!("{word:?} in `{}` must be one word of letters, digits and - _ = . / :", key.1),
            )?;
        }
    }
    Ok(())
}
