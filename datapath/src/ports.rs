//! How microcode reaches the units and pins beyond the registers and list memory.

macro_rules! named {
    ($(#[$about:meta])* $kind:ident { $($(#[$doc:meta])* $variant:ident = $name:literal,)* }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum $kind { $($(#[$doc])* $variant,)* }

        impl $kind {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name in operations, listings and Verilog.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            pub fn named(name: &str) -> Option<Self> {
                Self::ALL.iter().copied().find(|item| item.name() == name)
            }
        }
    };
}

named! {
    /// Something that can drive the result bus. All but the link and the image give fixnums.
    Port {
        /// The next byte of the input stream.
        Receive = "receive",
        StackPointer = "stack-pointer",
        MaxDepth = "max-depth",
        /// The low 24 bits of the count of saves.
        PushesLow = "pushes-low",
        PushesHigh = "pushes-high",
        Free = "free",
        Quotient = "quotient",
        Remainder = "remainder",
        ProductLow = "product-low",
        ProductHigh = "product-high",
        /// Pops the latest return address.
        Link = "link",
        /// The word of the image ROM that was last fetched.
        Image = "image",
        Phase = "phase",
        /// Milliseconds since reset.
        Runtime = "runtime",
        Button = "button",
        Gpio = "gpio",
        /// The data line from the SPI flash.
        Flash = "flash",
    }
}

impl Port {
    /// Whether a word that reads this port must repeat until the value is there.
    pub fn waits(self) -> bool {
        matches!(self, Port::Receive | Port::Quotient | Port::Remainder | Port::ProductLow | Port::ProductHigh)
    }
}

named! {
    /// A small output register, loaded from bus B and zero after reset.
    Latch {
        /// See [`Phase`].
        Phase = "phase",
        /// Masks every trap unless it is zero: 1 while the collector runs, 2 for writes that belong together.
        Shield = "shield",
        /// Set while the bytes sent are a prompt, a heading or an echo.
        Decoration = "decoration",
        Leds = "leds",
        Gpio = "gpio",
        /// Data out (bit 0), clock (bit 1) and select (bit 2) of the SPI flash.
        Flash = "flash",
    }
}

impl Latch {
    pub fn bits(self) -> u32 {
        match self {
            Latch::Decoration => 1,
            Latch::Shield => 2,
            Latch::Phase | Latch::Flash => 3,
            Latch::Leds | Latch::Gpio => 8,
        }
    }
}

named! {
    /// What the chip is doing, as its status port says.
    Phase {
        Booting = "booting",
        /// Between forms. The counters are held at zero.
        Prompting = "prompting",
        Reading = "reading",
        /// The only phase in which the counters run.
        Evaluating = "evaluating",
        /// Printing a value.
        Answering = "answering",
        /// Printing the value of a definition or an assignment.
        Acknowledging = "acknowledging",
        /// Printing an error message.
        Failing = "failing",
        /// Printing the stack statistics.
        Reporting = "reporting",
    }
}

impl Phase {
    pub fn from_code(code: u8) -> Phase {
        Phase::ALL.get(usize::from(code)).copied().unwrap_or(Phase::Booting)
    }
}

/// An order to a unit. Its operand is on bus B; the multiplier and the divider take bus A too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Command {
    /// Offers a byte to the output stream; the word repeats until it is taken.
    Send,
    Set(Latch),
    SetStackPointer,
    ClearStatistics,
    SetFree,
    SetLimit,
    Multiply,
    Divide,
    /// Its quotient rounds towards zero, and its remainder has the dividend's sign.
    DivideSigned,
    /// Divides with the last remainder as the high half of the dividend.
    DivideOn,
    /// Loads the divider's remainder, from bus A.
    SetRemainder,
    PushLink,
    FetchImage,
}

impl Command {
    const PLAIN: [(Command, &str); 12] = [
        (Command::Send, "send"),
        (Command::SetStackPointer, "set-stack-pointer"),
        (Command::ClearStatistics, "clear-statistics"),
        (Command::SetFree, "set-free"),
        (Command::SetLimit, "set-limit"),
        (Command::Multiply, "multiply"),
        (Command::Divide, "divide"),
        (Command::DivideSigned, "divide-signed"),
        (Command::DivideOn, "divide-on"),
        (Command::SetRemainder, "set-remainder"),
        (Command::PushLink, "push-link"),
        (Command::FetchImage, "fetch-image"),
    ];

    pub fn name(self) -> String {
        match self {
            Command::Set(latch) => format!("set-{}", latch.name()),
            _ => Self::PLAIN.iter().filter(|(command, _)| *command == self).map(|(_, name)| *name).collect(),
        }
    }

    pub fn named(name: &str) -> Option<Command> {
        let plain = Self::PLAIN.iter().find(|(_, known)| *known == name).map(|(command, _)| *command);
        plain.or_else(|| Latch::named(name.strip_prefix("set-")?).map(Command::Set))
    }

    pub fn reads_a(self) -> bool {
        matches!(
            self,
            Command::Multiply | Command::Divide | Command::DivideSigned | Command::DivideOn | Command::SetRemainder
        )
    }

    pub fn reads_b(self) -> bool {
        !matches!(self, Command::ClearStatistics | Command::SetRemainder)
    }
}
