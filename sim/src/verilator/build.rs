//! Builds a Verilated model as a shared library.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, io};

use eceval_rtl_out::File;
use eceval_rtl_out::output::{Folder, Overwrite, Products};
use eceval_rtl_out::tools::Need;

use super::Instance;
use super::cache::Cache;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Tool(#[from] eceval_rtl_out::tools::Error),
    #[error("cannot run `{}`: {cause}; on Debian or Ubuntu, this needs: sudo apt-get install g++ make", tool.display())]
    Missing { tool: PathBuf, cause: io::Error },
    #[error("`{}` failed:\n{log}", tool.display())]
    Failed { tool: PathBuf, log: String },
    #[error("cannot use the cache folder {}: {cause}; ECEVAL_CACHE names another", path.display())]
    Cache { path: PathBuf, cause: io::Error },
    #[error("cannot make a folder to build in: {0}")]
    Folder(io::Error),
    #[error("cannot load the Verilated model: {0}")]
    Load(#[from] libloading::Error),
    #[error("{0}")]
    Files(#[from] eceval_rtl_out::Error),
    #[error("{0}")]
    Output(#[from] eceval_rtl_out::output::Error),
}

fn run(tool: &Path, arguments: &[&str], folder: &Path) -> Result<String, Error> {
    let output = Command::new(tool).args(arguments).current_dir(folder).env_remove("MAKEFLAGS").output();
    let output = output.map_err(|cause| Error::Missing { tool: tool.to_owned(), cause })?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
    }
    let log = String::from_utf8_lossy(&output.stderr).lines().take(30).collect::<Vec<_>>().join("\n");
    Err(Error::Failed { tool: tool.to_owned(), log })
}

/// A Verilator that is recent enough for the job.
pub(crate) struct Verilator(PathBuf);

impl Verilator {
    pub(crate) fn find(need: Need) -> Result<Self, Error> {
        Ok(Self(need.find()?))
    }

    /// The model of `files`, whose top module is `probe`. With `waves`, `flags` must ask for tracing.
    pub(crate) fn instance(&self, files: &[File], flags: &[&str], waves: Option<&Path>) -> Result<Instance, Error> {
        let version = run(&self.0, &["--version"], &env::temp_dir())?;
        let cache = Cache::new(&format!("{version} {flags:?} {}", env::consts::ARCH), files);
        // A sound entry may still have been built for the libraries of another system.
        if let Some(Ok(instance)) = cache.has_model().then(|| Instance::load(&cache.model, waves)) {
            return Ok(instance);
        }
        self.build(files, flags, &cache)?;
        Instance::load(&cache.model, waves)
    }

    fn build(&self, files: &[File], flags: &[&str], cache: &Cache) -> Result<(), Error> {
        const MODEL: &str = "model.so";
        // Make cannot work in a folder with a space in its name, which a home folder may have.
        let work = tempfile::Builder::new().prefix("eceval-").tempdir().map_err(Error::Folder)?;
        Folder::write(work.path(), files, Products::Keep(&[]), Overwrite::Own)?;
        let mut arguments =
            vec!["--cc", "--exe", "-O3", "--top-module", "probe", "--prefix", "Vprobe", "--Mdir", "obj", "-o", MODEL];
        arguments.extend(["-Wno-fatal", "-Wno-lint", "-Wno-style", "--x-assign", "fast", "--x-initial", "unique"]);
        arguments.extend([
            "--output-split",
            "100000000",
            "-CFLAGS",
            "-fPIC -fvisibility=hidden",
            "-LDFLAGS",
            "-shared",
        ]);
        arguments.extend(flags);
        arguments.extend(files.iter().map(|file| file.path.as_str()));
        run(&self.0, &arguments, work.path())?;

        let objects = work.path().join("obj");
        let lent = cache.lend_runtime(&objects);
        let mut arguments =
            vec!["-j", "2", "-f", "Vprobe.mk", "OPT_FAST=-O2", "OPT_GLOBAL=-O1", "VM_PARALLEL_BUILDS=1"];
        arguments.extend(lent.iter().flat_map(|name| ["-o", name]));
        run("make".as_ref(), &arguments, &objects)?;
        cache.keep(&objects.join(MODEL), &lent)
    }
}
