//! Boards: their files, their projects, the tool flow, and `connect`.

mod connect;
mod files;
mod flow;
mod hardware;
mod memory;
mod projects;

/// Each board, and the free cells and stack words that it must have at least.
const BOARDS: [(&str, u32, u32); 5] = [
    ("icebreaker", 4096, 2048),
    ("ulx3s-25f", 4096, 2048),
    ("ulx3s-85f", 4096, 2048),
    ("tangnano9k", 1000, 1000),
    ("tangnano20k", 2500, 1000),
];

/// Writes a board file that is based on `base`. The first line of `changes` is line 3.
fn board_file(folder: &std::path::Path, base: &str, changes: &str) -> String {
    let path = folder.join("mine.toml");
    std::fs::write(&path, format!("format = 1\nbased_on = \"{base}\"\n{changes}\n")).unwrap();
    path.to_str().unwrap().to_owned()
}
