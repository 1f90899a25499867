//! Keeps what Verilator and the C++ compiler have built, by the hash of what it was built from.
//!
//! Each entry is sealed. One that a full disk or a crash has cut short then counts as absent, and is built again.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use eceval_rtl_out::File;
use eceval_rtl_out::output::seal::{self, Format};

use super::Error;

/// The oldest models are dropped beyond this many.
const MOST_MODELS: usize = 200;
const MODEL_NAME_DIGITS: usize = 32;

pub(super) struct Cache {
    folder: PathBuf,
    /// For the objects of Verilator's own library, which take longer to compile than a model and are always the same.
    runtime: PathBuf,
    pub(super) model: PathBuf,
}

impl Cache {
    /// `tool` is all besides the files that the outcome depends on.
    pub(super) fn new(tool: &str, files: &[File]) -> Self {
        let usual = || dirs::cache_dir().unwrap_or_else(env::temp_dir).join("eceval");
        let folder = env::var_os("ECEVAL_CACHE").filter(|path| !path.is_empty()).map_or_else(usual, PathBuf::from);
        let mut hash = blake3::Hasher::new();
        hash.update(tool.as_bytes());
        let runtime = folder.join(format!("runtime-{}", &hash.finalize().to_hex()[..16]));
        for file in files {
            hash.update(format!("{} {} ", file.path, file.contents.len()).as_bytes()).update(&file.contents);
        }
        let model = folder.join(format!("{}.so", &hash.finalize().to_hex()[..MODEL_NAME_DIGITS]));
        Self { folder, runtime, model }
    }

    pub(super) fn has_model(&self) -> bool {
        seal::is_intact(&self.model, Format::Object)
    }

    /// Copies the library's objects into `objects`, and gives their names.
    pub(super) fn lend_runtime(&self, objects: &Path) -> Vec<String> {
        let is_sound = |name: &String| seal::is_intact(&self.runtime.join(name), Format::Object);
        let copy = |name: &String| fs::copy(self.runtime.join(name), objects.join(name)).is_ok();
        runtime_objects(&self.runtime).filter(is_sound).filter(copy).collect()
    }

    /// Keeps a model, and those of the library's objects beside it that were not `lent`.
    pub(super) fn keep(&self, model: &Path, lent: &[String]) -> Result<(), Error> {
        let objects = model.parent().unwrap_or(model);
        let store = || {
            fs::create_dir_all(&self.runtime)?;
            for name in runtime_objects(objects).filter(|name| !lent.contains(name)) {
                copy_sealed(&objects.join(&name), &self.runtime.join(name))?;
            }
            self.prune();
            copy_sealed(model, &self.model)
        };
        store().map_err(|cause| Error::Cache { path: self.folder.clone(), cause })
    }

    fn prune(&self) {
        let is_hash = |stem: &str| stem.len() == MODEL_NAME_DIGITS && stem.bytes().all(|byte| byte.is_ascii_hexdigit());
        let names = names_in(&self.folder).filter(|name| name.strip_suffix(".so").is_some_and(is_hash));
        let dated = |path: PathBuf| Some((fs::metadata(&path).ok()?.modified().ok()?, path));
        let mut models: Vec<_> = names.map(|name| self.folder.join(name)).filter_map(dated).collect();
        models.sort();
        for (_, path) in models.iter().rev().skip(MOST_MODELS) {
            // A model that cannot be removed only takes up room.
            let _ = fs::remove_file(path);
        }
    }
}

fn names_in(folder: &Path) -> impl Iterator<Item = String> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten().filter_map(|entry| entry.file_name().into_string().ok())
}

fn runtime_objects(folder: &Path) -> impl Iterator<Item = String> + use<> {
    names_in(folder).filter(|name| name.starts_with("verilated") && name.ends_with(".o"))
}

/// Copies by way of a rename, so that another process never sees half a file.
fn copy_sealed(from: &Path, to: &Path) -> io::Result<()> {
    let mut copy = tempfile::NamedTempFile::new_in(to.parent().unwrap_or(to))?;
    io::copy(&mut fs::File::open(from)?, &mut copy)?;
    seal::add(copy.path(), Format::Object)?;
    copy.persist(to).map(drop).map_err(|error| error.error)
}
