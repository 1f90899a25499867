//! What a board file must satisfy beyond its syntax.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use eceval_datapath::units::{flash, sdram};
use eceval_datapath::{Backing, Design};

use super::pins::Pull;
use super::{BAUD, Board, CONFIGURATION_CLOCK, Family, ImageSource, Purpose, Role, SDRAM_CLOCK, Sdram, clocks_per_bit};
use crate::project::board_ports;

const LARGEST_FLASH: u32 = 1 << 24;
/// Below the first, refreshes leave the controller no time. Above the second, a word that the SDRAM has begun to drive
/// half a cycle before the controller takes it would not be there.
const SDRAM_MHZ: RangeInclusive<f64> = 6.0..=30.0;
/// At the highest clock, the controller's counters still hold this.
const LONGEST_SDRAM_NS: u32 = 250;

/// Why a board that is sound in itself cannot take a design.
#[derive(Debug, thiserror::Error)]
#[error("the board `{board}` does not suit this design: {message}")]
pub struct Unsuitable {
    board: String,
    message: String,
}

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
    board.sdram.map_or(Ok(()), sdram_part)?;
    tool_words(board)
}

impl Board {
    /// Checks what matters only to a design that uses the flash or the SDRAM. A file that is based on another board may
    /// have given their pins to something else, and it still serves every other design.
    pub fn suits(&self, design: &Design) -> Result<(), Unsuitable> {
        parts(self, design).map_err(|Broken { message, .. }| Unsuitable { board: self.name.clone(), message })
    }
}

fn parts(board: &Board, design: &Design) -> Result<(), Broken> {
    distinct(board, board_ports(design, board).iter().map(|port| port.role))?;
    if let Some(address) = design.flash_address() {
        flash_place(board)?;
        let (bytes, size) = (design.flash_bytes().len(), board.memory.flash_bytes.unwrap_or(LARGEST_FLASH));
        let message = format!("{bytes} bytes from {address:#x} pass the end of the flash; lower `flash_address`");
        require(address as usize + bytes <= size.min(LARGEST_FLASH) as usize, &[], message)?;
    }
    let Backing::Sdram { part, .. } = design.memory.backing else { return Ok(()) };
    let (mhz, (least, most)) = (board.clock.run_mhz, SDRAM_MHZ.into_inner());
    require(SDRAM_MHZ.contains(&mhz), &[], format!("the SDRAM needs a clock from {least} to {most} MHz, not {mhz}"))?;
    let wanted = [
        (SDRAM_CLOCK, 1),
        (sdram::RAS, 1),
        (sdram::CAS, 1),
        (sdram::WRITE, 1),
        (sdram::BANK, sdram::BANKS.ilog2()),
        (sdram::ADDRESS, part.rows.ilog2()),
        (sdram::DATA, part.data_bits),
    ];
    // A board may tie all of these low.
    let masks = board.group("sdram_mask").map(|_| (sdram::MASK, part.data_bits / 8));
    wanted.into_iter().chain(masks).try_for_each(|(name, count)| {
        let key = name.replace('-', "_");
        let given = board.group(&key).map_or(0, |group| group.pins.len());
        require(given == count as usize, &[], format!("`pins.{key}` has {given} pins, and the SDRAM needs {count}"))
    })
}

fn sdram_part(table: Sdram) -> Result<(), Broken> {
    let part = table.part();
    let sizes = [
        ("data_bits", part.data_bits, 16..=32),
        ("rows", part.rows, 2048..=8192),
        ("columns", part.columns, 256..=1024),
        ("refreshes", part.refreshes, 1024..=8192),
        ("cache_cells", table.cache_cells, 4..=65_536),
    ];
    for (key, size, allowed) in sizes {
        let message =
            format!("`{key}` is {size}, and must be a power of two from {} to {}", allowed.start(), allowed.end());
        require(size.is_power_of_two() && allowed.contains(&size), &[("sdram", key)], message)?;
    }
    let keys = ["trp_ns", "trcd_ns", "twr_ns", "tras_ns", "trc_ns", "trfc_ns"];
    keys.into_iter().zip([part.trp, part.trcd, part.twr, part.tras, part.trc, part.trfc]).try_for_each(|(key, ns)| {
        let message = format!("`{key}` is {ns}, and must be at most {LONGEST_SDRAM_NS}");
        require(ns <= LONGEST_SDRAM_NS, &[("sdram", key)], message)
    })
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
        let has_polarity =
            !matches!(role.purpose, Purpose::Clock | Purpose::SdramClock | Purpose::HoldHigh | Purpose::FlashHoldHigh);
        require(has_polarity || !group.active_low, &[key], format!("`{name}` cannot be active low"))?;
        let is_primitive = group.pins.iter().any(|pin| pin == CONFIGURATION_CLOCK);
        require(
            !is_primitive || name == flash::CLOCK,
            &[key],
            format!("only `flash_clock` can be {CONFIGURATION_CLOCK}"),
        )?;
    }
    let is_read_at_boot = |role: &Role| board.memory.image == ImageSource::Flash && flash::KEYS.contains(&&*role.key);
    distinct(board, board.roles.iter().filter(|role| !role.is_for_part || is_read_at_boot(role)))
}

fn distinct<'a>(board: &Board, roles: impl Iterator<Item = &'a Role>) -> Result<(), Broken> {
    let mut taken = HashMap::new();
    for name in roles.map(|role| role.key.as_str()) {
        for pin in board.group(name).into_iter().flat_map(|group| &group.pins) {
            if let Some(other) = taken.insert(pin, name) {
                let message = format!("pin {pin} is in both `{other}` and `{name}`; `[]` gives a role no pins");
                return require(false, &[("pins", name), ("pins", other)], message);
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
            flash_place(board)?;
            flash::KEYS.into_iter().try_for_each(|key| {
                let message = format!("an image in flash needs `pins.{key}`");
                require(board.group(key).is_some(), &[("pins", key), image], message)
            })
        }
    }
}

fn flash_place(board: &Board) -> Result<(), Broken> {
    let aligned = board.memory.flash_address.is_some_and(|address| address < LARGEST_FLASH && address % 4096 == 0);
    let message = "an image in flash needs a `flash_address` that is a multiple of 0x1000, below 0x1000000";
    require(aligned, &[("memory", "flash_address"), ("memory", "image")], message)?;
    let message = "the FPGA's own bitstream begins at 0, so `flash_address` must lie beyond it";
    require(board.memory.flash_address != Some(0), &[("memory", "flash_address")], message)?;
    let is_primitive = board.group(flash::CLOCK).is_some_and(|group| group.pins[0] == CONFIGURATION_CLOCK);
    let message = format!("only an ECP5 has {CONFIGURATION_CLOCK}");
    require(!is_primitive || board.fpga.family == Family::Ecp5, &[("pins", flash::CLOCK), ("fpga", "family")], message)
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
