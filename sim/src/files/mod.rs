//! The host's side of `load`. It does no input or output itself, so it serves a simulated chip and a real one alike.
//!
//! The chip has one input stream. To turn it to a file or back, the chip sends a message, and then hands back what it
//! has not read, up to an end of input that the host types. So the user's text and each file go on where they left off.

pub(crate) mod message;
mod open;

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use eceval_datapath::keys::{END_OF_INPUT, echo_of, literally};
use eceval_datapath::string_literal;

use crate::definitions::Definitions;
use crate::source::{Place, Text};
use message::{Handle, Message};
use open::OpenFiles;

/// Gives the file that a program means by a name, perhaps in another file; or else says why there is none.
pub type Finder = Box<dyn FnMut(&str, Option<&Path>) -> Result<Text, String> + Send>;

/// No more is typed at once, so that a board's input queue has room for it.
const LONGEST_ANSWER: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    User,
    /// The answer to a request to open a file.
    Reply,
    File(Handle),
}

/// The chip is handing back what it has not read.
struct Switch {
    to: Source,
    unread: String,
    has_typed_end: bool,
}

/// Why a load ended that did not finish.
pub enum Notice {
    /// The form at the prompt is over, while these files were being loaded, innermost first.
    Abandoned(Vec<Place>),
    Exit(u8),
}

pub struct FileServer {
    find: Finder,
    /// The file that the user's text comes from.
    pub typed_file: Option<PathBuf>,
    pub notice: Option<Notice>,
    pub(crate) definitions: Definitions,
    files: OpenFiles,
    /// The bytes so far of a message that has begun.
    message: Option<Vec<u8>>,
    source: Source,
    switch: Option<Switch>,
    reply: String,
    /// The user's text that the chip has handed back, and whether the user's end of input followed it.
    returned: (String, bool),
    /// How many of its first bytes the chip has echoed already.
    echoed: usize,
    hidden_echo: VecDeque<u8>,
}

impl FileServer {
    pub fn new(find: Finder) -> Self {
        Self {
            find,
            typed_file: None,
            notice: None,
            definitions: Definitions::default(),
            files: OpenFiles::default(),
            message: None,
            source: Source::User,
            switch: None,
            reply: String::new(),
            returned: Default::default(),
            echoed: 0,
            hidden_echo: VecDeque::new(),
        }
    }

    /// Whether the chip is busy with a file or a message, rather than evaluating.
    pub fn is_serving(&self) -> bool {
        self.message.is_some() || self.switch.is_some() || self.source != Source::User
    }

    /// While this holds, the user's input must wait, and a chip that wants input gets [`FileServer::answer`].
    pub fn has_input(&self) -> bool {
        self.is_serving() || !self.returned.0.is_empty() || self.returned.1
    }

    /// The forms that are being loaded, innermost first.
    pub fn loading(&self) -> Vec<Place> {
        self.files.nest().map(|file| file.form.clone()).collect()
    }

    /// The user's input is dropped. If the chip was at a file, it will say that it has come back.
    pub fn interrupt(&mut self) {
        (self.message, self.returned, self.echoed) = (None, Default::default(), 0);
        self.hidden_echo.clear();
        if let Some(switch) = &mut self.switch {
            switch.unread.clear();
        }
    }

    /// The chip has been reset.
    pub fn reset(&mut self) {
        self.interrupt();
        (self.source, self.switch, self.files) = (Source::User, None, OpenFiles::default());
    }

    /// Takes a byte from the chip, and says whether it is for the user.
    pub fn hear(&mut self, byte: u8, may_be_echo: bool) -> bool {
        match (byte, &mut self.message) {
            (message::BEGIN, _) => self.message = Some(Vec::new()),
            (message::END, Some(bytes)) => {
                let message = Message::parse(bytes);
                self.message = None;
                message.into_iter().for_each(|message| self.heed(message));
            }
            (_, Some(bytes)) => bytes.push(byte),
            (_, None) => {
                let is_hidden = may_be_echo && self.hidden_echo.pop_front_if(|&mut next| next == byte).is_some();
                return !is_hidden && !self.is_serving();
            }
        }
        false
    }

    fn heed(&mut self, message: Message) {
        match message {
            Message::Open { name, only_once } => {
                let opened = self.files.open(&name, only_once, self.typed_file.as_deref(), &mut self.find);
                self.reply = opened.map_or_else(|reason| string_literal(&reason), |handle| handle.to_string()) + "\n";
                self.begin_switch(Source::Reply);
            }
            Message::Next(handle) => {
                if self.files.get(handle).is_some() {
                    self.files.current = Some(handle);
                }
                self.begin_switch(Source::File(handle));
            }
            Message::Back { has_met_end } => {
                if let (Source::File(handle), true) = (self.source, has_met_end) {
                    self.files.finish(handle);
                }
                self.begin_switch(Source::User);
            }
            Message::Unread(Some(text)) => self.switch.iter_mut().for_each(|switch| switch.unread += &text),
            Message::Unread(None) => self.end_switch(),
            Message::FormBegins => {
                if let Source::File(handle) = self.source
                    && let Some(file) = self.files.get(handle)
                {
                    file.form = file.line.place();
                    self.definitions.note_form(&file.line);
                }
            }
            Message::Enter(handle) if self.files.get(handle).is_some() => self.files.current = Some(handle),
            Message::Enter(_) => {}
            Message::Leave(handle) => self.files.leave(handle),
            Message::Prompt => {
                let abandoned = Some(self.loading()).filter(|places| !places.is_empty()).map(Notice::Abandoned);
                self.notice = self.notice.take().or(abandoned);
                self.files.close_all();
            }
            Message::Exit(status) => {
                self.interrupt();
                self.notice = Some(Notice::Exit(status));
            }
        }
    }

    /// After an error, a switch can begin in the middle of another.
    fn begin_switch(&mut self, to: Source) {
        let unread = self.switch.take().map(|switch| switch.unread).unwrap_or_default();
        self.switch = Some(Switch { to, unread, has_typed_end: false });
    }

    fn end_switch(&mut self) {
        let Some(Switch { to, unread, has_typed_end }) = self.switch.take() else { return };
        match std::mem::replace(&mut self.source, to) {
            Source::User => {
                // The chip takes in a line at a time, and echoes it as it does so.
                self.echoed += unread.split_inclusive('\n').next().map_or(0, str::len);
                self.returned.0.insert_str(0, &unread);
                self.returned.1 |= !has_typed_end;
            }
            Source::Reply => {}
            Source::File(handle) => {
                self.files.get(handle).into_iter().for_each(|file| file.unsent.insert_str(0, &unread))
            }
        }
    }

    /// What to type at a chip that has taken all its input and wants more. `None` leaves that to the user.
    pub fn answer(&mut self) -> Option<Vec<u8>> {
        let end = vec![END_OF_INPUT];
        if let Some(switch) = &mut self.switch {
            switch.has_typed_end = true;
            return Some(end);
        }
        match self.source {
            Source::Reply => Some(take_piece(&mut self.reply).map_or(end, |piece| keys(&piece))),
            Source::File(handle) => {
                let Some(file) = self.files.get(handle) else { return Some(end) };
                if file.unsent.is_empty()
                    && let Some(line) = file.line.next()
                {
                    (file.unsent, file.line) = (format!("{}\n", line.as_str()), line);
                }
                Some(take_piece(&mut file.unsent).map_or(end, |piece| keys(&piece)))
            }
            Source::User => {
                let Some(piece) = take_piece(&mut self.returned.0) else {
                    return std::mem::take(&mut self.returned.1).then_some(end);
                };
                self.hidden_echo = if self.echoed > 0 { echo_of(&keys(&piece)).into() } else { VecDeque::new() };
                self.echoed = self.echoed.saturating_sub(piece.len());
                Some(keys(&piece))
            }
        }
    }
}

/// The first line, or the first part of a long one.
fn take_piece(text: &mut String) -> Option<String> {
    let front = &text[..text.floor_char_boundary(LONGEST_ANSWER)];
    let length = front.split_inclusive('\n').next()?.len();
    Some(text.drain(..length).collect())
}

fn keys(text: &str) -> Vec<u8> {
    text.bytes().flat_map(literally).collect()
}
