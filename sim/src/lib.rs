//! Internal to eceval: the cycle-accurate model and the Verilator engines.
