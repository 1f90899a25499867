//! What can stop a build.

use std::io;
use std::path::{Path, PathBuf};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Tool(#[from] crate::tools::Error),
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
    #[error("the router cannot finish with any seed that was tried; {} has the last try", log.display())]
    RouterStuck { log: PathBuf },
    #[error("the bitstream has {bytes} bytes, and would overlap the image at {address:#x}; raise `flash_address`")]
    ImageOverlaps { bytes: usize, address: u32 },
    #[error(
        "synthesis made a carry chain whose carry-in comes from logic, which nextpnr can build so that a sum is one \
         too large; {} names it, and `-noalu` in the board file's `tools.synthesis` avoids such chains", log.display()
    )]
    CarryFromLogic { log: PathBuf },
    #[error("the loader reports a failure, so the board may not hold the design: {line}")]
    LoadFailed { line: String },
    #[error("{0}")]
    Output(#[from] crate::output::Error),
    #[error("{0}")]
    Files(#[from] crate::Error),
}

impl Error {
    /// The log that the message points to.
    pub fn log(&self) -> Option<&Path> {
        match self {
            Self::Failed { log, .. }
            | Self::MissedTiming { log, .. }
            | Self::CarryFromLogic { log }
            | Self::RouterStuck { log } => Some(log),
            _ => None,
        }
    }

    pub(super) fn io(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Self + use<> {
        let path = path.to_owned();
        move |cause| Self::Io { action, path, cause }
    }
}
