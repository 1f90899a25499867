//! The `eceval` program.

/// Every command begins by compiling a chip, and a quarter of that is allocation with the system's own.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    eceval::run_program()
}
