//! What a board's pins are for, and the ways to write them in a board file.

use std::fmt;

use eceval_datapath::unit::{BoardKey, Direction, Units};
use serde::Deserialize;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, Deserializer, MapAccess, SeqAccess, Visitor};

/// What the pins of one key of `[pins]` are for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Role {
    pub key: String,
    pub purpose: Purpose,
    direction: Direction,
    pub(super) most_pins: usize,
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
    /// The bits from `low` up of a unit's pin. `pin` is its index among the pins of all units.
    Unit {
        pin: usize,
        low: u32,
    },
    HoldHigh,
}

impl Role {
    /// In the order of the ports of `eceval_board`.
    pub(super) fn all(units: &Units) -> Vec<Role> {
        let role = |key: &str, purpose, direction, most_pins| Role { key: key.into(), purpose, direction, most_pins };
        let mut roles = vec![
            role("clock", Purpose::Clock, Direction::In, 1),
            role("reset", Purpose::Reset, Direction::In, 1),
            role("serial_rx", Purpose::SerialRx, Direction::In, 1),
            role("serial_tx", Purpose::SerialTx, Direction::Out, 1),
            role("running_led", Purpose::RunningLed, Direction::Out, 1),
            role("collecting_led", Purpose::CollectingLed, Direction::Out, 1),
            role("error_led", Purpose::ErrorLed, Direction::Out, 1),
        ];
        for (pin, placed) in units.pins().enumerate() {
            roles.extend(placed.pin.keys.iter().map(|BoardKey { key, bits }| {
                role(key, Purpose::Unit { pin, low: bits.start }, placed.direction(), bits.len())
            }));
        }
        roles.push(role("hold_high", Purpose::HoldHigh, Direction::Out, 32));
        roles
    }

    /// The port of `eceval_board`.
    pub fn port(&self) -> String {
        self.key.clone() + self.direction.suffix()
    }
}

/// The pins of one role, the lowest bit first.
#[derive(Clone, Debug, Default)]
pub struct PinGroup {
    pub pins: Vec<String>,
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
    pins: PinList,
    active: Option<Level>,
    #[serde(default)]
    pull: Pull,
    io_type: Option<String>,
}

struct PinList(Vec<String>);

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
        let LongForm { pins, active, pull, io_type } = LongForm::deserialize(MapAccessDeserializer::new(table))?;
        Ok(PinGroup { pins: pins.0, active_low: active == Some(Level::Low), pull, io_type })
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
