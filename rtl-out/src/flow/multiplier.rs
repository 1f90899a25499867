//! Times the paths through an iCE40's multiplier blocks.
//!
//! nextpnr takes each port of such a block for a register, whether or not it is one, and gives it 0.1 ns. So those
//! paths are followed again here, through the delays that it writes as SDF, with the block's own delay between.

use std::collections::HashMap;

use regex::Regex;
use serde_json::Value;

/// The most that an `SB_MAC16` takes from an input to an output, with no register between.
const BLOCK_PS: u64 = 11_200;
const BLOCK: &str = "ICESTORM_DSP";
const OPERANDS: [&str; 4] = ["A", "B", "C", "D"];
const CLOCK_PORTS: [&str; 4] = ["CLK", "CLOCK", "RCLK", "WCLK"];

/// For each point, those one step away, and the picoseconds to each.
type Steps = HashMap<String, Vec<(String, u64)>>;

/// The points are ports, as `cell/port`, and the insides of the blocks, as `cell`.
#[derive(Default)]
struct Delays {
    forwards: Steps,
    backwards: Steps,
    blocks: Vec<String>,
}

/// Every path begins and ends here.
const CLOCK_EDGE: &str = "";

/// The longest path through any block, in nanoseconds. `netlist` is Yosys's. `None` if `sdf` has no such path.
pub(super) fn longest_path_ns(sdf: &str, netlist: &Value) -> Option<f64> {
    let delays = Delays::read(sdf, &unregistered_operands(netlist))?;
    let through = |block: &String| {
        let [before, after] =
            [&delays.backwards, &delays.forwards].map(|steps| longest(steps, block, &mut HashMap::new()));
        Some(before? + after?)
    };
    Some(delays.blocks.iter().filter_map(through).max()? as f64 / 1000.0)
}

/// The operands that some block takes straight to its outputs.
fn unregistered_operands(netlist: &Value) -> Vec<&'static str> {
    fn members<'a>(object: &'a Value, key: &str) -> impl Iterator<Item = &'a Value> + use<'a> {
        object[key].as_object().into_iter().flat_map(|members| members.values())
    }
    let cells = members(netlist, "modules").flat_map(|module| members(module, "cells"));
    let blocks: Vec<_> = cells.filter(|cell| cell["type"] == "SB_MAC16").collect();
    let has_register = |block: &Value, operand: &str| {
        block["parameters"][format!("{operand}_REG")].as_str().is_some_and(|bits| bits.ends_with('1'))
    };
    OPERANDS.into_iter().filter(|operand| !blocks.iter().all(|block| has_register(block, operand))).collect()
}

/// From `point` to a clock edge. `None` if no path leads there, as from a constant.
fn longest<'a>(steps: &'a Steps, point: &'a str, known: &mut HashMap<&'a str, Option<u64>>) -> Option<u64> {
    if point == CLOCK_EDGE {
        return Some(0);
    }
    if let Some(&length) = known.get(point) {
        return length;
    }
    // A loop of logic ends here.
    known.insert(point, None);
    let length = steps.get(point)?.iter().filter_map(|(next, delay)| Some(delay + longest(steps, next, known)?)).max();
    known.insert(point, length);
    length
}

impl Delays {
    /// nextpnr writes an entry a line. Of each delay, the greatest rising one is taken; the falling ones are the same.
    fn read(sdf: &str, unregistered: &[&str]) -> Option<Self> {
        let named = Regex::new(r#"^ *\((CELLTYPE|INSTANCE) "?([^"]*)"?\)$"#).ok()?;
        let timed = r"^ *\((INTERCONNECT|IOPATH|SETUPHOLD) (?:\(\w+ )?(\S+?)\)? (?:\(\w+ )?(\S+?)\)? \(\d+:\d+:(\d+)\)";
        let timed = Regex::new(timed).ok()?;
        let (mut delays, mut is_block, mut cell) = (Self::default(), false, "");
        for line in sdf.lines() {
            match named.captures(line).map(|found| found.extract().1) {
                Some(["CELLTYPE", kind]) => is_block = kind == BLOCK,
                Some([_, instance]) => {
                    cell = instance;
                    if is_block {
                        // A path may begin at one of the block's own registers.
                        delays.add(CLOCK_EDGE, cell, BLOCK_PS);
                        delays.blocks.push(cell.to_owned());
                    }
                }
                None => {}
            }
            let Some((_, [entry, from, to, delay])) = timed.captures(line).map(|found| found.extract()) else {
                continue;
            };
            let (port, delay) = (|name: &str| format!("{cell}/{name}"), delay.parse().ok()?);
            let passes_through = from.split_once('_').is_some_and(|(operand, _)| unregistered.contains(&operand));
            match entry {
                "INTERCONNECT" => delays.add(from, to, delay),
                "IOPATH" if is_block => delays.add(cell, &port(to), 0),
                "IOPATH" if CLOCK_PORTS.contains(&from) => delays.add(CLOCK_EDGE, &port(to), delay),
                "IOPATH" => delays.add(&port(from), &port(to), delay),
                _ if is_block && passes_through => delays.add(&port(from), cell, BLOCK_PS),
                _ => delays.add(&port(from), CLOCK_EDGE, delay),
            }
        }
        Some(delays)
    }

    fn add(&mut self, from: &str, to: &str, delay: u64) {
        self.forwards.entry(from.to_owned()).or_default().push((to.to_owned(), delay));
        self.backwards.entry(to.to_owned()).or_default().push((from.to_owned(), delay));
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    /// A register feeds two operands of a block, whose output goes through a gate to the register.
    const SDF: &str = r#"
        (CELLTYPE "top")
        (INSTANCE )
          (INTERCONNECT reg/O block/A_0 (9000:9000:9000) (9000:9000:9000))
          (INTERCONNECT reg/O block/C_0 (2000:2000:2000) (2000:2000:2000))
          (INTERCONNECT block/O_0 gate/I1 (3000:3000:3000) (3000:3000:3000))
          (INTERCONNECT gate/O reg/I0 (400:400:400) (400:400:400))
        (CELLTYPE "ICESTORM_DSP")
        (INSTANCE block)
          (IOPATH CLK O_0 (100:100:100) (100:100:100))
          (SETUPHOLD (posedge A_0) (posedge CLK) (100:100:100) (0:0:0))
          (SETUPHOLD (posedge C_0) (posedge CLK) (100:100:100) (0:0:0))
        (CELLTYPE "ICESTORM_LC")
        (INSTANCE gate)
          (IOPATH I1 O (50:50:50) (50:50:50))
        (CELLTYPE "ICESTORM_LC")
        (INSTANCE reg)
          (IOPATH CLK O (1000:1000:1000) (1000:1000:1000))
          (SETUPHOLD (posedge I0) (posedge CLK) (6:6:6) (0:0:0))"#;

    #[test]
    fn a_path_goes_through_the_block_unless_its_operand_has_a_register() {
        for (parameters, expected) in [
            (json!({}), 24.656),
            (json!({ "A_REG": "1", "C_REG": "0" }), 17.656),
            (json!({ "A_REG": "1", "C_REG": "1" }), 14.656),
        ] {
            let cells = json!({ "block": { "type": "SB_MAC16", "parameters": parameters } });
            assert_eq!(longest_path_ns(SDF, &json!({ "modules": { "top": { "cells": cells } } })), Some(expected));
        }
    }
}
