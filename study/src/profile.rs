//! Where the cycles of a run went. Each cycle is charged once, so the parts add up to the total.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display, Formatter};

use eceval_datapath::{Design, Site, Stall, symbol_literal};
use serde::Serialize;

use super::stepper::Stepper;

/// The brackets keep these apart from any label or operation, whose names would be written between bars.
const COLLECTOR: &str = "(collector)";
const START_UP: &str = "(start-up)";

#[derive(Clone, Copy, Default, Serialize)]
struct Cost {
    cycles: u64,
    /// How often it was reached.
    count: u64,
    /// Those of its cycles in which the chip was stalled.
    stalled_cycles: u64,
}

/// The running totals.
pub struct Tally {
    sites: Vec<Cost>,
    /// What no site of its own is charged with.
    collector: Cost,
    collector_cycles: u64,
    start_up: Cost,
    /// The stalled cycles, by cause.
    stalls: [u64; 2],
}

#[derive(Serialize)]
pub struct Profile {
    cycles: u64,
    collector_cycles: u64,
    collections: u64,
    stalled_cycles: u64,
    flash_cycles: u64,
    memory_cycles: u64,
    #[serde(skip)]
    can_stall: bool,
    labels: Vec<Part>,
    operations: Vec<Part>,
}

#[derive(Serialize)]
struct Part {
    name: String,
    #[serde(flatten)]
    cost: Cost,
}

impl Tally {
    pub fn new(design: &Design) -> Self {
        Self {
            sites: vec![Cost::default(); design.sites.len()],
            collector: Cost::default(),
            collector_cycles: 0,
            start_up: Cost::default(),
            stalls: [0; 2],
        }
    }

    pub fn add(&mut self, stepper: &Stepper) {
        for (site, _) in stepper.sites() {
            self.sites.get_mut(site as usize).into_iter().for_each(|cost| cost.count += 1);
        }
        self.collector.count += u64::from(stepper.after.collecting && !stepper.before.collecting);
        let collecting = stepper.cycle.collecting;
        self.collector_cycles += u64::from(collecting);
        let is_at_work =
            |&site: &usize| stepper.design.sites.get(site).is_some_and(|it| it.in_collector || !collecting);
        let charged = match stepper.cycle.owner.map(|site| site as usize).filter(is_at_work) {
            Some(site) => &mut self.sites[site],
            None if collecting => &mut self.collector,
            None => &mut self.start_up,
        };
        charged.cycles += 1;
        if let Some(stall) = stepper.cycle.stall {
            charged.stalled_cycles += 1;
            self.stalls[stall as usize] += 1;
        }
    }

    pub fn profile(&self, design: &Design) -> Profile {
        let own = design.sites.iter().filter(|site| !site.in_collector);
        let (own_labels, own_operations) = own.map(|site| (symbol_literal(&site.block), operation(site))).unzip();
        // The collector's names are its own, so one that the machine has too needs telling apart.
        let distinct =
            |name: String, site: &Site, own: &BTreeSet<String>| match site.in_collector && own.contains(&name) {
                true => format!("{name} {COLLECTOR}"),
                false => name,
            };
        let labels =
            self.parts(design, |site| (distinct(symbol_literal(&site.block), site, &own_labels), site.is_label));
        Profile {
            cycles: labels.iter().map(|part| part.cost.cycles).sum(),
            collector_cycles: self.collector_cycles,
            collections: self.collector.count,
            stalled_cycles: self.stalls.iter().sum(),
            flash_cycles: self.stalls[Stall::Flash as usize],
            memory_cycles: self.stalls[Stall::Memory as usize],
            can_stall: design.can_stall(),
            labels,
            operations: self.parts(design, |site| (distinct(operation(site), site, &own_operations), !site.is_label)),
        }
    }

    /// `group` gives the name that a site goes under, and whether reaching the site counts.
    fn parts(&self, design: &Design, group: impl Fn(&Site) -> (String, bool)) -> Vec<Part> {
        let mut groups = BTreeMap::from([(COLLECTOR.to_owned(), self.collector), (START_UP.to_owned(), self.start_up)]);
        for (site, cost) in design.sites.iter().zip(&self.sites) {
            let (name, counts) = group(site);
            let total = groups.entry(name).or_default();
            total.cycles += cost.cycles;
            total.stalled_cycles += cost.stalled_cycles;
            total.count += if counts { cost.count } else { 0 };
        }
        let used = groups.into_iter().filter(|(_, cost)| cost.cycles + cost.count > 0);
        let mut parts: Vec<_> = used.map(|(name, cost)| Part { name, cost }).collect();
        parts.sort_by_key(|part| std::cmp::Reverse(part.cost.cycles));
        parts
    }
}

/// An instruction with no operation goes by its keyword. Only the label at the end has a cycle of its own.
fn operation(site: &Site) -> String {
    match &site.operation {
        Some(operation) => symbol_literal(operation),
        None if site.is_label => "(halt)".into(),
        None => format!("{})", site.text.split(' ').next().unwrap_or_default()),
    }
}

impl Profile {
    fn share(&self, cycles: u64) -> f64 {
        100.0 * cycles as f64 / self.cycles.max(1) as f64
    }
}

impl Display for Profile {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let stalled = |figure: &dyn Display| if self.can_stall { format!(" {figure:>11}") } else { String::new() };
        for (heading, parts) in [("label", &self.labels), ("operation", &self.operations)] {
            writeln!(out, "{:>12} {:>7}{} {:>11}  {heading}", "cycles", "share", stalled(&"stalled"), "count")?;
            for Part { name, cost: Cost { cycles, count, stalled_cycles } } in parts {
                writeln!(
                    out,
                    "{cycles:>12} {:>6.1}%{} {count:>11}  {name}",
                    self.share(*cycles),
                    stalled(stalled_cycles)
                )?;
            }
            let (cycles, all_stalled) = (self.cycles, stalled(&self.stalled_cycles));
            writeln!(out, "{cycles:>12} {:>6.1}%{all_stalled} {:>11}  total\n", self.share(cycles), "")?;
        }
        let Self { cycles, collector_cycles, collections, stalled_cycles, flash_cycles, memory_cycles, .. } = *self;
        let (share, plural) = (self.share(collector_cycles), if collections == 1 { "" } else { "s" });
        writeln!(
            out,
            "collector: {collector_cycles} of {cycles} cycles ({share:.1}%) in {collections} collection{plural}"
        )?;
        if self.can_stall {
            let (share, [flash, memory]) = (self.share(stalled_cycles), Stall::ALL.map(Stall::cause));
            let causes = format!("{flash_cycles} for {flash} and {memory_cycles} for {memory}");
            writeln!(out, "stalled: {stalled_cycles} of {cycles} cycles ({share:.1}%), {causes}")?;
        }
        Ok(())
    }
}
