//! What a board's pins are for, and the ways to write them in a board file.

use std::fmt;

use eceval_datapath::unit::{BoardKey, Units};
use serde::Deserialize;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, Deserializer, MapAccess, SeqAccess, Visitor};

pub const SDRAM_CLOCK: &str = "sdram_clock";
/// Stands for the pin that clocks an ECP5's own flash, which only the primitive of this name can drive.
pub const CONFIGURATION_CLOCK: &str = "USRMCLK";

/// What the pins of one key of `[pins]` are for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Role {
    pub key: String,
    pub purpose: Purpose,
    pub(super) most_pins: usize,
    /// Whether they lead to a memory, and so are left alone by a design that does not use that.
    pub(super) is_for_part: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Clock,
    Reset,
    SerialRx,
    SerialTx,
    RunningLed,
    CollectingLed,
    ErrorLed,
    /// The pins of units that have this key.
    Unit,
    SdramClock,
    HoldHigh,
    /// Held high by a design that reads the flash.
    FlashHoldHigh,
}

impl Role {
    /// In the order of the ports of `eceval_board`.
    pub(super) fn all(units: &Units) -> Vec<Role> {
        let role = |key: &str, purpose, most_pins| Role { key: key.into(), purpose, most_pins, is_for_part: false };
        let mut roles = vec![
            role("clock", Purpose::Clock, 1),
            role("reset", Purpose::Reset, 1),
            role("serial_rx", Purpose::SerialRx, 1),
            role("serial_tx", Purpose::SerialTx, 1),
            role("running_led", Purpose::RunningLed, 1),
            role("collecting_led", Purpose::CollectingLed, 1),
            role("error_led", Purpose::ErrorLed, 1),
        ];
        for (_, unit) in units.iter() {
            for BoardKey { key, bits } in unit.pins.iter().flat_map(|pin| &pin.keys) {
                match roles.iter_mut().find(|known| known.key == *key) {
                    Some(known) => known.is_for_part |= unit.works_a_part,
                    None => roles.push(Role { is_for_part: unit.works_a_part, ..role(key, Purpose::Unit, bits.len()) }),
                }
            }
        }
        roles.extend([
            Role { is_for_part: true, ..role(SDRAM_CLOCK, Purpose::SdramClock, 1) },
            role("hold_high", Purpose::HoldHigh, 32),
            Role { is_for_part: true, ..role("flash_hold_high", Purpose::FlashHoldHigh, 2) },
        ]);
        roles
    }
}

/// The pins of one role, the lowest bit first.
#[derive(Clone, Debug, Default)]
pub struct PinGroup {
    pub pins: Vec<String>,
    /// The name of a port that the tools place by themselves, such as one of a memory within the FPGA's package.
    pub(crate) port: Option<String>,
    pub active_low: bool,
    pub(crate) pull: Pull,
    pub(crate) io_type: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Pull {
    #[default]
    None,
    Up,
    Down,
}

#[derive(PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Level {
    Low,
    High,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct LongForm {
    #[serde(alias = "pin")]
    pins: Option<PinList>,
    port: Option<String>,
    bits: Option<u8>,
    active: Option<Level>,
    #[serde(default)]
    pull: Pull,
    io_type: Option<String>,
}

struct PinList(Vec<String>);

/// The capital keeps it apart from Verilog's keywords and from the top level's own names.
fn is_port_name(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_uppercase())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

/// Takes a number, a name or a list of them, and where `long_form` is set, a table.
struct PinVisitor {
    long_form: bool,
}

impl<'de> Visitor<'de> for PinVisitor {
    type Value = PinGroup;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a pin such as 6 or \"M1\", or a list of pins")
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<PinGroup, E> {
        self.visit_str(&number.to_string())
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<PinGroup, E> {
        if name.is_empty() || !name.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
            return Err(E::invalid_value(de::Unexpected::Str(name), &self));
        }
        Ok(PinGroup { pins: vec![name.to_ascii_uppercase()], ..PinGroup::default() })
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<PinGroup, A::Error> {
        let lists = Vec::<PinList>::deserialize(SeqAccessDeserializer::new(items))?;
        Ok(PinGroup { pins: lists.into_iter().flat_map(|list| list.0).collect(), ..PinGroup::default() })
    }

    fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<PinGroup, A::Error> {
        if !self.long_form {
            return Err(de::Error::invalid_type(de::Unexpected::Map, &self));
        }
        let LongForm { pins, port, bits, active, pull, io_type } =
            LongForm::deserialize(MapAccessDeserializer::new(table))?;
        let pins = match (pins, &port, bits) {
            (Some(list), None, None) => list.0,
            (None, Some(port), _) if is_port_name(port) => {
                (0..bits.unwrap_or(1)).map(|bit| format!("{port}[{bit}]")).collect()
            }
            (None, Some(port), _) => {
                let expected = &"a name with a capital first, then letters, digits and _";
                return Err(de::Error::invalid_value(de::Unexpected::Str(port), expected));
            }
            (None, None, _) => return Err(de::Error::missing_field("pins")),
            (Some(_), ..) => return Err(de::Error::custom("`pins` cannot go with `port` or `bits`")),
        };
        Ok(PinGroup { pins, port, active_low: active == Some(Level::Low), pull, io_type })
    }
}

impl<'de> Deserialize<'de> for PinList {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        source.deserialize_any(PinVisitor { long_form: false }).map(|group| Self(group.pins))
    }
}

impl<'de> Deserialize<'de> for PinGroup {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        source.deserialize_any(PinVisitor { long_form: true })
    }
}
