//! Gives a machine its programs in the form that its reader takes.

use eceval_controller_synth::Machine;
use eceval_machines::Dialect;
use eceval_sim::source;

use crate::Error;
use crate::text_file::Text;

/// What a machine's programs are written in, among the languages that this build of eceval can read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Syntax {
    Scheme,
    #[cfg(feature = "javascript")]
    JavaScript,
}

impl Syntax {
    pub(crate) fn of(machine: &Machine) -> Result<Self, Error> {
        match Dialect::of(machine).map_err(Error::machine)?.syntax {
            eceval_machines::Syntax::Scheme => Ok(Syntax::Scheme),
            #[cfg(feature = "javascript")]
            eceval_machines::Syntax::JavaScript => Ok(Syntax::JavaScript),
            #[cfg(not(feature = "javascript"))]
            eceval_machines::Syntax::JavaScript => Err(Error::options(format!(
                "`{}` runs JavaScript, and the parser for that is in eceval's feature `javascript`, which is off",
                machine.name
            ))),
        }
    }
}

pub(crate) fn for_reader(syntax: Syntax, program: Text) -> source::Text {
    let Text { name, text, path, .. } = match syntax {
        Syntax::Scheme => program,
        #[cfg(feature = "javascript")]
        Syntax::JavaScript => crate::javascript::translate(&program),
    };
    source::Text { name, text, path }
}
