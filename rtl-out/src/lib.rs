//! Internal to eceval: writes a design as Verilog.
