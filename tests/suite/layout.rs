//! The shape of the source itself.

use std::path::Path;

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use regex::Regex;

use crate::support::tree;

/// The modules of `src/cli`, each with its text. The command line's own is the empty path.
fn modules() -> Vec<(Vec<String>, String)> {
    let files = tree(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src/cli"));
    let module = |file: &Path| {
        let parts = file.with_extension("").iter().map(|part| part.to_str().unwrap().to_owned()).collect::<Vec<_>>();
        parts.into_iter().filter(|part| part != "mod").collect()
    };
    files.into_iter().map(|(file, text)| (module(&file), String::from_utf8(text).unwrap())).collect()
}

#[test]
fn the_command_lines_modules_import_each_other_in_no_circle() {
    let (modules, mut graph) = (modules(), DiGraphMap::<usize, ()>::new());
    let import = Regex::new(r"(?m)^use (super|crate::cli)::([^;]+);|^mod (\w+);").unwrap();
    // The module that has the item is the longest that its path begins with.
    let owner = |path: Vec<String>| {
        (0..modules.len()).filter(|&it| path.starts_with(&modules[it].0)).max_by_key(|&it| modules[it].0.len()).unwrap()
    };
    for (index, (path, text)) in modules.iter().enumerate() {
        for found in import.captures_iter(text) {
            let (base, items) = match found.get(1).map(|root| root.as_str()) {
                None => (&path[..], &found[3]),
                Some("super") => (&path[..path.len() - 1], &found[2]),
                Some(_) => (&path[..0], &found[2]),
            };
            let (stem, leaves) = items.split_once('{').unwrap_or(("", items));
            for leaf in leaves.trim_end_matches('}').split(',') {
                let item = format!("{stem}{}", leaf.trim());
                graph.add_edge(
                    index,
                    owner(base.iter().cloned().chain(item.split("::").map(Into::into)).collect()),
                    (),
                );
            }
        }
    }
    assert!(graph.edge_count() > modules.len());
    let in_circles = kosaraju_scc(&graph).into_iter().filter(|group| group.len() > 1).flatten();
    assert_eq!(in_circles.map(|it| modules[it].0.join("::")).collect::<Vec<_>>(), [""; 0]);
}
