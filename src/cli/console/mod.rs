//! The user's end of a chip's serial line, for `repl` and `connect`.
//!
//! At a terminal, a line editor gives whole forms. From a pipe, or a terminal too plain for the editor, keys go to the
//! chip as they come, and it does the echo and the editing itself.

mod brackets;
mod editor;
mod keyboard;
mod terminal;
mod typist;

use std::collections::VecDeque;
use std::io::{LineWriter, Write};
use std::sync::mpsc::TryRecvError;

use eceval_datapath::keys::{CTRL_C, END_OF_INPUT, literally};

use super::output::write_failed;
use super::{signals, status};
use crate::Error;
use crate::javascript::translate;
use crate::syntax::Syntax;
use crate::text_file::Text;
use editor::{Edited, Editor};
use keyboard::Keyboard;
pub(super) use terminal::CtrlD;
use typist::Typist;

/// The editor draws the start of its line again, which it can do only if that is on one row.
const LONGEST_PROMPT_BYTES: usize = 72;

pub(super) enum Typed {
    /// For the chip, whose echo is the first that the user will see of them.
    Keys(Vec<u8>),
    /// Whole lines for the chip. They are on the screen already, so its echo is to be hidden.
    Lines(Vec<u8>),
    Interrupt,
    /// Ctrl-D, or the end of a pipe.
    End,
}

pub(super) struct Console {
    source: Source,
    is_javascript: bool,
    typed: VecDeque<Typed>,
    out: LineWriter<status::Stdout>,
    /// What the chip has printed on the cursor's line.
    last_line: Vec<u8>,
}

enum Source {
    Editor(Box<Editor>),
    Keyboard(Keyboard, Typist),
}

/// What to type so that the chip's reader gets these lines as they are.
pub(super) fn lines_for_chip(text: &str) -> Vec<u8> {
    text.bytes().flat_map(literally).chain((!text.ends_with('\n')).then_some(b'\n')).collect()
}

impl Console {
    pub(super) fn open(syntax: Syntax, ctrl_d: CtrlD) -> Result<Self, Error> {
        let is_javascript = syntax == Syntax::JavaScript;
        let source = if terminal::can_edit() {
            signals::catch_interrupts()?;
            Source::Editor(Box::new(Editor::open(is_javascript, ctrl_d)?))
        } else {
            Source::Keyboard(Keyboard::open()?, Typist::new(is_javascript))
        };
        let out = LineWriter::new(status::Stdout);
        Ok(Self { source, is_javascript, typed: VecDeque::new(), out, last_line: Vec::new() })
    }

    pub(super) fn has_editor(&self) -> bool {
        matches!(self.source, Source::Editor(_))
    }

    pub(super) fn is_terminal(&self) -> bool {
        match &self.source {
            Source::Editor(_) => true,
            Source::Keyboard(keyboard, _) => keyboard.is_terminal,
        }
    }

    /// Shows what the chip has sent. A line may wait for its end, or for [`Console::flush`].
    pub(super) fn show(&mut self, bytes: &[u8]) -> Result<(), Error> {
        for &byte in bytes {
            match byte {
                b'\r' | b'\n' => self.last_line.clear(),
                _ => self.last_line.extend((self.last_line.len() <= LONGEST_PROMPT_BYTES).then_some(byte)),
            }
        }
        self.out.write_all(bytes).map_err(write_failed)
    }

    pub(super) fn flush(&mut self) -> Result<(), Error> {
        self.out.flush().map_err(write_failed)
    }

    /// What has been typed while the chip is busy. A pipe is read only if the chip `has_room`.
    pub(super) fn poll(&mut self, has_room: bool) -> Result<Option<Typed>, Error> {
        match &mut self.source {
            _ if !self.typed.is_empty() => {}
            Source::Editor(editor) => return Ok(editor.poll()?.map(|edited| self.for_chip(edited))),
            Source::Keyboard(keyboard, _) if keyboard.is_terminal || has_room => match keyboard.keys.try_recv() {
                Ok(keys) => self.take_keys(Some(keys))?,
                Err(TryRecvError::Disconnected) if has_room => self.take_keys(None)?,
                Err(_) => {}
            },
            Source::Keyboard(..) => {}
        }
        Ok(self.typed.pop_front())
    }

    /// Waits for the user, since the chip is waiting too. If it `wants_form`, the editor gives only whole forms.
    pub(super) fn wait(&mut self, wants_form: bool) -> Result<Typed, Error> {
        status::rest();
        loop {
            self.flush()?;
            if let Some(typed) = self.poll(false)? {
                return Ok(typed);
            }
            match &mut self.source {
                Source::Keyboard(keyboard, _) => {
                    let keys = keyboard.keys.recv().ok();
                    self.take_keys(keys)?;
                }
                Source::Editor(_) if self.last_line.len() > LONGEST_PROMPT_BYTES => self.show(b"\r\n")?,
                Source::Editor(editor) => {
                    let prompt = std::mem::take(&mut self.last_line);
                    let edited = editor.read(&String::from_utf8_lossy(&prompt), wants_form)?;
                    return Ok(self.for_chip(edited));
                }
            }
        }
    }

    fn for_chip(&self, edited: Edited) -> Typed {
        match edited {
            Edited::Text(text) => {
                let text = Text::new("input", &text);
                let is_program = self.is_javascript && !text.text.trim().is_empty();
                Typed::Lines(lines_for_chip(&if is_program { translate(&text) } else { text }.text))
            }
            Edited::Interrupt => Typed::Interrupt,
            Edited::End => Typed::End,
        }
    }

    /// `None` is the end of the input.
    fn take_keys(&mut self, keys: Option<Vec<u8>>) -> Result<(), Error> {
        let Source::Keyboard(keyboard, typist) = &mut self.source else { return Ok(()) };
        // In a pipe, Ctrl-D is for the chip.
        let can_end = keyboard.is_terminal || keys.is_none();
        let is_end = |key: u8| can_end && key == END_OF_INPUT;
        let mut echo = Vec::new();
        for piece in keys.unwrap_or(vec![END_OF_INPUT]).split_inclusive(|&key| key == CTRL_C || is_end(key)) {
            if piece.ends_with(&[CTRL_C]) {
                typist.discard();
                self.typed.push_back(Typed::Interrupt);
                continue;
            }
            let mut bytes = typist.keys(piece, &mut echo);
            let ends = bytes.pop_if(|&mut last| is_end(last)).is_some();
            self.typed.push_back(if self.is_javascript { Typed::Lines(bytes) } else { Typed::Keys(bytes) });
            self.typed.extend(ends.then_some(Typed::End));
        }
        echo.retain(|&byte| byte != b'\r' || self.is_terminal());
        self.show(&echo).and_then(|()| self.flush())
    }
}
