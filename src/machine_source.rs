//! Puts a machine together from a name or a file, patches, operations and first values.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use eceval_controller_synth::machine::Patch;
use eceval_controller_synth::source::{SourceFile, read_one};
use eceval_controller_synth::{Diagnostic, Machine};
use eceval_machines::{BUILT_IN, Collector, DEFAULT_MACHINE, Dialect, built_in, patched};

use crate::Error;
use crate::text_file::Text;

#[derive(Clone, Debug)]
pub(crate) enum Origin {
    Path(PathBuf),
    Text(String),
}

/// What patches and operations are added to.
#[derive(Clone, Debug)]
pub(crate) enum Base {
    Read(Origin),
    Built(Box<Machine>),
}

impl Default for Base {
    fn default() -> Self {
        Base::Read(Origin::Path(DEFAULT_MACHINE.into()))
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct MachineSource {
    pub(crate) machine: Base,
    pub(crate) patches: Vec<Origin>,
    pub(crate) operations: Vec<Origin>,
    pub(crate) first_values: Vec<(String, String)>,
}

impl Origin {
    /// `name` is for a text that has no file.
    fn read(&self, name: &str, warnings: &mut Vec<Diagnostic>) -> Result<Arc<SourceFile>, Error> {
        let text = match self {
            Origin::Path(path) => Text::read(path)?,
            Origin::Text(text) => Text::new(name, text),
        };
        warnings.extend(text.warning.map(|warning| Diagnostic::warning(&Default::default(), warning)));
        Ok(SourceFile::new(text.name, text.text))
    }
}

impl MachineSource {
    /// With no `collector`, the machine gets its dialect's.
    pub(crate) fn load(&self, collector: Option<Collector>) -> Result<(Machine, Collector), Error> {
        let mut warnings = Vec::new();
        let mut machine = match &self.machine {
            Base::Built(machine) => Machine::clone(machine),
            Base::Read(Origin::Path(path)) if let Some(machine) = named(path)? => machine,
            Base::Read(origin) => {
                Machine::from_file(&origin.read("machine", &mut warnings)?).map_err(Error::machine)?
            }
        };
        // Each goes beneath what is there already, and a later file is to win over an earlier one.
        for operations in self.operations.iter().rev() {
            machine.add_operations(&operations.read("operations", &mut warnings)?).map_err(Error::machine)?;
        }
        let read = |patch: &Origin| Patch::from_file(&patch.read("patch", &mut warnings)?).map_err(Error::machine);
        let patches = self.patches.iter().map(read).collect::<Result<Vec<_>, _>>()?;
        let collector = collector.unwrap_or(Dialect::of(&machine).map_err(Error::machine)?.collector);
        let mut machine = patched(&machine, collector, &patches).map_err(Error::machine)?;
        for (register, text) in &self.first_values {
            let datum = read_one(&SourceFile::new(format!("--set {register}"), text)).map_err(Error::machine)?;
            machine.first_values.retain(|(name, _)| *name.text != **register);
            machine.first_values.push((register.as_str().into(), datum));
        }
        machine.complaints.extend(warnings);
        Ok((machine, collector))
    }
}

/// The built-in machine of this name, or `None` if the name is a file's.
fn named(name: &Path) -> Result<Option<Machine>, Error> {
    let machine = name.to_str().and_then(built_in);
    let is_bare_word = name.extension().is_none() && name.components().count() == 1 && name != Path::new("-");
    if machine.is_none() && is_bare_word && !name.exists() {
        let names: Vec<_> = BUILT_IN.iter().map(|machine| machine.name).collect();
        return Err(Error::options(format!(
            "there is no machine `{}`; give a file or one of {}",
            name.display(),
            names.join(", ")
        )));
    }
    Ok(machine)
}
