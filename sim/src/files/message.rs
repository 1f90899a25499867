//! What a chip tells the host that serves its files: see load.scm.

pub(crate) const BEGIN: u8 = 0xfe;
pub(crate) const END: u8 = 0xff;

/// The host's number for a file that it has opened.
pub(super) type Handle = u32;

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Message {
    /// The chip will read the file's handle, or the reason why there is none.
    Open {
        name: String,
        only_once: bool,
    },
    /// It will read a form of the file.
    Next(Handle),
    /// It will read the user's input again.
    Back {
        has_met_end: bool,
    },
    /// It hands back a character that it has not read. `None` is the end of input, and the last.
    Unread(Option<String>),
    FormBegins,
    Enter(Handle),
    Leave(Handle),
    /// The form at the prompt is over.
    Prompt,
    Exit(u8),
}

impl Message {
    /// From the bytes between [`BEGIN`] and [`END`].
    pub(crate) fn parse(bytes: &[u8]) -> Option<Self> {
        let (&kind, rest) = bytes.split_first()?;
        let text = String::from_utf8_lossy(rest).replace("\r\n", "\n");
        Some(match kind {
            b'o' | b'r' => Self::Open { name: text, only_once: kind == b'r' },
            b'n' => Self::Next(text.parse().ok()?),
            b'b' => Self::Back { has_met_end: text == "#t" },
            b'u' => Self::Unread((text != "#<eof>").then_some(text)),
            b'f' => Self::FormBegins,
            b'i' => Self::Enter(text.parse().ok()?),
            b'l' => Self::Leave(text.parse().ok()?),
            b'p' => Self::Prompt,
            b'x' => Self::Exit(text.parse().ok()?),
            _ => return None,
        })
    }
}
