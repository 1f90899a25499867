//! What a board's pins are for, and the ways to write them in a board file.

use std::fmt;

use serde::Deserialize;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, Deserializer, MapAccess, SeqAccess, Visitor};

macro_rules! roles {
    ($($role:ident = $key:literal, $direction:literal, $most:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
        pub enum Role { $(#[serde(rename = $key)] $role,)* }

        impl Role {
            pub fn key(self) -> &'static str {
                match self { $(Self::$role => $key,)* }
            }

            /// The port of `eceval_board`.
            pub fn port(self) -> &'static str {
                match self { $(Self::$role => concat!($key, "_", $direction),)* }
            }

            pub(super) fn most_pins(self) -> usize {
                match self { $(Self::$role => $most,)* }
            }
        }
    };
}

roles! {
    Clock = "clock", "i", 1;
    Reset = "reset", "i", 1;
    SerialRx = "serial_rx", "i", 1;
    SerialTx = "serial_tx", "o", 1;
    RunningLed = "running_led", "o", 1;
    CollectingLed = "collecting_led", "o", 1;
    ErrorLed = "error_led", "o", 1;
    Leds = "leds", "o", 8;
    Button = "button", "i", 1;
    GpioOut = "gpio_out", "o", 8;
    GpioIn = "gpio_in", "i", 8;
    FlashSelect = "flash_select", "o", 1;
    FlashClock = "flash_clock", "o", 1;
    FlashOut = "flash_out", "o", 1;
    FlashIn = "flash_in", "i", 1;
    HoldHigh = "hold_high", "o", 32;
}

impl Role {
    pub(crate) const FLASH: [Self; 4] = [Self::FlashSelect, Self::FlashClock, Self::FlashOut, Self::FlashIn];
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
