//! Internal to eceval: the evaluators and their run-time library.
