//! The one reader of every table that the command line takes.

mod cell;
mod choice;
mod decode;
mod grid;
mod layout;
mod lines;
mod names;
mod npy;
mod source;
#[cfg(test)]
mod tests;
mod text;
mod times;

use std::fs::File;
use std::io;
use std::path::Path;

use crate::failure::{Failure, Result, quoted, refuse, warn};
pub use cell::Decimal;
pub use choice::{Choice, Start};
pub use grid::Spacing;

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Reading a table")]
pub struct TableArgs {
    /// The column of values, by name or by number from 1
    #[arg(long, value_name = "NAME|N")]
    pub column: Option<String>,
    /// The decimal mark, for a file that leaves it open
    #[arg(long, value_name = "MARK")]
    pub decimal: Option<Decimal>,
}

/// What is known of a text table beside what it shows.
#[derive(Clone, Copy)]
struct Hints {
    decimal: Option<Decimal>,
    /// A single column would be of no use, so `1,5` alone on a line is two cells.
    is_wide: bool,
}

#[derive(Clone)]
struct Column {
    /// One for each header line that has a cell here.
    names: Vec<String>,
    /// The values, or the first fault, which matters only if the column is used.
    values: std::result::Result<Vec<f64>, String>,
    /// A fault in the first row, which then holds NaN. A singular kernel has no value there.
    first_fault: Option<String>,
    has_numbers: bool,
    is_blank: bool,
}

impl Column {
    fn new(names: Vec<String>) -> Self {
        Self {
            names,
            values: Ok(Vec::new()),
            first_fault: None,
            has_numbers: false,
            is_blank: true,
        }
    }

    fn push(&mut self, value: f64) {
        self.has_numbers = true;
        if let Ok(values) = &mut self.values {
            values.push(value);
        }
    }

    fn reject(&mut self, fault: impl FnOnce() -> String) {
        match &mut self.values {
            Ok(values) if values.is_empty() => {
                values.push(f64::NAN);
                self.first_fault = Some(fault());
            }
            Ok(_) => self.values = Err(fault()),
            Err(_) => {}
        }
    }

    /// Ignores case, and a unit as in `Time (s)` or `t / s`.
    fn is_called(&self, wanted: &str) -> bool {
        let wanted = wanted.trim().to_lowercase();
        self.has_name(|name| name.to_lowercase() == wanted || names::bare(name) == wanted)
    }

    fn has_name(&self, test: impl Fn(&str) -> bool) -> bool {
        self.names.iter().any(|name| test(name))
    }
}

struct Contents {
    columns: Vec<Column>,
    rows: usize,
    /// The row and the line at which each run of consecutive lines starts.
    runs: Vec<(usize, usize)>,
    /// An empty line inside a single column, where it may stand for a missing value.
    gap: Option<usize>,
}

impl Contents {
    fn new(columns: Vec<Column>) -> Self {
        Self {
            columns,
            rows: 0,
            runs: Vec::new(),
            gap: None,
        }
    }

    fn count_row_at(&mut self, line: usize) {
        if self.line_of(self.rows) != Some(line) {
            self.runs.push((self.rows, line));
        }
        self.rows += 1;
    }

    fn line_of(&self, row: usize) -> Option<usize> {
        let (first_row, first_line) = self.runs.iter().rfind(|(first, _)| *first <= row)?;
        Some(first_line + row - first_row)
    }
}

pub struct Table {
    source: String,
    contents: Contents,
}

impl Table {
    /// Reads a file, or standard input for `-`.
    pub fn read(path: &Path, args: &TableArgs) -> Result<Self> {
        Self::open(path, args.decimal, false)
    }

    /// Like [`Self::read`]. `is_wide` says that the caller needs more than one column.
    pub fn open(path: &Path, decimal: Option<Decimal>, is_wide: bool) -> Result<Self> {
        let free = qvolt_toeplitz::available_memory().unwrap_or(u64::MAX / 32);
        let (source, bytes) = if path == Path::new("-") {
            ("standard input".into(), source::read(io::stdin(), 0, free))
        } else {
            let length = path.metadata().map_or(0, |about| about.len());
            let file = File::open(path).map_err(|error| format!("{error}; check the path"));
            (
                path.display().to_string(),
                file.and_then(|file| source::read(file, length, free)),
            )
        };
        match bytes {
            Ok(bytes) => Self::parse(source, bytes, Hints { decimal, is_wide }),
            Err(why) => refuse!("cannot read {source}: {why}"),
        }
    }

    fn parse(source: String, bytes: Vec<u8>, hints: Hints) -> Result<Self> {
        let contents = if bytes.starts_with(npy::MAGIC) {
            npy::read(&bytes)
        } else {
            decode::decode(bytes)
                .map_err(String::from)
                .and_then(|text| text::read(&text, hints))
        };
        let mut contents = contents.map_err(|why| Failure::BadInput(format!("{source}: {why}")))?;
        // A separator at the end of each row makes no column.
        while contents
            .columns
            .pop_if(|last| last.is_blank && last.names.is_empty())
            .is_some()
        {}
        if let Some(line) = contents.gap {
            warn(format_args!(
                "{source}: line {line} is empty, and is skipped"
            ));
        }
        Ok(Self { source, contents })
    }

    pub fn source(&self) -> &str {
        &self.source
    }

    /// Says which rows and which column were read.
    pub fn describe(&self, column: usize) -> String {
        self.describe_all(&[column])
    }

    pub fn describe_all(&self, columns: &[usize]) -> String {
        let Contents { rows, runs, .. } = &self.contents;
        let start = runs
            .first()
            .map(|(_, line)| format!(", from line {line}"))
            .unwrap_or_default();
        let labels: Vec<_> = columns.iter().map(|&column| self.label(column)).collect();
        let plural = if labels.len() > 1 { "s" } else { "" };
        format!(
            "read {rows} values from column{plural} {} of {}{start}",
            labels.join(", "),
            self.source
        )
    }

    fn label(&self, column: usize) -> String {
        match self.contents.columns[column].names.join(" ") {
            name if name.is_empty() => format!("{}", column + 1),
            name => format!("{} ({})", column + 1, quoted(&name)),
        }
    }

    fn values(&self, column: usize) -> Result<&[f64]> {
        let Column {
            values,
            first_fault,
            ..
        } = &self.contents.columns[column];
        match (first_fault, values) {
            (None, Ok(values)) => Ok(values),
            (Some(fault), _) | (_, Err(fault)) => {
                refuse!("{}, column {}, {fault}", self.source, self.label(column))
            }
        }
    }

    pub fn into_values(self, column: usize) -> Result<Vec<f64>> {
        Ok(self.into_columns(&[column])?.remove(0))
    }

    /// The values of some columns, of which one may be asked for twice.
    pub fn into_columns(mut self, columns: &[usize]) -> Result<Vec<Vec<f64>>> {
        let take = |(place, &column): (usize, &usize)| {
            let values = self.values(column)?;
            if columns[place + 1..].contains(&column) {
                return Ok(values.to_vec());
            }
            let values = self.contents.columns[column].values.as_mut();
            Ok(values.map(std::mem::take).unwrap_or_default())
        };
        columns.iter().enumerate().map(take).collect()
    }

    /// The rows of a square matrix. Row numbers and columns of text are left out.
    pub fn into_matrix(self) -> Result<Vec<Vec<f64>>> {
        let Contents { columns, rows, .. } = &self.contents;
        let is_entry = |&k: &usize| columns[k].has_numbers && !self.is_index(k);
        let (rows, entries) = (*rows, Vec::from_iter((0..columns.len()).filter(is_entry)));
        for &column in &entries {
            self.values(column)?;
        }
        if entries.len() != rows {
            refuse!(
                "{} has {rows} row(s) of {} number(s); give a square matrix, and start any line of \
                 column numbers with #",
                self.source,
                entries.len(),
            );
        }
        let columns = self.into_columns(&entries)?;
        let row = |row: usize| columns.iter().map(|column| column[row]).collect();
        Ok((0..rows).map(row).collect())
    }
}
