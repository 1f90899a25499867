//! Internal to eceval: shows how a machine works, by explanations, traces, profiles, drawings and the web page.

mod brief;
pub mod drawing;
pub mod explain;
mod machine_data;
pub mod page;
pub mod profile;
mod recording;
pub mod stepper;
pub mod trace;
mod walk;
mod wiring;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// What was asked for is not in the machine, or not in the run.
    #[error("{0}")]
    Request(String),
    #[error(transparent)]
    Simulation(#[from] eceval_sim::Error),
    #[error("cannot fill in a template: {0}")]
    Template(#[from] askama::Error),
}

impl Error {
    fn request(message: impl Into<String>) -> Self {
        Self::Request(message.into())
    }
}
