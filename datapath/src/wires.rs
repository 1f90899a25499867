//! The wires of the core that units can be joined to, besides the control lines.

macro_rules! wires {
    (
        from_core { $($(#[$given_about:meta])* $given:ident = $given_name:literal: $given_bits:literal,)* }
        from_units { $($(#[$about:meta])* $driven:ident = $name:literal: $bits:literal,)* }
        from_slow_units { $($(#[$slow_about:meta])* $slow:ident = $slow_name:literal: $slow_bits:literal,)* }
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum CoreWire {
            $($(#[$given_about])* $given,)*
            $($(#[$about])* $driven,)*
            $($(#[$slow_about])* $slow,)*
        }

        impl CoreWire {
            /// Those that a unit drives. Each is zero in a design that lacks the unit.
            pub const FROM_UNITS: &[CoreWire] = &[$(CoreWire::$driven),*];
            /// Those of the units that the chip stalls for. A design that lacks the unit lacks them too.
            pub const FROM_SLOW_UNITS: &[CoreWire] = &[$(CoreWire::$slow),*];

            /// Its name in the Verilog.
            pub fn name(self) -> &'static str {
                match self {
                    $(CoreWire::$given => $given_name,)*
                    $(CoreWire::$driven => $name,)*
                    $(CoreWire::$slow => $slow_name,)*
                }
            }

            pub fn bits(self) -> u32 {
                match self {
                    $(CoreWire::$given => $given_bits,)*
                    $(CoreWire::$driven => $bits,)*
                    $(CoreWire::$slow => $slow_bits,)*
                }
            }
        }
    };
}

wires! {
    from_core {
        Clock = "clk_i": 1,
        Reset = "rst_i": 1,
        /// Reset, or the start of a machine that halts.
        Clear = "clear": 1,
        BusA = "bus_a": 32,
        BusB = "bus_b": 32,
        /// The mark and the tag on bus A.
        TagOfA = "tag_of_a": 8,
        /// The integer on bus B, inverted in a word that subtracts.
        Addend = "addend": 28,
        /// The machine has not stopped, and is not waiting for a stream.
        Running = "running": 1,
        /// How many of the controller's instructions begin in this cycle.
        Begun = "begun": 32,
        /// A request takes the place of the next word.
        Leaving = "leaving": 1,
        RxData = "rx_data": 8,
        RxValid = "rx_valid": 1,
        TxReady = "tx_ready": 1,

        /// The address of the word that is to run, and whether the control store lacks that word.
        State = "state": 21,
        Missing = "missing": 1,

        // A request to slow memory, which lasts one cycle.
        SlowAddress = "slow_address": 24,
        SlowRead = "slow_read": 1,
        SlowWriteCar = "slow_write_car": 1,
        SlowWriteCdr = "slow_write_cdr": 1,
        SlowCar = "slow_car": 32,
        SlowCdr = "slow_cdr": 32,

        /// The cycles in a millisecond, less one. It follows a parameter of the Verilog.
        LastTick = "LAST_TICK": 24,
        TickMask = "TICK_MASK": 24,
    }
    from_units {
        Sum = "sum": 28,
        Logical = "logical": 32,
        NumbersHold = "numbers_hold": 1,
        CarryMatters = "carry_matters": 1,
        CarryReverses = "carry_reverses": 1,
        Equal = "equal": 1,
        TagMatches = "tag_matches": 1,
        StackPointer = "stack_pointer": 24,
        StackAddress = "stack_address": 24,
        Overflow = "overflow": 1,
        Underflow = "underflow": 1,
        Pushes = "pushes": 48,
        MaxDepth = "max_depth": 24,
        Free = "free": 24,
        Exhausted = "exhausted": 1,
        RxReady = "rx_ready": 1,
        TxData = "tx_data": 8,
        TxValid = "tx_valid": 1,
        Decoration = "decoration": 1,
        /// The word waits for a stream.
        Starved = "starved": 1,
        /// A byte is on offer, and is not taken in this cycle.
        Offering = "offering": 1,
        Phase = "phase": 3,
        Shielded = "shielded": 1,
        Collecting = "collecting": 1,
        BeginsCollection = "begins_collection": 1,
        Cycles = "cycles": 48,
        Conses = "conses": 48,
        Collections = "collections": 48,
        Instructions = "instructions_run": 48,
    }
    from_slow_units {
        SlowBusy = "slow_busy": 1,
        SlowCarRead = "slow_car_read": 32,
        SlowCdrRead = "slow_cdr_read": 32,
        /// The pager is reading the flash.
        Paging = "paging": 1,
        /// What it has read, and whether that is a microword for the control store to take now.
        PagedBits = "paged_bits": 64,
        PagesIn = "pages_in": 1,
    }
}
