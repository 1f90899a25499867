//! Puts a machine together from a name or a file, patches, operations and first values.

use std::cell::RefCell;
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use eceval_controller_synth::source::{Datum, SourceFile, read_one};
use eceval_controller_synth::{Diagnostic, Machine};
use eceval_elaborate::Elaborator;
use eceval_machines::{
    BUILT_IN, Collector, DEFAULT_MACHINE, Dialect, built_in, give_global_environment, patched, recognise_evaluator,
};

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
    pub(crate) pick: Option<String>,
    pub(crate) patches: Vec<Origin>,
    pub(crate) operations: Vec<Origin>,
    pub(crate) first_values: Vec<(String, String)>,
}

impl Origin {
    /// `name` is for a text that has no file.
    fn read(&self, name: &str, warnings: &RefCell<Vec<Diagnostic>>) -> Result<Arc<SourceFile>, Error> {
        let text = match self {
            Origin::Path(path) => Text::read(path)?,
            Origin::Text(text) => Text::new(name, text),
        };
        warnings.borrow_mut().extend(text.warning.map(|warning| Diagnostic::warning(&Default::default(), warning)));
        Ok(SourceFile::new(text.name, text.text))
    }
}

impl MachineSource {
    /// With no `collector`, the machine gets its dialect's.
    pub(crate) fn load(&self, collector: Option<Collector>) -> Result<(Machine, Collector), Error> {
        let warnings = RefCell::default();
        let find = |name: &str, beside: &str| {
            let path = crate::loading::locate(name, Some(Path::new(beside))).ok()?;
            Some(Origin::Path(path).read(name, &warnings).map_err(|error| error.to_string()))
        };
        let mut elaborator = Elaborator::new(&find);
        let mut machine = match &self.machine {
            Base::Built(machine) => Machine::clone(machine),
            Base::Read(Origin::Path(path)) if let Some(machine) = named(path)? => machine,
            Base::Read(origin) => {
                elaborator.machine(&origin.read("machine", &warnings)?, self.pick.as_deref()).map_err(Error::machine)?
            }
        };
        if self.pick.is_some() && machine.siblings.is_empty() {
            return Err(Error::options(format!(
                "--pick chooses among a file's machines, and `{}` is no file",
                machine.name
            )));
        }
        let mut read = |origin: &Origin, name| elaborator.patch(&origin.read(name, &warnings)?).map_err(Error::machine);
        // Each goes beneath what is there already, and a later file is to win over an earlier one.
        for operations in self.operations.iter().rev() {
            machine.add_operations(read(operations, "operations")?);
            recognise_evaluator(&mut machine);
        }
        let patches = self.patches.iter().map(|patch| read(patch, "patch")).collect::<Result<_, _>>()?;
        let collector = collector.unwrap_or(Dialect::of(&machine).map_err(Error::machine)?.collector);
        let mut machine = patched(&machine, collector, patches).map_err(Error::machine)?;
        self.set_registers(&mut machine).map_err(Error::machine)?;
        give_global_environment(&mut machine).map_err(Error::machine)?;
        // A file may have been read for each of two runs.
        let mut said = HashSet::new();
        machine.complaints.extend(warnings.take().into_iter().filter(|warning| said.insert(warning.message.clone())));
        Ok((machine, collector))
    }

    fn set_registers(&self, machine: &mut Machine) -> Result<(), Diagnostic> {
        for (register, text) in &self.first_values {
            if machine.evaluator.is_some() && !machine.is_pasted_evaluator() {
                let message = format!("`{register}` cannot be given a first value in an evaluator");
                return Err(Diagnostic::error(&Default::default(), message));
            }
            let datum = read_one(&SourceFile::new(format!("--set {register}"), text))?;
            machine.first_values.retain(|(name, _)| *name.text != **register);
            machine.first_values.push((register.as_str().into(), Datum::quote(datum)));
        }
        Ok(())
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
