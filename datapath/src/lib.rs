//! Internal to eceval: tagged words, micro-operations and the fixed hardware units.

pub mod units;
