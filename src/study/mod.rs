//! Shows how a machine works: explanations, traces, profiles, drawings and the web page.

mod brief;
pub(crate) mod drawing;
pub(crate) mod explain;
mod machine_data;
pub(crate) mod page;
pub(crate) mod profile;
mod recording;
pub(crate) mod stepper;
pub(crate) mod trace;
mod walk;
mod wiring;

use brief::shortened;
