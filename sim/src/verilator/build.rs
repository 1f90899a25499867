//! Builds a Verilated model as a shared library, and keeps it by the hash of what it was built from.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

use eceval_rtl_out::{File, write_files};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(
        "cannot run `{tool}`: {cause}; on Debian or Ubuntu, install it with: sudo apt-get install verilator g++ make"
    )]
    Missing { tool: &'static str, cause: io::Error },
    #[error("`{tool}` failed:\n{log}")]
    Failed { tool: &'static str, log: String },
    #[error("cannot use the cache folder {}: {cause}; ECEVAL_CACHE names another", path.display())]
    Cache { path: PathBuf, cause: io::Error },
    #[error("cannot load the Verilated model: {0}")]
    Load(#[from] libloading::Error),
    #[error("{0}")]
    Files(#[from] eceval_rtl_out::Error),
}

/// The oldest models are dropped beyond this many.
const MOST_CACHED: usize = 200;

pub(crate) fn cache_folder() -> PathBuf {
    let usual = || dirs::cache_dir().unwrap_or_else(env::temp_dir).join("eceval");
    env::var_os("ECEVAL_CACHE").map_or_else(usual, PathBuf::from)
}

fn run(tool: &'static str, arguments: &[&str], folder: &Path) -> Result<String, Error> {
    let output = Command::new(tool).args(arguments).current_dir(folder).env_remove("MAKEFLAGS").output();
    let output = output.map_err(|cause| Error::Missing { tool, cause })?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
    }
    Err(Error::Failed {
        tool,
        log: String::from_utf8_lossy(&output.stderr).lines().take(30).collect::<Vec<_>>().join("\n"),
    })
}

/// The library for `files`, whose top module is `top`. `flags` go to Verilator.
pub(crate) fn shared_library(files: &[File], top: &str, flags: &[&str]) -> Result<PathBuf, Error> {
    let cache = cache_folder();
    let failed = |cause| Error::Cache { path: cache.clone(), cause };
    let version = run("verilator", &["--version"], &env::temp_dir())?;
    let mut hash = blake3::Hasher::new();
    hash.update(format!("{version} {flags:?}").as_bytes());
    let runtime = cache.join(format!("runtime-{}", &hash.finalize().to_hex()[..16]));
    for file in files {
        hash.update(format!("{} {} ", file.path, file.contents.len()).as_bytes()).update(&file.contents);
    }
    let library = cache.join(format!("{}.so", &hash.finalize().to_hex()[..32]));
    if library.exists() {
        return Ok(library);
    }

    // Make cannot work in a folder with a space in its name, which a home folder may have.
    let work = tempfile::Builder::new().prefix("eceval-").tempdir().map_err(failed)?;
    write_files(work.path(), files)?;
    let mut arguments =
        vec!["--cc", "--exe", "-O3", "--top-module", top, "--prefix", "Vprobe", "--Mdir", "obj", "-o", "model.so"];
    arguments.extend(["-Wno-fatal", "-Wno-lint", "-Wno-style", "--x-assign", "fast", "--x-initial", "unique"]);
    arguments.extend(["--output-split", "100000000", "-CFLAGS", "-fPIC -fvisibility=hidden", "-LDFLAGS", "-shared"]);
    arguments.extend(flags);
    arguments.extend(files.iter().map(|file| file.path.as_str()));
    run("verilator", &arguments, work.path())?;

    // Verilator's own library takes longer to compile than the model, and is always the same.
    let objects = work.path().join("obj");
    let reused: Vec<_> =
        runtime_objects(&runtime).filter(|name| fs::copy(runtime.join(name), objects.join(name)).is_ok()).collect();
    let mut arguments = vec!["-j", "2", "-f", "Vprobe.mk", "OPT_FAST=-O2", "OPT_GLOBAL=-O1", "VM_PARALLEL_BUILDS=1"];
    arguments.extend(reused.iter().flat_map(|name| ["-o", name]));
    run("make", &arguments, &objects)?;

    fs::create_dir_all(&runtime).map_err(failed)?;
    for name in runtime_objects(&objects).filter(|name| !reused.contains(name)) {
        keep(&objects.join(&name), &runtime.join(name)).map_err(failed)?;
    }
    prune(&cache);
    keep(&objects.join("model.so"), &library).map_err(failed)?;
    Ok(library)
}

fn runtime_objects(folder: &Path) -> impl Iterator<Item = String> + use<> {
    let names =
        fs::read_dir(folder).into_iter().flatten().flatten().filter_map(|entry| entry.file_name().into_string().ok());
    names.filter(|name| name.starts_with("verilated") && name.ends_with(".o"))
}

/// Copies by way of a rename, so that another process never sees half a file.
fn keep(from: &Path, to: &Path) -> io::Result<()> {
    let mut copy = tempfile::NamedTempFile::new_in(to.parent().unwrap_or(to))?;
    io::copy(&mut fs::File::open(from)?, &mut copy)?;
    copy.persist(to).map(drop).map_err(|error| error.error)
}

fn prune(cache: &Path) {
    let is_model = |path: &Path| {
        path.extension().is_some_and(|ending| ending == "so") && path.file_stem().is_some_and(|stem| stem.len() == 32)
    };
    let entries = fs::read_dir(cache).into_iter().flatten().flatten().filter(|entry| is_model(&entry.path()));
    let mut models: Vec<_> =
        entries.filter_map(|entry| Some((entry.metadata().ok()?.modified().ok()?, entry.path()))).collect();
    models.sort();
    for (_, path) in models.iter().rev().skip(MOST_CACHED) {
        // A model that cannot be removed only takes up room.
        let _ = fs::remove_file(path);
    }
}
