//! Internal to eceval: compiles register machines to microcode.
