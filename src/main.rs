//! The `eceval` program.

fn main() -> std::process::ExitCode {
    eceval::run_program()
}
