//! `equal?` on circular, long and shared data.

use eceval::{Chip, Language, Simulation};
use fastrand::Rng;

use crate::support::{check, power_up};

fn chip(language: Language) -> Simulation {
    let mut chip = power_up(Chip::builder().language(language));
    chip.run(
        "(define (circle items) (set-cdr! (last-pair items) items) items)
         (define (repeat n x tail) (if (= n 0) tail (repeat (- n 1) x (cons x tail))))
         (define (nest n wrap x) (if (= n 0) x (nest (- n 1) wrap (wrap x))))",
    )
    .unwrap();
    chip.limit_cycles(Some(100_000_000));
    chip
}

/// Each node has two parts. A part that is no node's index is an atom.
type Graph = Vec<[usize; 2]>;

/// Whether nodes 0 of the two are alike, by striking out the pairs of nodes that differ until none is left to strike.
fn alike(a: &Graph, b: &Graph) -> bool {
    let mut same = vec![vec![true; b.len()]; a.len()];
    for _ in 0..a.len() * b.len() {
        let agree = |(&x, &y): (&usize, &usize)| if x < a.len() && y < b.len() { same[x][y] } else { x == y };
        same = a.iter().map(|x| b.iter().map(|y| x.iter().zip(y).all(agree)).collect()).collect();
    }
    same[0][0]
}

fn built(graph: &Graph, is_vector: bool) -> String {
    let (new, setters) = if is_vector {
        ("vector", ["vector-set! @ 0", "vector-set! @ 1"])
    } else {
        ("cons", ["set-car! @", "set-cdr! @"])
    };
    let part = |index: usize| if index < graph.len() { format!("n{index}") } else { index.to_string() };
    let nodes: String = (0..graph.len()).map(|node| format!("(n{node} ({new} 0 0))")).collect();
    let link =
        |node: usize, side: usize| format!("({} {})", setters[side].replace('@', &part(node)), part(graph[node][side]));
    let links: String = (0..graph.len()).map(|node| link(node, 0) + &link(node, 1)).collect();
    format!("(let ({nodes}) {links} n0)")
}

#[test]
fn random_knots_are_equal_just_when_no_walk_tells_them_apart() {
    let random = &mut Rng::with_seed(1);
    for (language, is_vector) in [(Language::Core, false), (Language::Full, false), (Language::Full, true)] {
        let (chip, mut equal) = (&mut chip(language), 0);
        for _ in 0..150 {
            let size = random.usize(1..9);
            let mut part = || if random.u8(..4) == 0 { random.usize(100..102) } else { random.usize(..size) };
            let a: Graph = (0..size).map(|_| [part(), part()]).collect();
            // Three copies of each node, joined at random, and perhaps one part changed.
            let mut copy = |part: usize| if part < size { part + size * random.usize(..3) } else { part };
            let mut b: Graph = (0..3 * size).map(|node| a[node % size].map(&mut copy)).collect();
            if random.bool() {
                b[random.usize(..3 * size)][random.usize(..2)] = 100;
            }
            let text = format!("(equal? {} {})", built(&a, is_vector), built(&b, is_vector));
            check(chip, &[(&text, if alike(&a, &b) { "#t" } else { "#f" })]);
            equal += usize::from(alike(&a, &b));
        }
        assert!((30..130).contains(&equal), "{equal}");
    }
}

#[test]
fn long_deep_and_shared_data_are_compared_to_the_end() {
    let twice = |text: &str, [x, y]: [&str; 2]| format!("(equal? {} {})", text.replace('@', x), text.replace('@', y));
    for language in [Language::Core, Language::Full] {
        let chip = &mut chip(language);
        for text in [
            "(repeat 20000 1 '(@))",
            "(circle (repeat 20000 (list 1) '(@)))",
            "(nest 20000 list @)",
            "(nest 5000 (lambda (x) (list x 1)) @)",
            "(list (nest 14 (lambda (x) (cons x x)) 0) @)",
        ] {
            check(chip, &[(&twice(text, ["1", "1"]), "#t"), (&twice(text, ["1", "2"]), "#f")]);
        }
        check(
            chip,
            &[
                (&twice("(circle (repeat @ 1 '()))", ["300", "301"]), "#t"),
                ("(equal? (circle (list 1)) (repeat 20000 1 '()))", "#f"),
                ("(length (member (circle (list 1)) (list (circle (list 1 2)) (circle (list 1 1)) 3)))", "2"),
                ("(cdr (assoc (circle (list 1)) (list (cons (circle (list 1 1 1)) 'found))))", "found"),
            ],
        );
    }
}
