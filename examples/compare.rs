//! Prints the tables of docs/variants.md: `cargo run --release --example compare`.

use eceval::{Chip, Counters, Error, Language, Simulation};

const RECURSIVE: usize = 0;
const ITERATIVE: usize = 1;
const FIBONACCI: usize = 2;

/// A recursive factorial, an iterative one and Fibonacci, each named `f`.
const SCHEME: [&str; 3] = [
    "(define (f n) (if (= n 1) 1 (* (f (- n 1)) n)))",
    "(define (f n) (define (iter product counter) (if (> counter n) product (iter (* counter product) (+ counter 1))))
       (iter 1 1))",
    "(define (f n) (if (< n 2) n (+ (f (- n 1)) (f (- n 2)))))",
];
const FIBONACCI_BY_COND: &str = "(define (f n) (cond ((= n 0) 0) ((= n 1) 1) (else (+ (f (- n 1)) (f (- n 2))))))";
const LISPBM: [&str; 3] = [
    "(define f (lambda (n) (if (= n 1) 1 (* (f (- n 1)) n))))",
    "(define f (lambda (n)
       (let ((iter (lambda (product counter) (if (> counter n) product (iter (* counter product) (+ counter 1))))))
         (iter 1 1))))",
    "(define f (lambda (n) (if (< n 2) n (+ (f (- n 1)) (f (- n 2))))))",
];
const JAVASCRIPT: [&str; 3] = [
    "function f(n) { return n === 1 ? 1 : f(n - 1) * n; }",
    "function f(n) {
       function iter(product, counter) { return counter > n ? product : iter(counter * product, counter + 1); }
       return iter(1, 1);
     }",
    "function f(n) { return n < 2 ? n : f(n - 1) + f(n - 2); }",
];

struct Evaluator {
    name: &'static str,
    chip: Chip,
    simulation: Simulation,
}

impl Evaluator {
    fn new(name: &'static str) -> Result<Self, Error> {
        let chip = Chip::builder().machine(name).language(Language::Core).build()?;
        Ok(Self { name, simulation: chip.simulate()?, chip })
    }

    fn programs(&self) -> [&'static str; 3] {
        match self.name {
            "lispbm" => LISPBM,
            "js" => JAVASCRIPT,
            _ => SCHEME,
        }
    }

    fn measure(&mut self, definition: &str, n: u32) -> Result<Counters, Error> {
        self.simulation.run(definition)?;
        let call = if self.name == "js" { format!("f({n});") } else { format!("(f {n})") };
        let record = self.simulation.run(&call)?.remove(0);
        assert_eq!(record.error, None, "{call} on {}", self.name);
        Ok(record.counters)
    }
}

fn row(cells: impl IntoIterator<Item = String>) -> String {
    format!("| {} |\n", cells.into_iter().collect::<Vec<_>>().join(" | "))
}

fn heading(cells: impl IntoIterator<Item = String>) -> String {
    let names = row(cells);
    format!("{names}|---|{}\n", "--:|".repeat(names.matches('|').count() - 2))
}

fn side_by_side(evaluators: &mut [Evaluator]) -> Result<String, Error> {
    let names =
        ["Machine", "Microcode", "Recursive factorial 10", "Iterative factorial 10", "Fibonacci 10", "By `cond`"];
    let mut table = heading(names.map(String::from));
    for evaluator in evaluators {
        let (words, bits) = evaluator.chip.microcode_size();
        let mut cells = vec![format!("`{}`", evaluator.name), format!("{words} × {bits}")];
        let by_cond = (evaluator.programs() == SCHEME).then_some(FIBONACCI_BY_COND);
        for program in evaluator.programs().into_iter().chain(by_cond) {
            let Counters { pushes, max_depth, cycles, .. } = evaluator.measure(program, 10)?;
            cells.push(format!("{pushes} / {max_depth} / {cycles}"));
        }
        cells.resize(names.len(), "-".into());
        table += &row(cells);
    }
    Ok(table)
}

/// The formula for counts at n = 2, 3 and so on: linear in n, or else a constant more than the sum of the two before.
fn formula(counts: &[u64]) -> String {
    let counts: Vec<_> = counts.iter().map(|&count| count as i64).collect();
    let signed = |n: i64| format!("{} {}", if n < 0 { '−' } else { '+' }, n.abs());
    let (slope, excess) = (counts[1] - counts[0], counts[2] - counts[1] - counts[0]);
    match counts.windows(2).all(|pair| pair[1] - pair[0] == slope) {
        true if slope == 0 => counts[0].to_string(),
        true => format!("{slope}n {}", signed(counts[0] - 2 * slope)),
        false if counts.windows(3).all(|three| three[2] - three[1] - three[0] == excess) => {
            format!("S(n−1) + S(n−2) {}", signed(excess))
        }
        false => "-".into(),
    }
}

fn exercises() -> Result<String, Error> {
    let sizes = 2..=7;
    let names = ["Exercise, machine, program".into()].into_iter().chain(sizes.clone().map(|n| format!("n = {n}")));
    let mut table = heading(names.chain(["Pushes".into(), "Depth".into()]));
    for (exercise, machine, what, program) in [
        ("5.26", "book", "iterative factorial", ITERATIVE),
        ("5.27", "book", "recursive factorial", RECURSIVE),
        ("5.28", "non-tail", "iterative factorial", ITERATIVE),
        ("5.28", "non-tail", "recursive factorial", RECURSIVE),
        ("5.29", "book", "Fibonacci", FIBONACCI),
    ] {
        let mut evaluator = Evaluator::new(machine)?;
        let runs = sizes.clone().map(|n| evaluator.measure(SCHEME[program], n)).collect::<Result<Vec<_>, _>>()?;
        let (pushes, depths): (Vec<_>, Vec<_>) = runs.iter().map(|run| (run.pushes, run.max_depth)).unzip();
        let cells = runs.iter().map(|run| format!("{} / {}", run.pushes, run.max_depth));
        let title = format!("{exercise}, `{machine}`, {what}");
        table += &row([title].into_iter().chain(cells).chain([formula(&pushes), formula(&depths)]));
    }
    Ok(table)
}

/// The two tables, in Markdown.
pub(crate) fn tables() -> Result<[String; 2], Error> {
    let names = ["book", "cond", "non-tail", "lazy", "fast", "lispbm", "js"];
    let mut evaluators = names.into_iter().map(Evaluator::new).collect::<Result<Vec<_>, _>>()?;
    Ok([side_by_side(&mut evaluators)?, exercises()?])
}

fn main() -> Result<(), Error> {
    tables().map(|tables| print!("{}", tables.join("\n")))
}
