//! The random choices behind a case. Shrinking edits these rather than the text, so a case stays well formed.

use fastrand::Rng;

pub(crate) struct Choices {
    made: Vec<usize>,
    used: usize,
    /// Without it, every choice past the end is zero, which is the simplest.
    random: Option<Rng>,
}

impl Choices {
    pub(crate) fn seeded(seed: u64) -> Self {
        Self { made: Vec::new(), used: 0, random: Some(Rng::with_seed(seed)) }
    }

    pub(crate) fn below(&mut self, count: usize) -> usize {
        if self.used == self.made.len() {
            self.made.push(self.random.as_mut().map_or(0, |random| random.u32(..count as u32) as usize));
        }
        self.used += 1;
        self.made[self.used - 1] % count
    }

    pub(crate) fn among<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }
}

/// The shortest failing text that can be reached from the case of `seed` by dropping and zeroing choices.
pub(crate) fn shrink(
    seed: u64,
    generate: impl Fn(&mut Choices) -> String,
    mut fails: impl FnMut(&str) -> bool,
) -> String {
    let mut best = Choices::seeded(seed);
    let mut text = generate(&mut best);
    loop {
        let before = text.len();
        for (length, zeros) in [32, 16, 8, 6, 4, 3, 2, 1].into_iter().flat_map(|length| [(length, 0), (length, 1)]) {
            let mut start = 0;
            while start < best.used {
                let mut made = best.made[..best.used].to_vec();
                made.splice(start..best.used.min(start + length), vec![0; zeros]);
                let mut trial = Choices { made, used: 0, random: None };
                let shorter = generate(&mut trial);
                if shorter.len() < text.len() && fails(&shorter) {
                    (best, text) = (trial, shorter);
                } else {
                    start += 1;
                }
            }
        }
        if text.len() == before {
            return text;
        }
    }
}

#[test]
fn shrinking_keeps_only_what_fails() {
    let digits = |choices: &mut Choices| {
        std::iter::from_fn(|| (choices.below(100) != 0).then(|| choices.below(10).to_string())).collect::<String>()
    };
    let fails = |text: &str| text.contains('7');
    let seed = (0..).find(|&seed| digits(&mut Choices::seeded(seed)).matches('7').count() > 5).unwrap();
    assert_eq!(shrink(seed, digits, fails), "7");
}
