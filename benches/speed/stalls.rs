//! What waiting for a flash or an SDRAM costs.

use eceval::{Chip, ChipBuilder, Language, Memory};

use crate::tools::Fallible;
use crate::{CLOSURES, CONS, FIB, MACHINES, TAK, cycles_of};

const NEWTON: &str = "
    (define (root x guess) (if (< (abs (- (* guess guess) x)) 1e-9) guess (root x (/ (+ guess (/ x guess)) 2))))
    (do ((n 1 (+ n 1))) ((= n 200)) (root n 1.))";
const SINES: &str = "(do ((n 1 (+ n 1))) ((= n 200)) (sin n))";

/// The cycles of each program's last form on the first chip, over those on the second.
fn ratios(chips: [ChipBuilder; 2], programs: &[&str]) -> Fallible<String> {
    let [slow, quick] = chips.map(|builder| builder.build());
    let (slow, quick) = (slow?, quick?);
    let ratio = |text: &&str| -> Fallible<_> {
        let [slow, quick] = [cycles_of(&mut slow.simulate()?, text)?, cycles_of(&mut quick.simulate()?, text)?];
        Ok(format!(" {:.2} |", slow as f64 / quick as f64))
    };
    programs.iter().map(ratio).collect()
}

pub(crate) fn print() -> Fallible<()> {
    println!("| Cycles, as a ratio | fib | tak | closures | cons | Newton | Sines |");
    println!("|---|--:|--:|--:|--:|--:|--:|");
    let (integers, floats) = ([FIB, TAK, CLOSURES, CONS], [NEWTON, SINES]);
    for machine in MACHINES {
        let chip = Chip::builder().machine(machine);
        let core = chip.clone().board("icebreaker");
        let paged = core.clone().language(Language::Full);
        let unpaged = chip.clone().language(Language::Full).heap(5000);
        let figures = ratios([paged.clone(), core], &integers)? + &ratios([paged, unpaged], &floats)?;
        println!("| `{machine}`, iCEBreaker, `full` |{figures}");
        for board in ["ulx3s-25f", "tangnano20k"] {
            let in_sdram = chip.clone().board(board).memory(Memory::Sdram);
            let figures = ratios([in_sdram, chip.clone()], &[&integers[..], &floats].concat())?;
            println!("| `{machine}`, `{board}`, SDRAM |{figures}");
        }
    }
    Ok(())
}
