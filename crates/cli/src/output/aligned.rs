//! A table with its columns lined up, for people to read.

use std::io::{self, Write};

/// The widths come from this many rows, so that an endless table still streams.
const ROWS_MEASURED: usize = 4096;

pub enum Entry {
    /// Set to the right.
    Number(String),
    /// Set to the left, on one line or several.
    Words(String),
}

impl Entry {
    fn text(&self) -> &str {
        let (Self::Number(text) | Self::Words(text)) = self;
        text
    }
}

pub fn write(
    headings: Vec<String>,
    mut rows: impl Iterator<Item = io::Result<Vec<Entry>>>,
    out: &mut impl Write,
) -> io::Result<()> {
    let mut first: Vec<_> = (rows.by_ref().take(ROWS_MEASURED)).collect::<io::Result<_>>()?;
    let heading = |(column, heading)| {
        let has_words = |row: &Vec<Entry>| matches!(row[column], Entry::Words(_));
        if first.iter().any(has_words) {
            Entry::Words(heading)
        } else {
            Entry::Number(heading)
        }
    };
    let header = headings.into_iter().enumerate().map(heading).collect();
    first.insert(0, header);
    let width = |column: usize| {
        let lines = first.iter().flat_map(|row| row[column].text().lines());
        lines.map(|line| line.chars().count()).max().unwrap_or(0)
    };
    let widths: Vec<_> = (0..first[0].len()).map(width).collect();
    for row in first.into_iter().map(Ok).chain(rows) {
        let row = row?;
        let height = row.iter().map(|entry| entry.text().lines().count()).max();
        for k in 0..height.unwrap_or(0).max(1) {
            let padded = |(entry, &width): (&Entry, &usize)| {
                let text = entry.text().lines().nth(k).unwrap_or_default();
                match entry {
                    Entry::Number(_) => format!("{text:>width$}  "),
                    Entry::Words(_) => format!("{text:width$}  "),
                }
            };
            let line: String = row.iter().zip(&widths).map(padded).collect();
            writeln!(out, "{}", line.trim_end())?;
        }
    }
    Ok(())
}

/// Breaks text between words into lines of at most `width` characters.
pub fn wrap(text: &str, width: usize) -> String {
    let (mut wrapped, mut used) = (String::new(), 0);
    for word in text.split(' ') {
        let length = word.chars().count();
        if used > 0 {
            let fits = used + 1 + length <= width;
            wrapped.push(if fits { ' ' } else { '\n' });
            used = if fits { used + 1 } else { 0 };
        }
        wrapped += word;
        used += length;
    }
    wrapped
}
