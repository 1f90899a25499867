//! A generator for a Scheme chip.
