//! Text to data.

use std::sync::Arc;

use super::{Datum, Diagnostic, Form, Number, SourceFile, Span};

/// Later stages recurse on the data, so its depth has a limit.
const DEEPEST: usize = 200;

/// Every datum in a file.
pub fn read(file: &Arc<SourceFile>) -> Result<Vec<Datum>, Diagnostic> {
    let mut reader = Reader { file, position: 0 };
    let mut data = Vec::new();
    while reader.skip_blanks(0)?.is_some() {
        data.push(reader.datum(0)?);
    }
    Ok(data)
}

/// The one datum that a file must hold.
pub fn read_one(file: &Arc<SourceFile>) -> Result<Datum, Diagnostic> {
    match <[Datum; 1]>::try_from(read(file)?) {
        Ok([datum]) => Ok(datum),
        Err(data) => {
            let whole = Span::whole(file);
            Err(Diagnostic::error(&whole, format!("expected one datum, found {}", data.len())))
        }
    }
}

struct Reader<'a> {
    file: &'a Arc<SourceFile>,
    position: usize,
}

fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

fn is_delimiter(character: char) -> bool {
    is_blank(character) || "()[]\";".contains(character)
}

impl<'a> Reader<'a> {
    fn rest(&self) -> &'a str {
        &self.file.text[self.position..]
    }

    fn take(&mut self) -> Option<char> {
        let character = self.rest().chars().next()?;
        self.position += character.len_utf8();
        Some(character)
    }

    fn take_prefix(&mut self, prefix: &str) -> bool {
        let found = self.rest().get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix));
        self.position += if found { prefix.len() } else { 0 };
        found
    }

    fn take_until(&mut self, ends: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let taken = &rest[..rest.find(ends).unwrap_or(rest.len())];
        self.position += taken.len();
        taken
    }

    fn since(&self, start: usize) -> Span {
        Span::new(self.file, start..self.position)
    }

    fn error(&self, start: usize, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(&self.since(start), message)
    }

    /// Passes blanks and comments, and gives the next character without taking it.
    fn skip_blanks(&mut self, depth: usize) -> Result<Option<char>, Diagnostic> {
        loop {
            self.take_until(|character| !is_blank(character));
            let start = self.position;
            if self.take_prefix(";") || self.take_prefix("#lang") || self.take_prefix("#!/") {
                self.take_until(|character| character == '\n');
            } else if self.take_prefix("#|") {
                self.skip_block_comment(start)?;
            } else if self.take_prefix("#;") {
                self.datum(depth + 1)?;
            } else {
                return Ok(self.rest().chars().next());
            }
        }
    }

    fn skip_block_comment(&mut self, start: usize) -> Result<(), Diagnostic> {
        let mut open = 1;
        while open > 0 {
            if self.take_prefix("|#") {
                open -= 1;
            } else if self.take_prefix("#|") {
                open += 1;
            } else if self.take().is_none() {
                return Err(self.error(start, "this comment is never closed"));
            }
        }
        Ok(())
    }

    fn datum(&mut self, depth: usize) -> Result<Datum, Diagnostic> {
        if depth > DEEPEST {
            return Err(self.error(self.position, format!("the text is nested more than {DEEPEST} deep")));
        }
        self.skip_blanks(depth)?;
        let start = self.position;
        let form = match self.take() {
            None => return Err(self.error(start, "the text ends where a datum should be")),
            Some('(') => self.list(start, ')', depth)?,
            Some('[') => self.list(start, ']', depth)?,
            Some(closer @ (')' | ']')) => return Err(self.error(start, format!("this `{closer}` closes nothing"))),
            Some('\'') => self.abbreviation("quote", depth)?,
            Some('`') => self.abbreviation("quasiquote", depth)?,
            Some(',') if self.take_prefix("@") => self.abbreviation("unquote-splicing", depth)?,
            Some(',') => self.abbreviation("unquote", depth)?,
            Some('"') => Form::String(self.quoted(start, '"')?.into()),
            Some('|') => Form::Symbol(self.quoted(start, '|')?.into()),
            Some('‘' | '’' | '“' | '”') => {
                return Err(self.error(start, "a curly quote mark").with_help("write ' or \" instead"));
            }
            Some('#') if self.take_prefix("(") => match self.list(start, ')', depth)? {
                Form::List(items) => Form::Vector(items),
                _ => return Err(self.error(start, "a vector cannot have a dot")),
            },
            Some('#') if self.take_prefix("\\") => self.character(start)?,
            Some(_) => self.atom(start)?,
        };
        Ok(Datum { form, span: self.since(start) })
    }

    fn abbreviation(&mut self, keyword: &str, depth: usize) -> Result<Form, Diagnostic> {
        Ok(Datum::form(keyword, [self.datum(depth + 1)?]).form)
    }

    fn list(&mut self, start: usize, closer: char, depth: usize) -> Result<Form, Diagnostic> {
        let mut items = Vec::new();
        let mut tail = None;
        loop {
            let next = self.skip_blanks(depth)?;
            let here = self.position;
            match next {
                None => return Err(self.error(start, "this parenthesis is never closed")),
                Some(found @ (')' | ']')) => {
                    self.take();
                    if found != closer {
                        return Err(self.error(here, format!("expected `{closer}`, found `{found}`")));
                    }
                    return Ok(Datum::dotted(items, tail.unwrap_or_else(|| Datum::list([]))).form);
                }
                Some(_) if tail.is_some() => return Err(self.error(here, "only one datum may follow a dot")),
                Some('.') if !items.is_empty() && self.rest()[1..].starts_with(is_delimiter) => {
                    self.take();
                    tail = Some(self.datum(depth + 1)?);
                }
                Some(_) => items.push(self.datum(depth + 1)?),
            }
        }
    }

    fn quoted(&mut self, start: usize, quote: char) -> Result<String, Diagnostic> {
        let mut text = String::new();
        loop {
            let here = self.position;
            text.push(match self.take() {
                None => return Err(self.error(start, format!("this `{quote}` is never closed"))),
                Some(character) if character == quote => return Ok(text),
                Some('\\') => self.escape().ok_or_else(|| self.error(here, "unknown escape"))?,
                Some(character) => character,
            });
        }
    }

    fn escape(&mut self) -> Option<char> {
        match self.take()? {
            'n' => Some('\n'),
            't' => Some('\t'),
            'r' => Some('\r'),
            'a' => Some('\x07'),
            'b' => Some('\x08'),
            'x' => from_hex(self.take_until(|digit| !digit.is_ascii_hexdigit())).filter(|_| self.take_prefix(";")),
            plain @ ('\\' | '"' | '|') => Some(plain),
            _ => None,
        }
    }

    fn character(&mut self, start: usize) -> Result<Form, Diagnostic> {
        let first = self.take();
        let single = self.take_until(is_delimiter).is_empty();
        let character = match self.file.text[start + 2..self.position].to_ascii_lowercase().as_str() {
            _ if single => first,
            name => {
                let named = eceval_datapath::CHARACTER_NAMES.iter().find(|(_, known)| *known == name);
                named.map(|&(character, _)| character).or_else(|| name.strip_prefix('x').and_then(from_hex))
            }
        };
        character.map(Form::Character).ok_or_else(|| self.error(start, "unknown character name"))
    }

    fn atom(&mut self, start: usize) -> Result<Form, Diagnostic> {
        self.take_until(is_delimiter);
        let token = &self.file.text[start..self.position];
        Ok(match (token.to_ascii_lowercase().as_str(), Number::parse(token)) {
            (_, Some(number)) => Form::Number(number),
            ("#t" | "#true", _) => Form::Boolean(true),
            ("#f" | "#false", _) => Form::Boolean(false),
            (".", _) => return Err(self.error(start, "a dot belongs before the last datum of a list")),
            // Racket's `#%require` and `#:keyword`, and MIT's `#!default`, stand in lines that are skipped.
            _ if token.starts_with('#') && !token[1..].starts_with(['%', ':', '!']) => {
                return Err(self.error(start, format!("cannot read `{token}`")));
            }
            _ => Form::Symbol(token.into()),
        })
    }
}

fn from_hex(digits: &str) -> Option<char> {
    char::from_u32(u32::from_str_radix(digits, 16).ok()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reread(text: &str) -> Result<String, String> {
        let data = read(&SourceFile::new("test", text)).map_err(|error| error.message)?;
        Ok(data.iter().map(Datum::to_string).collect::<Vec<_>>().join(" "))
    }

    #[test]
    fn reads_what_it_writes() {
        let text = r#"(a . b) 'x #(1 -2/3 2.5) "q\"\n" #\space #\( |odd name| |12| #t"#;
        assert_eq!(reread(text).as_deref(), Ok(text));
    }

    #[test]
    fn skips_comments_and_flattens_dots() {
        assert_eq!(reread("#lang x\n[a #;(b) #| #| |# |# . (c . ())] ; d").as_deref(), Ok("(a c)"));
    }

    #[test]
    fn names_what_is_wrong() {
        assert_eq!(reread("(a]"), Err("expected `)`, found `]`".into()));
        assert_eq!(reread("(a . b c)"), Err("only one datum may follow a dot".into()));
        assert_eq!(reread(&"(".repeat(10_000)), Err("the text is nested more than 200 deep".into()));
        assert_eq!(reread(&"#;".repeat(10_000)), Err("the text is nested more than 200 deep".into()));
    }
}
