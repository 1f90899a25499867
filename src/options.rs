//! The choices that the library and the command line share.

/// Declares a public choice, and how the command line spells it, without making clap part of the interface.
macro_rules! choice {
    ($(#[$about:meta])* $kind:ident { $($(#[$doc:meta])* $variant:ident = $name:literal,)* }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $kind { $($(#[$doc])* $variant,)* }

        impl $kind {
            #[cfg(feature = "cli")]
            pub(crate) const NAMED: &[(&str, Self)] = &[$(($name, Self::$variant)),*];
        }

        impl std::fmt::Display for $kind {
            fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
                out.pad(match self { $(Self::$variant => $name,)* })
            }
        }
    };
}

choice! {
    /// How much of Scheme the chip has.
    Language {
        /// Small integers, symbols, characters, strings, pairs, procedures and promises. Fits every board.
        Core = "core",
        /// Adds the numeric tower, vectors, mutable strings, continuations and the rest of R4RS.
        Full = "full",
        /// Adds most of R7RS-small, with macros, and names from MIT Scheme and Racket. It is for the Scheme evaluators.
        R7rs = "r7rs",
    }
}

choice! {
    /// Where the microprogram is kept. Both run the same, cycle for cycle.
    Control {
        /// In block RAM.
        Rom = "rom",
        /// As a hard-wired state machine.
        Logic = "logic",
    }
}

choice! {
    /// What holds list memory and the stack.
    Memory {
        /// RAM on the chip, which never makes it wait.
        BlockRam = "block-ram",
        /// The board's SDRAM, behind a cache in block RAM.
        Sdram = "sdram",
        /// A memory of your own, on a port of the Verilog. In simulation it makes the chip wait at random.
        External = "external",
    }
}

choice! {
    /// What simulates a chip.
    Engine {
        /// The cycle-accurate model. It needs no outside tool.
        Model = "model",
        /// The chip's Verilog, under Verilator.
        Verilator = "verilator",
        /// Both, compared after every cycle.
        Lockstep = "lockstep",
        /// The synthesized netlist of an evaluator for a board, under Verilator. Only the serial pins are
        /// seen, so counters, registers, memory and other pins read as zero or as absent.
        Netlist = "netlist",
    }
}

choice! {
    /// How the chip reclaims memory.
    Collector {
        /// Stop and copy, between two halves of the heap.
        Copying = "copying",
        /// Mark and sweep: about twice the live cells in the same RAM, for the core language only.
        MarkSweep = "mark-sweep",
        /// Stop and copy, by the controller of SICP 5.3.2, which can be traced and patched. For the core language only.
        Book = "book",
    }
}

choice! {
    /// An optimisation of the microprogram. Without one a machine takes more cycles, and gives the same results.
    Pass {
        /// Makes a chain of tests of one tag into a single dispatch.
        FuseTests = "fuse-tests",
        /// Skips tests whose outcome is known, and fills a cycle from beyond a jump.
        ThreadJumps = "thread-jumps",
        /// Puts independent micro-operations in one cycle.
        Pack = "pack",
        /// Uses a value in the cycle that checks its type.
        FoldChecks = "fold-checks",
    }
}
