//! A table with its columns lined up, for people to read.

use std::io::{self, Write};

/// The widths come from this many rows, so that an endless table still streams.
const ROWS_MEASURED: usize = 4096;

pub enum Entry {
    /// Set to the right.
    Number(String),
    /// Set to the left.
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
        let lengths = first.iter().map(|row| row[column].text().chars().count());
        lengths.max().unwrap_or(0)
    };
    let widths: Vec<_> = (0..first[0].len()).map(width).collect();
    for row in first.into_iter().map(Ok).chain(rows) {
        let padded = |(entry, &width): (Entry, &usize)| match entry {
            Entry::Number(text) => format!("{text:>width$}  "),
            Entry::Words(text) => format!("{text:width$}  "),
        };
        let line: String = row?.into_iter().zip(&widths).map(padded).collect();
        writeln!(out, "{}", line.trim_end())?;
    }
    Ok(())
}
