//! Collection, exhaustion and interruption at every point.

mod collectors;
pub(crate) mod heap;
mod recovery;

use eceval_machines::{Collector, Language};

const EVALUATORS: [(&str, Language, Collector); 8] = [
    ("book", Language::Core, Collector::Copying),
    ("book", Language::Core, Collector::MarkSweep),
    ("book", Language::Core, Collector::Book),
    ("book", Language::Full, Collector::Copying),
    ("fast", Language::Core, Collector::Copying),
    ("fast", Language::Core, Collector::MarkSweep),
    ("fast", Language::Core, Collector::Book),
    ("fast", Language::Full, Collector::Copying),
];
