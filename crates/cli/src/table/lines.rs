//! Text to lines, and a line to cells.

use super::cell::{is_number, is_placeholder};

#[derive(Clone, Copy)]
pub struct Line<'a> {
    /// Counted from 1.
    pub number: usize,
    pub text: &'a str,
}

/// Every line, whether it ends in LF, CRLF or CR.
pub fn lines(mut rest: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    (1..).map_while(move |number| {
        if rest.is_empty() {
            return None;
        }
        let end = memchr::memchr2(b'\n', b'\r', rest.as_bytes());
        let (text, tail) = rest.split_at(end.unwrap_or(rest.len()));
        rest = tail.strip_prefix("\r\n").or(tail.get(1..)).unwrap_or("");
        Some(Line { number, text })
    })
}

/// Whether `text` opens with a `#` that is not a spreadsheet's `#N/A` or the like.
fn opens_hash_comment(text: &str) -> bool {
    text.starts_with('#')
        && !opens_with_overflow(text)
        && !text
            .split([',', ';', '\t', ' '])
            .next()
            .is_some_and(is_placeholder)
}

/// Whether `text` is a row whose first cell a spreadsheet filled with `#` for want of room.
fn opens_with_overflow(text: &str) -> bool {
    let rest = text.trim_start_matches('#');
    let has_numbers = rest.starts_with([' ', '\t'])
        && !rest.trim().is_empty()
        && rest.split_whitespace().all(is_number);
    text.starts_with("###") && (rest.starts_with([',', ';', '|']) || has_numbers)
}

impl<'a> Line<'a> {
    /// Whether the line is nothing but `#`: a rule, or a cell that overflowed.
    pub fn is_hashes(self) -> bool {
        let text = self.text.trim();
        text.len() > 1 && text.bytes().all(|byte| byte == b'#')
    }

    /// The text of a line that is all comment.
    pub fn comment(self) -> Option<&'a str> {
        let text = self.text.trim_start();
        let marked = ["%", "//", "```"].iter().any(|mark| text.starts_with(mark));
        (marked || opens_hash_comment(text)).then(|| text.trim_start_matches(['#', '%', '/', '`']))
    }

    pub fn is_blank(self) -> bool {
        self.text
            .chars()
            .all(|c| c.is_whitespace() || matches!(c, ',' | ';' | '\x1a'))
    }

    pub fn has_content(&self) -> bool {
        !self.is_blank() && self.comment().is_none()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Separator {
    Mark(char),
    /// Any run of spaces and tabs.
    Blanks,
}

impl Separator {
    /// The cells of a line, trimmed and unquoted, up to any ` # comment`.
    pub fn split(self, line: &str) -> impl Iterator<Item = &str> {
        let cut = move |text| match self {
            Self::Mark(mark) => str::split_once(text, mark),
            Self::Blanks => str::split_once(text, [' ', '\t']),
        };
        let is_padding = move |c: char| c.is_whitespace() && self != Self::Mark(c);
        let mut rest = Some(without_comment(line).trim_end_matches(is_padding));
        std::iter::from_fn(move || {
            let text = rest?.trim_start_matches(is_padding);
            let quoted = quoted_length(text);
            let (cell, tail) = match cut(&text[quoted..]) {
                Some((head, tail)) => (&text[..quoted + head.len()], Some(tail)),
                None => (text, None),
            };
            rest = tail;
            let cell = cell.trim_end();
            let unquoted = cell
                .strip_prefix('"')
                .and_then(|cell| cell.strip_suffix('"'));
            Some(unquoted.map_or(cell, str::trim))
        })
    }
}

fn without_comment(line: &str) -> &str {
    let Some((before, _)) = line.split_once('#') else {
        return line;
    };
    let outside_quotes = before.matches('"').count() % 2 == 0;
    let is_comment = before.ends_with([' ', '\t']) && opens_hash_comment(&line[before.len()..]);
    if outside_quotes && is_comment {
        before.trim_end()
    } else {
        line
    }
}

/// The length of the quoted text that `text` opens with, in which `""` stands for one quote.
fn quoted_length(text: &str) -> usize {
    let mut rest = text;
    while let Some((_, after)) = rest
        .strip_prefix('"')
        .and_then(|inside| inside.split_once('"'))
    {
        rest = after;
    }
    text.len() - rest.len()
}
