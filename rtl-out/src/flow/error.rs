//! What can stop a build.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};

use super::tools::Tool;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("`{}` is not on the PATH; install it with: {}", .0.name(), .0.install)]
    Missing(&'static Tool),
    #[error("{} names `{}`, which is not a program", tool.variable, program.display())]
    Misnamed { tool: &'static Tool, program: OsString },
    #[error("cannot {action} {}: {cause}", path.display())]
    Io { action: &'static str, path: PathBuf, cause: io::Error },
    #[error("`{tool}` failed; {} has the whole log\n{excerpt}", log.display())]
    Failed { tool: &'static str, log: PathBuf, excerpt: String },
    #[error("synthesis made {found} {kind}, and the memories take at least {least}: one has turned into logic")]
    RamBecameLogic { kind: &'static str, found: u64, least: u64 },
    #[error("synthesis made {found} {kind}, {} more than the {most} that there are; shrink --heap or --stack", found - most)]
    TooManyRams { kind: &'static str, found: u64, most: u64 },
    #[error(
        "the design misses timing: it reaches {reached:.2} MHz and the clock is {clock} MHz, so there is no bitstream; \
         {} shows the slowest path, and a board file can lower `run_mhz`", log.display()
    )]
    MissedTiming { reached: f64, clock: f64, log: PathBuf },
    #[error("the bitstream has {bytes} bytes, and would overlap the image at {address:#x}; raise `flash_address`")]
    ImageOverlaps { bytes: usize, address: u32 },
    #[error("--engine netlist needs an iCE40 board, such as icebreaker, and `{0}` is not one")]
    NoNetlist(String),
    #[error("{0}")]
    Files(#[from] crate::Error),
}

impl Error {
    pub(super) fn io(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Self + use<> {
        let path = path.to_owned();
        move |cause| Self::Io { action, path, cause }
    }
}
