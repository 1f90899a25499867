//! `letrec` when a continuation returns to an initialiser again.

use eceval::{Chip, Simulation};
use fastrand::Rng;

use crate::support::{answers, check, power_up};

fn chip(machine: &str) -> Simulation {
    power_up(Chip::builder().machine(machine).heap(20_000))
}

/// Returns to the initialisers in a random order, some of which leave before they have given a value. The value is
/// the list of what the body saw each time. `bind` makes the form from the names, the initialisers and the body.
fn wandering(seed: u64, bind: impl Fn(&[&str], &[String], &str) -> String) -> String {
    let random = &mut Rng::with_seed(seed);
    let names = &["a", "b", "c", "d"][..random.usize(1..=4)];
    let initialiser = |_| match random.u8(..6) {
        0 => "'plain".to_owned(),
        1 => "(list 'call)".to_owned(),
        2 => "(call/cc (lambda (k) (keep k) (wander) 'stayed))".to_owned(),
        _ => "(call/cc (lambda (k) (keep k) 'first))".to_owned(),
    };
    let initialisers: Vec<_> = names.iter().map(initialiser).collect();
    let spoil: String = names.iter().map(|name| format!("(set! {name} 'stale)")).collect();
    let body = format!("(set! seen (cons (list {}) seen)) {spoil} (wander) seen", names.join(" "));
    let route: Vec<_> = (0..8).map(|_| random.u8(..).to_string()).collect();
    format!(
        "(let ((kept '()) (seen '()) (route '({})))
           (define (keep k) (set! kept (cons k kept)))
           (define (wander)
             (if (and (pair? route) (pair? kept))
                 ((lambda (step) (set! route (cdr route)) ((list-ref kept (modulo step (length kept))) step))
                  (car route))))
           {})",
        route.join(" "),
        bind(names, &initialisers, &body)
    )
}

fn form(keyword: &str) -> impl Fn(&[&str], &[String], &str) -> String {
    move |names, initialisers, body| {
        let bindings: String = names.iter().zip(initialisers).map(|(name, exp)| format!("({name} {exp})")).collect();
        format!("({keyword} ({bindings}) {body})")
    }
}

/// What the report defines `letrec` to mean: all the values first, and then all the assignments.
fn by_definition(names: &[&str], initialisers: &[String], body: &str) -> String {
    let each = |text: &dyn Fn(&str) -> String| names.iter().map(|name| text(name)).collect::<String>();
    let (variables, values) = (each(&|name| format!("({name} #f)")), each(&|name| format!("new-{name} ")));
    let assignments = each(&|name| format!("(set! {name} new-{name})"));
    format!("(let ({variables}) ((lambda ({values}) {assignments}) {}) {body})", initialisers.join(" "))
}

#[test]
fn a_return_to_an_initialiser_assigns_every_variable_again() {
    for machine in ["book", "fast", "cond", "non-tail"] {
        let chip = &mut chip(machine);
        for seed in 0..60 {
            let expected = answers(chip, &wandering(seed, by_definition)).remove(0);
            assert!(expected.starts_with("(("), "{expected}");
            check(chip, &[(&wandering(seed, form("letrec")), &expected)]);
        }
    }
}

#[test]
fn initialisers_still_run_in_order() {
    let again = |keyword| {
        format!(
            "(define k #f)
             ({keyword} ((tag 'fresh) (n (call/cc (lambda (c) (set! k c) 0))))
               (if (= n 0) (begin (set! tag 'stale) (k 1)) tag))"
        )
    };
    for machine in ["book", "fast", "cond", "non-tail", "lazy"] {
        check(
            &mut chip(machine),
            &[
                ("(letrec ((a 1) (b (+ a 1))) b)", "2"),
                ("(letrec ((a 1) (b (begin (set! a 5) 2)) (c (+ a b))) (list a c))", "(5 7)"),
                ("(letrec ((a 1) (b (call/cc (lambda (k) (set! a 5) (k 2))))) a)", "5"),
                ("(letrec ((a 1) (b (+ c 1)) (c 1)) a)", "unassigned variable: c"),
                (&again("letrec"), "fresh"),
                (&again("letrec*"), "stale"),
            ],
        );
    }
}

#[test]
fn it_takes_the_pushes_of_a_sequence_of_definitions() {
    let chip = &mut chip("book");
    let mut cost = |text: &str| {
        let counters = chip.run(text).unwrap().remove(0).counters;
        (counters.pushes, counters.max_depth)
    };
    for seed in 0..60 {
        assert_eq!(cost(&wandering(seed, form("letrec"))), cost(&wandering(seed, form("letrec*"))), "{seed}");
    }
    assert_eq!(cost("(letrec ((a 1) (b (+ a 1))) b)"), (34, 11));
    assert_eq!(cost("(+ 1 (call/cc (lambda (k) (letrec ((a 1) (b (k a)) (c (car a))) c))))"), (78, 17));
}
