//! The line editor. It collects the lines of a form, and the chip reads them when they are whole.

use std::borrow::Cow;
use std::cell::Cell;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{fs, io};

use crossterm::style::Stylize;
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{
    Cmd, Completer, ConditionalEventHandler, Config, Event, EventContext, EventHandler, Helper, Hinter, KeyCode,
    KeyEvent, Modifiers, RepeatCount,
};

use super::brackets::Brackets;
use super::terminal::{CtrlD, Quiet, is_at_end};
use crate::cli::output::complain;
use crate::cli::signals;
use crate::{Error, javascript};

const HISTORY_ENTRIES: usize = 1000;

type Lines = rustyline::Editor<Syntax, FileHistory>;

pub(super) enum Edited {
    Text(String),
    Interrupt,
    End,
}

pub(super) struct Editor {
    lines: Lines,
    /// `None` if there is nowhere to keep it.
    history: Option<PathBuf>,
    is_javascript: bool,
    interruption: Interruption,
    ctrl_d: CtrlD,
    _quiet: Quiet,
}

#[derive(Helper, Completer, Hinter)]
struct Syntax {
    is_javascript: bool,
    /// A program that reads characters may want a line with a lone bracket.
    wants_form: bool,
    marks_partner: Cell<bool>,
}

fn failed(error: ReadlineError) -> Error {
    Error::io("read the terminal")(io::Error::other(error))
}

/// Ends the line at Ctrl-C, and notes that it did. rustyline's own way would lose the keys that came with the Ctrl-C.
#[derive(Clone, Default)]
struct Interruption(Arc<AtomicBool>);

impl ConditionalEventHandler for Interruption {
    fn handle(&self, _: &Event, _: RepeatCount, _: bool, _: &EventContext) -> Option<Cmd> {
        self.0.store(true, Ordering::Relaxed);
        Some(Cmd::AcceptLine)
    }
}

fn line_editor(is_javascript: bool, interruption: &Interruption) -> rustyline::Result<Lines> {
    // With a time-out, a lone Escape does not take the next key with it.
    let config = Config::builder().max_history_size(HISTORY_ENTRIES)?.keyseq_timeout(Some(100));
    let mut lines = Lines::with_config(config.build())?;
    lines.set_helper(Some(Syntax { is_javascript, wants_form: true, marks_partner: Cell::new(false) }));
    // There is nothing to complete, and a pasted tab may be all that parts two words.
    lines.bind_sequence(KeyEvent(KeyCode::Tab, Modifiers::NONE), Cmd::Insert(1, "\t".into()));
    lines.bind_sequence(KeyEvent(KeyCode::Enter, Modifiers::ALT), Cmd::Newline);
    lines.bind_sequence(KeyEvent::ctrl('C'), EventHandler::Conditional(Box::new(interruption.clone())));
    Ok(lines)
}

impl Editor {
    pub(super) fn open(is_javascript: bool, ctrl_d: CtrlD) -> Result<Self, Error> {
        let interruption = Interruption::default();
        let lines = line_editor(is_javascript, &interruption).map_err(failed)?;
        let name = if is_javascript { "history.js" } else { "history.scm" };
        let history = dirs::state_dir().or_else(dirs::data_local_dir).map(|folder| folder.join("eceval").join(name));
        let _quiet = Quiet::begin(ctrl_d).map_err(Error::io("set up the terminal"))?;
        let mut editor = Self { lines, history, is_javascript, interruption, ctrl_d, _quiet };
        editor.with_history(|lines, file| if file.exists() { lines.load_history(file) } else { Ok(()) });
        Ok(editor)
    }

    /// Ctrl-C or Ctrl-D, if one has been typed while the chip is busy.
    pub(super) fn poll(&mut self) -> Result<Option<Edited>, Error> {
        if !signals::take_interrupt() {
            return Ok((self.ctrl_d == CtrlD::Leaves && is_at_end()).then_some(Edited::End));
        }
        // The terminal has dropped the keys that were waiting. Those that rustyline has read ahead go only with it.
        let mut lines = line_editor(self.is_javascript, &self.interruption).map_err(failed)?;
        std::mem::swap(lines.history_mut(), self.lines.history_mut());
        self.lines = lines;
        Ok(Some(Edited::Interrupt))
    }

    /// `prompt` is what already stands on the cursor's line.
    pub(super) fn read(&mut self, prompt: &str, wants_form: bool) -> Result<Edited, Error> {
        self.lines.helper_mut().into_iter().for_each(|syntax| syntax.wants_form = wants_form);
        match self.lines.readline(prompt) {
            Ok(_) if self.interruption.0.swap(false, Ordering::Relaxed) => Ok(Edited::Interrupt),
            Ok(text) => {
                if self.lines.add_history_entry(text.trim_end()).map_err(failed)? {
                    self.with_history(|lines, file| {
                        fs::create_dir_all(file.parent().unwrap_or(file))?;
                        lines.append_history(file)
                    });
                }
                Ok(Edited::Text(text))
            }
            Err(ReadlineError::Interrupted) => Ok(Edited::Interrupt),
            Err(ReadlineError::Eof) => Ok(Edited::End),
            // The chip's definitions must not be lost to one stray byte.
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                complain("\nwarning: that was not UTF-8, so the line is dropped");
                Ok(Edited::Text(String::new()))
            }
            Err(error) => Err(failed(error)),
        }
    }

    /// The prompt works without its file, so a failure is told once and the file is left alone from then on.
    fn with_history(&mut self, job: impl FnOnce(&mut Lines, &PathBuf) -> rustyline::Result<()>) {
        if let Some(file) = &self.history
            && let Err(error) = job(&mut self.lines, file)
        {
            complain(&format!("warning: cannot keep the history in {}: {error}", file.display()));
            self.history = None;
        }
    }
}

impl Syntax {
    fn brackets(&self, text: &str) -> Brackets {
        if !self.is_javascript {
            return Brackets::of_scheme(text);
        }
        let mut brackets = Brackets::default();
        javascript::tokens(text).into_iter().for_each(|(token, place)| brackets.add(token, place));
        brackets
    }
}

impl Validator for Syntax {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let text = context.input();
        let is_whole =
            if self.is_javascript { !javascript::is_unfinished(text) } else { self.brackets(text).are_closed() };
        Ok(if is_whole || !self.wants_form { ValidationResult::Valid(None) } else { ValidationResult::Incomplete })
    }
}

impl Highlighter for Syntax {
    fn highlight<'l>(&self, text: &'l str, cursor: usize) -> Cow<'l, str> {
        let partner = self.brackets(text).partner(cursor).filter(|_| self.marks_partner.get());
        match partner.and_then(|place| Some((text.get(..place)?, text.get(place..=place)?, text.get(place + 1..)?))) {
            Some((before, bracket, after)) => format!("{before}{}{after}", bracket.reverse()).into(),
            None => text.into(),
        }
    }

    /// Whether to draw the text again: to mark a bracket, or to take the last mark away.
    fn highlight_char(&self, text: &str, cursor: usize, kind: CmdKind) -> bool {
        let marks = kind != CmdKind::ForcedRefresh && self.brackets(text).partner(cursor).is_some();
        self.marks_partner.replace(marks) || marks
    }
}
