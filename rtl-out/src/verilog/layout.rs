//! The last touches to every file of `rtl/`: no implicit nets, and no line that is too long to read.

use crate::File;

const COLUMNS: usize = 120;
/// Where a long statement is broken, the best first. Each goes to the start of the next line, except the comma.
const JOINTS: [&str; 7] = [" || ", " | ", " : ", ", ", " ^ ", " && ", " "];

pub(super) fn finished(text: &str) -> String {
    let is_header = |line: &&str| line.starts_with("//");
    let header = text.lines().take_while(is_header);
    let body = text.lines().skip_while(is_header).skip_while(|line| line.is_empty());
    // The last directive puts the default back, for the sake of whatever file a tool reads next.
    let lines = header.chain(["", "`default_nettype none", ""]).chain(body).chain(["", "`default_nettype wire"]);
    lines.flat_map(folded).map(|line| line + "\n").collect()
}

/// A file of Verilog with its long lines folded. Any other file is left as it is.
pub(crate) fn within_columns(file: File) -> File {
    if !file.path.ends_with(".v") {
        return file;
    }
    let lines: String =
        String::from_utf8_lossy(&file.contents).lines().flat_map(folded).map(|line| line + "\n").collect();
    File::new(file.path, lines)
}

/// A line as several that fit. A remark at its end goes above it.
fn folded(line: &str) -> Vec<String> {
    if line.len() <= COLUMNS {
        return vec![line.to_owned()];
    }
    let indent = &line[..line.len() - line.trim_start().len()];
    let (code, remark) = line.split_once("//").unwrap_or((line, ""));
    let mut lines = remark_lines(indent, remark);
    let mut rest = code.trim_end().to_owned();
    let hanging = format!("{indent}    ");
    while let Some((first, second)) = broken(&rest, hanging.len()) {
        lines.push(first.to_owned());
        rest = format!("{hanging}{second}");
    }
    lines.extend((!rest.is_empty()).then_some(rest));
    lines
}

/// Every line but the first begins with dots, so that no tool takes a word of the text for a directive.
fn remark_lines(indent: &str, remark: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in remark.split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.len() + 1 + word.len() <= COLUMNS => *line += &format!(" {word}"),
            last => {
                let start = format!("{indent}// {}", if last.is_some() { "... " } else { "" });
                lines.push(start.chars().chain(word.chars()).take(COLUMNS).collect());
            }
        }
    }
    lines
}

/// The two halves of a line of code that is too long, if it can be broken after its first `least` columns.
fn broken(code: &str, least: usize) -> Option<(&str, &str)> {
    let room = code.get(..COLUMNS).filter(|_| code.len() > COLUMNS)?;
    let at = |joint: &str, least: usize| {
        let place = room.rfind(joint).filter(|&place| place > least)?;
        Some(place + usize::from(joint.starts_with(',')))
    };
    let well_filled = JOINTS.iter().find_map(|joint| at(joint, COLUMNS / 2));
    let (first, second) = code.split_at(well_filled.or_else(|| at(" ", least))?);
    Some((first, second.trim_start()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_line_keeps_its_code_and_its_remark() {
        let terms = vec!["some_signal && another"; 20].join(" || ");
        let lines = folded(&format!("  assign x = {terms};  // does: {}", "verilator word ".repeat(20)));
        assert!(lines.iter().all(|line| line.len() <= COLUMNS), "{lines:#?}");
        let (remarks, code): (Vec<_>, Vec<_>) =
            lines.iter().map(|line| line.trim()).partition(|line| line.starts_with("//"));
        assert_eq!(code.join(" "), format!("assign x = {terms};"));
        assert_eq!(remarks.concat().matches("verilator").count(), 20);
        assert!(remarks.iter().all(|line| !line.starts_with("// verilator")));
    }
}
