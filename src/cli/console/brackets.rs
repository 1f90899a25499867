//! Which brackets belong together, and whether a text has closed all that it opened.
//!
//! This only serves the editing. The chip reads the text, and finds whatever else is wrong with it.

#[derive(Default)]
pub(super) struct Brackets {
    /// The places of each opener and its closer.
    pairs: Vec<(usize, usize)>,
    open: Vec<usize>,
    /// Whether the text ends in a string or a block comment, or with a prefix such as `'` that wants a datum.
    ends_in_token: bool,
}

impl Brackets {
    /// Notes a bracket, or any other token, which has no effect.
    pub(super) fn add(&mut self, token: &str, place: usize) {
        match token {
            "(" | "[" | "{" => self.open.push(place),
            ")" | "]" | "}" => self.pairs.extend(self.open.pop().map(|opener| (opener, place))),
            _ => {}
        }
    }

    pub(super) fn of_scheme(text: &str) -> Self {
        let (mut brackets, mut rest) = (Self::default(), text.trim_start());
        while !rest.is_empty() {
            let Some(length) = token_length(rest) else { return Self { ends_in_token: true, ..brackets } };
            let (token, after) = rest.split_at(length);
            if !token.starts_with(['{', '}']) {
                brackets.add(token, text.len() - rest.len());
            }
            if !token.starts_with(';') && !token.starts_with("#|") {
                brackets.ends_in_token = ["'", "`", ",", ",@", "#;"].contains(&token);
            }
            rest = after.trim_start();
        }
        brackets
    }

    pub(super) fn are_closed(&self) -> bool {
        self.open.is_empty() && !self.ends_in_token
    }

    /// The partner of the closer just before the cursor, or else of the bracket under it.
    pub(super) fn partner(&self, cursor: usize) -> Option<usize> {
        let just_closed = self.pairs.iter().find(|&&(_, closer)| closer + 1 == cursor).map(|&(opener, _)| opener);
        let other_end = |&(opener, closer): &(usize, usize)| match cursor {
            _ if cursor == opener => Some(closer),
            _ => (cursor == closer).then_some(opener),
        };
        just_closed.or_else(|| self.pairs.iter().find_map(other_end))
    }
}

/// Of the token or comment that `text` begins with. `None` if the text ends first.
fn token_length(text: &str) -> Option<usize> {
    let word_end = |from: usize| {
        let ends_word = |character: char| character.is_whitespace() || "()[]\";".contains(character);
        text[from..].find(ends_word).map_or(text.len(), |length| from + length)
    };
    match text.as_bytes() {
        [b';', ..] => Some(text.find('\n').unwrap_or(text.len())),
        [b'#', b'|', ..] => block_comment_length(text.as_bytes()),
        [quote @ (b'"' | b'|'), ..] => quoted_length(text.as_bytes(), *quote),
        [b'#', b'\\', ..] => Some(word_end(2 + text[2..].chars().next().map_or(0, char::len_utf8))),
        [b'#', b';', ..] | [b',', b'@', ..] => Some(2),
        [b'(' | b')' | b'[' | b']' | b'\'' | b'`' | b',', ..] => Some(1),
        _ => Some(word_end(0)),
    }
}

fn quoted_length(bytes: &[u8], quote: u8) -> Option<usize> {
    let mut place = 1;
    while *bytes.get(place)? != quote {
        place += if bytes[place] == b'\\' { 2 } else { 1 };
    }
    Some(place + 1)
}

fn block_comment_length(bytes: &[u8]) -> Option<usize> {
    let (mut place, mut depth) = (2, 1);
    while depth > 0 {
        (place, depth) = match bytes.get(place..place + 2)? {
            b"#|" => (place + 2, depth + 1),
            b"|#" => (place + 2, depth - 1),
            _ => (place + 1, depth),
        };
    }
    Some(place)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brackets_in_strings_characters_and_comments_do_not_count() {
        for text in
            ["", "(a [b])", "\"(\\\"(\"", "#\\(", "#\\世", "a ; (", "#| #| ( |# |# 1", "|(|", "a|b", "')", "{", "))"]
        {
            assert!(Brackets::of_scheme(text).are_closed(), "{text}");
        }
        for text in ["(a", "(a #\\)", "(a \")\"", "(a ; )", "\"a\\", "#| #| |#", "'", "' ; a", "1 #;", "#(1", ") ("] {
            assert!(!Brackets::of_scheme(text).are_closed(), "{text}");
        }
    }

    #[test]
    fn the_partner_is_that_of_the_bracket_at_the_cursor() {
        let brackets = Brackets::of_scheme("(a (\")\") b)");
        assert_eq!(
            [0, 1, 3, 7, 8, 11].map(|at| brackets.partner(at)),
            [Some(10), None, Some(7), Some(3), Some(3), Some(0)]
        );
    }
}
