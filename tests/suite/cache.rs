//! The cache of Verilator's builds.

use std::fs;

use crate::support::{ECEVAL, run, tree};

#[test]
fn a_damaged_entry_is_built_again() {
    let cache = tempfile::tempdir().unwrap();
    let setting = format!("ECEVAL_CACHE={}", cache.path().display());
    let gives_gcd = || {
        let gcd = ["run", "--machine", "gcd", "--set", "a=206", "--set", "b=40", "--engine", "verilator"];
        let finished = run("env", cache.path(), &[&[&setting, ECEVAL][..], &gcd].concat(), b"");
        assert!(finished.stdout.starts_with("a = 2\n"), "{}", finished.stderr);
    };
    gives_gcd();
    let sound = tree(cache.path());
    let entry = |suffix: &str| sound.iter().find(|(path, _)| path.to_string_lossy().ends_with(suffix)).unwrap();
    let (model, object) = (entry(".so"), entry("verilated_threads.o"));

    for kept_tenths in [0, 5] {
        for (path, bytes) in [model, object] {
            fs::write(cache.path().join(path), &bytes[..bytes.len() * kept_tenths / 10]).unwrap();
        }
        gives_gcd();
    }
    let built = || fs::metadata(cache.path().join(model.0)).unwrap().modified().unwrap();
    let mended = built();
    gives_gcd();
    assert_eq!(built(), mended, "a sound entry is used as it is");
}
