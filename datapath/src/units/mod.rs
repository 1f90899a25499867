//! The fixed units.
