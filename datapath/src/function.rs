//! What can drive the result bus. A new operation takes a line here, and its description and gates in its unit's file.

use crate::units::alu;
use crate::{Line, Port, Tag, Word};

/// A function of the two buses, which a unit works out within the cycle.
#[derive(Clone, Copy, Debug)]
pub struct Operation {
    /// In the names of microcode fields.
    pub name: &'static str,
    /// In listings, between the operands.
    pub sign: &'static str,
    /// The procedure by which the run-time library asks for it.
    pub intrinsic: Option<&'static str>,
    /// The name of the unit that has the gates.
    pub unit: &'static str,
    /// What those gates are told.
    pub lines: &'static [(Line, u32)],
    pub apply: fn(Word, Word) -> Word,
    pub commutes: bool,
    pub gives: Gives,
}

/// What the compiler may assume of the tag of a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gives {
    Fixnum,
    FixnumIfEitherIs,
    TagOfB,
    AnyTag,
}

macro_rules! functions {
    ($($variant:ident => $operation:path,)*) => {
        /// What drives the result bus.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Function {
            $($variant,)*
            /// A pointer to the cell that this word allocates.
            NewCell(Tag),
            Input(Port),
        }

        impl Function {
            /// Those that depend on the buses alone.
            pub const OPERATIONS: &[(Function, Operation)] = &[$((Function::$variant, $operation)),*];

            pub fn operation(self) -> Option<Operation> {
                match self {
                    $(Function::$variant => Some($operation),)*
                    Function::NewCell(_) | Function::Input(_) => None,
                }
            }
        }
    };
}

functions! {
    PassB => alu::PASS_B,
    Add => alu::ADD,
    Subtract => alu::SUBTRACT,
    And => alu::AND,
    Xor => alu::XOR,
    Retag => alu::RETAG,
}

impl Function {
    pub fn of_intrinsic(name: &str) -> Option<Function> {
        Self::OPERATIONS.iter().find(|(_, operation)| operation.intrinsic == Some(name)).map(|&(function, _)| function)
    }

    pub fn commutes(self) -> bool {
        self.operation().is_some_and(|operation| operation.commutes)
    }

    /// The result, for the functions that depend on the buses alone.
    pub fn apply(self, a: Word, b: Word) -> Option<Word> {
        self.operation().map(|operation| (operation.apply)(a, b))
    }
}
