//! The files of a run: waveforms, the layout and tables that go beside them, and perhaps a page.

use std::path::Path;

use eceval_rtl_out::output::seal::Format;
use eceval_rtl_out::output::{Drafts, Overwrite, is_stream};
use eceval_sim::waves::companions;

use crate::{Chip, Engine, Error};

/// Makes room for the files, and drafts those that go beside the waveforms.
pub(crate) fn drafts(
    chip: &Chip,
    engine: Engine,
    [vcd, page]: [Option<&Path>; 2],
    overwrite: Overwrite,
) -> Result<Drafts, Error> {
    let pins_of = chip.board.as_deref().filter(|_| engine == Engine::Netlist);
    // A pipe or a device has no folder of its own to put a layout in.
    let companions = vcd.filter(|vcd| !is_stream(vcd)).map(|vcd| companions(&chip.design, pins_of, vcd));
    let companions = companions.unwrap_or_default();
    let own = [(page, Format::Page), (vcd, Format::Waves)].into_iter();
    let own = own.filter_map(|(path, format)| Some((path?.to_owned(), format)));
    let wanted: Vec<_> = own.chain(companions.iter().map(|file| (file.path.clone(), file.format))).collect();
    let drafts = Drafts::begin(&wanted, overwrite).map_err(Error::new)?;
    companions.iter().try_for_each(|file| drafts.write(&file.path, &file.text)).map_err(Error::new)?;
    Ok(drafts)
}

/// Drafts that are saved even if they are just dropped. Waveforms are most wanted when a test has panicked.
#[derive(Default)]
pub(crate) struct Unsaved(pub(crate) Option<Drafts>);

impl Unsaved {
    pub(crate) fn save(&mut self) -> Result<(), Error> {
        self.0.take().map_or(Ok(()), Drafts::finish).map_err(Error::new)
    }
}

impl Drop for Unsaved {
    fn drop(&mut self) {
        // Whoever wants to hear of a failure saves first.
        let _ = self.save();
    }
}
