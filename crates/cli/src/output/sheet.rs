//! Columns of results, streamed as CSV, JSON, .npy or an aligned table in constant memory.

use std::io::{self, Write};
use std::mem::take;

use ndarray_npy::npy::header::{Header, Layout};
use serde_json::Value;

use super::aligned::{self, Entry};
use crate::failure::Failure;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Format {
    Csv,
    Json,
    Npy,
    #[value(alias = "txt")]
    Table,
}

pub enum Cell {
    Index(u64),
    Real(f64),
    Flag(bool),
    Text(String),
    Missing,
}

impl Cell {
    /// Writes CSV or JSON. A number is the shortest text that reads back to it.
    fn write(&self, format: Format, out: &mut impl Write) -> io::Result<()> {
        match (self, format) {
            (Self::Index(index), _) => Ok(serde_json::to_writer(out, index)?),
            (Self::Real(value), Format::Csv) if !value.is_finite() => write!(out, "{value}"),
            (Self::Real(value), _) => Ok(serde_json::to_writer(out, value)?),
            (Self::Flag(flag), _) => write!(out, "{flag}"),
            (Self::Text(text), Format::Json) => Ok(serde_json::to_writer(out, text)?),
            (Self::Text(text), _) if text.contains([',', '"', '\n', '\r']) => {
                write!(out, "\"{}\"", text.replace('"', "\"\""))
            }
            (Self::Text(text), _) => out.write_all(text.as_bytes()),
            (Self::Missing, Format::Json) => out.write_all(b"null"),
            (Self::Missing, _) => Ok(()),
        }
    }

    fn shown(self) -> Entry {
        match self {
            Self::Index(index) => Entry::Number(index.to_string()),
            Self::Real(value) => Entry::Number(format!("{value:?}")),
            Self::Flag(flag) => Entry::Words(if flag { "yes" } else { "no" }.into()),
            Self::Text(text) => Entry::Words(text),
            Self::Missing => Entry::Number(String::new()),
        }
    }
}

type Cells<'a> = Box<dyn Iterator<Item = io::Result<Cell>> + 'a>;

struct Column<'a> {
    name: String,
    cells: Cells<'a>,
    /// The heading and the cells of the aligned table, where those differ.
    for_people: Option<(&'static str, Vec<String>)>,
}

/// Named columns of equal length, computed as they are written, and a report on the run.
pub struct Sheet<'a> {
    rows: u64,
    columns: Vec<Column<'a>>,
    report: Vec<(&'static str, Value)>,
}

impl<'a> Sheet<'a> {
    pub fn new(rows: u64) -> Self {
        Self {
            rows,
            columns: Vec::new(),
            report: Vec::new(),
        }
    }

    /// Sets the fields that JSON has beside the columns.
    pub fn report(self, report: Vec<(&'static str, Value)>) -> Self {
        Self { report, ..self }
    }

    fn column(mut self, name: &str, cells: Cells<'a>) -> Self {
        self.columns.push(Column {
            name: name.to_owned(),
            cells,
            for_people: None,
        });
        self
    }

    /// A column with gaps.
    pub fn cells(self, name: &str, cells: impl Iterator<Item = Option<Cell>> + 'a) -> Self {
        let cells = cells.map(|cell| Ok(cell.unwrap_or(Cell::Missing)));
        self.column(name, Box::new(cells))
    }

    pub fn indices(self, name: &str, cells: impl Iterator<Item = u64> + 'a) -> Self {
        self.cells(name, cells.map(Cell::Index).map(Some))
    }

    pub fn reals(self, name: &str, cells: impl Iterator<Item = f64> + 'a) -> Self {
        self.cells(name, cells.map(Cell::Real).map(Some))
    }

    pub fn flags(self, name: &str, cells: impl Iterator<Item = bool> + 'a) -> Self {
        self.cells(name, cells.map(Cell::Flag).map(Some))
    }

    pub fn words(self, name: &str, cells: impl Iterator<Item = impl ToString> + 'a) -> Self {
        self.cells(name, cells.map(|cell| Some(Cell::Text(cell.to_string()))))
    }

    /// Gives the last column another heading and rounded numbers in the aligned table.
    pub fn shown_as(
        mut self,
        heading: &'static str,
        cells: impl Iterator<Item = Option<String>>,
    ) -> Self {
        if let Some(column) = self.columns.last_mut() {
            column.for_people = Some((heading, cells.map(Option::unwrap_or_default).collect()));
        }
        self
    }

    /// A column that comes in chunks, any of which may fail and so end the writing.
    pub fn chunks(
        self,
        name: &str,
        chunks: impl Iterator<Item = Result<Vec<f64>, Failure>> + 'a,
    ) -> Self {
        let cells = chunks.flat_map(|chunk| {
            let (values, failure) = match chunk {
                Ok(values) => (values, None),
                Err(failure) => (Vec::new(), Some(Err(io::Error::other(failure)))),
            };
            values.into_iter().map(Cell::Real).map(Ok).chain(failure)
        });
        self.column(name, Box::new(cells))
    }

    /// Writes the sheet, and calls `progress` now and then with the fraction written.
    pub fn write(
        mut self,
        format: Format,
        out: &mut impl Write,
        progress: impl Fn(f64),
    ) -> io::Result<()> {
        let (rows, width) = (self.rows, self.columns.len());
        let (names, mut for_people): (Vec<_>, Vec<_>) = (self.columns.iter_mut())
            .map(|column| (column.name.clone(), column.for_people.take()))
            .unzip();
        let mut written = 0_u64;
        let mut next_in = |column: usize| {
            written += 1;
            if written.is_multiple_of(1 << 16) {
                progress(written as f64 / (rows as f64 * width as f64));
            }
            self.columns[column]
                .cells
                .next()
                .ok_or(io::ErrorKind::UnexpectedEof)?
        };
        let row_by_row = (0..rows).flat_map(|_| 0..width);
        match format {
            Format::Csv => {
                writeln!(out, "{}", names.join(","))?;
                for column in row_by_row {
                    next_in(column)?.write(format, out)?;
                    out.write_all(if column + 1 < width { b"," } else { b"\n" })?;
                }
            }
            Format::Npy => {
                npy_header(rows, width)?
                    .write(&mut *out)
                    .map_err(io::Error::other)?;
                for column in row_by_row {
                    let value = match next_in(column)? {
                        Cell::Index(index) => index as f64,
                        Cell::Real(value) => value,
                        Cell::Flag(flag) => flag.into(),
                        Cell::Text(_) | Cell::Missing => f64::NAN,
                    };
                    out.write_all(&value.to_le_bytes())?;
                }
            }
            Format::Table => {
                let headings = (names.iter().zip(&for_people))
                    .map(|(name, other)| other.as_ref().map_or(name.as_str(), |other| other.0))
                    .map(str::to_owned)
                    .collect();
                let row = |row: u64| {
                    let entry = |column: usize| match &mut for_people[column] {
                        Some((_, cells)) => Ok(Entry::Number(take(&mut cells[row as usize]))),
                        None => next_in(column).map(Cell::shown),
                    };
                    (0..width).map(entry).collect()
                };
                aligned::write(headings, (0..rows).map(row), out)?;
            }
            Format::Json => {
                out.write_all(b"{")?;
                for (name, value) in &self.report {
                    write!(out, "\n  \"{name}\": {value},")?;
                }
                for (column, name) in names.iter().enumerate() {
                    write!(out, "\n  \"{name}\": [")?;
                    for row in 0..rows {
                        out.write_all(if row > 0 { b", " } else { b"" })?;
                        next_in(column)?.write(format, out)?;
                    }
                    out.write_all(if column + 1 < width { b"]," } else { b"]\n}\n" })?;
                }
            }
        }
        out.flush()
    }
}

fn npy_header(rows: u64, width: usize) -> io::Result<Header> {
    Ok(Header {
        type_descriptor: "'<f8'".parse().map_err(io::Error::other)?,
        layout: Layout::Standard,
        shape: vec![rows.try_into().map_err(io::Error::other)?, width],
    })
}
