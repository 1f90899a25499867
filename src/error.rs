//! What can stop a chip from being built or simulated. An error in a Scheme program is part of its record instead.

use std::io;
use std::path::PathBuf;

use eceval_rtl_out::{flow, output};

/// A failure, whose message names the cause and the place.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(pub(crate) Box<Cause>);

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file or a port could not be read or written.
    Io,
    /// The options do not describe a chip that can be built.
    Options,
    /// The machine, a patch, an operation or a unit has a mistake in it.
    Machine,
    /// An outside tool is missing, or failed.
    Tool,
    /// In lockstep, the model and the Verilog differed; or the Verilog broke a rule of a simulated memory.
    Disagreement,
    /// Nothing was written, because it would have replaced files that eceval did not write or that have been edited.
    InTheWay,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Cause {
    #[error("cannot read {}: {cause}", path.display())]
    Read { path: PathBuf, cause: io::Error },
    #[error("cannot {action}: {cause}")]
    Io { action: String, cause: io::Error },
    #[error("{0}")]
    Options(String),
    #[error("{0}")]
    Build(#[from] eceval_machines::Error),
    #[error("{0}")]
    BoardFile(#[from] eceval_rtl_out::board::BoardFileError),
    #[error("{0}")]
    Prefix(#[from] eceval_rtl_out::BadPrefix),
    #[error("{0}")]
    BlockRams(#[from] eceval_rtl_out::board::TooFewBlockRams),
    #[error("{0}")]
    Unsuitable(#[from] eceval_rtl_out::board::Unsuitable),
    #[error("{0}")]
    Flow(#[from] flow::Error),
    #[error("{0}")]
    Files(#[from] eceval_rtl_out::Error),
    #[error("{0}")]
    Output(#[from] output::Error),
    #[error("{0}")]
    Simulation(#[from] eceval_sim::Error),
}

impl Error {
    /// What sort of failure this is.
    pub fn kind(&self) -> ErrorKind {
        match &*self.0 {
            Cause::Output(error) | Cause::Flow(flow::Error::Output(error)) => match error {
                output::Error::InTheWay(_) => ErrorKind::InTheWay,
                output::Error::Twice(_) => ErrorKind::Options,
                output::Error::Write { .. } => ErrorKind::Io,
            },
            Cause::Read { .. } | Cause::Io { .. } | Cause::Files(_) => ErrorKind::Io,
            Cause::Simulation(eceval_sim::Error::Waves(_)) => ErrorKind::Io,
            Cause::Build(eceval_machines::Error::Machine(_)) => ErrorKind::Machine,
            Cause::Options(_) | Cause::Build(_) | Cause::BoardFile(_) | Cause::Prefix(_) => ErrorKind::Options,
            Cause::BlockRams(_) | Cause::Unsuitable(_) => ErrorKind::Options,
            Cause::Simulation(eceval_sim::Error::Disagreement(_) | eceval_sim::Error::Refused(_)) => {
                ErrorKind::Disagreement
            }
            Cause::Simulation(_) | Cause::Flow(_) => ErrorKind::Tool,
        }
    }

    /// The file and the line of the first mistake in a machine or a unit, whether that is written in Rust or in Scheme.
    pub fn location(&self) -> Option<(&str, usize)> {
        let Cause::Build(eceval_machines::Error::Machine(mistakes)) = &*self.0 else { return None };
        mistakes.0.iter().find_map(|mistake| mistake.span.location())
    }

    /// Not a `From`, which would make the inner crates' types part of the interface.
    pub(crate) fn new(cause: impl Into<Cause>) -> Self {
        Self(Box::new(cause.into()))
    }

    pub(crate) fn options(message: impl Into<String>) -> Self {
        Self::new(Cause::Options(message.into()))
    }

    pub(crate) fn machine(complaints: impl Into<eceval_controller_synth::Diagnostics>) -> Self {
        Self::new(eceval_machines::Error::Machine(complaints.into()))
    }

    pub(crate) fn io(action: impl Into<String>) -> impl FnOnce(io::Error) -> Self {
        |cause| Self::new(Cause::Io { action: action.into(), cause })
    }
}

#[cfg(feature = "cli")]
impl Error {
    pub(crate) fn study(error: eceval_study::Error) -> Self {
        match error {
            eceval_study::Error::Simulation(cause) => Self::new(cause),
            eceval_study::Error::Template(cause) => Self::io("fill in a template")(io::Error::other(cause)),
            eceval_study::Error::Request(message) => Self::options(message),
        }
    }

    /// Whether a file that was being written is incomplete.
    pub(crate) fn is_failure_to_draft(&self) -> bool {
        matches!(&*self.0, Cause::Output(_) | Cause::Simulation(eceval_sim::Error::Waves(_)))
    }

    pub(crate) fn is_closed_pipe(&self) -> bool {
        matches!(&*self.0, Cause::Io { cause, .. } if cause.kind() == io::ErrorKind::BrokenPipe)
    }
}
