//! Columns of results, streamed as CSV, JSON or .npy in constant memory.

use std::io::{self, Write};

use ndarray_npy::npy::header::{Header, Layout};
use serde_json::Value;

use crate::failure::Failure;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Format {
    Csv,
    Json,
    Npy,
}

#[derive(Clone, Copy)]
pub enum Cell {
    Index(u64),
    Real(f64),
}

impl Cell {
    /// Writes the shortest text that reads back to the same number.
    fn write(self, out: &mut impl Write) -> io::Result<()> {
        Ok(match self {
            Self::Index(index) => serde_json::to_writer(out, &index),
            Self::Real(value) => serde_json::to_writer(out, &value),
        }?)
    }
}

type Cells<'a> = Box<dyn Iterator<Item = io::Result<Cell>> + 'a>;

/// Named columns of equal length, computed as they are written, and a report on the run.
pub struct Sheet<'a> {
    rows: u64,
    columns: Vec<(&'static str, Cells<'a>)>,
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

    pub fn indices(mut self, name: &'static str, cells: impl Iterator<Item = u64> + 'a) -> Self {
        self.columns
            .push((name, Box::new(cells.map(Cell::Index).map(Ok))));
        self
    }

    pub fn reals(mut self, name: &'static str, cells: impl Iterator<Item = f64> + 'a) -> Self {
        self.columns
            .push((name, Box::new(cells.map(Cell::Real).map(Ok))));
        self
    }

    /// A column that comes in chunks, any of which may fail and so end the writing.
    pub fn chunks(
        mut self,
        name: &'static str,
        chunks: impl Iterator<Item = Result<Vec<f64>, Failure>> + 'a,
    ) -> Self {
        let cells = chunks.flat_map(|chunk| {
            let (values, failure) = match chunk {
                Ok(values) => (values, None),
                Err(failure) => (Vec::new(), Some(Err(io::Error::other(failure)))),
            };
            values.into_iter().map(Cell::Real).map(Ok).chain(failure)
        });
        self.columns.push((name, Box::new(cells)));
        self
    }

    /// Writes the sheet, and calls `progress` now and then with the fraction written.
    pub fn write(
        mut self,
        format: Format,
        out: &mut impl Write,
        progress: impl Fn(f64),
    ) -> io::Result<()> {
        let (rows, width) = (self.rows, self.columns.len());
        let names: Vec<_> = self.columns.iter().map(|(name, _)| *name).collect();
        let mut written = 0_u64;
        let mut next_in = |column: usize| {
            written += 1;
            if written.is_multiple_of(1 << 16) {
                progress(written as f64 / (rows as f64 * width as f64));
            }
            self.columns[column]
                .1
                .next()
                .ok_or(io::ErrorKind::UnexpectedEof)?
        };
        let row_by_row = (0..rows).flat_map(|_| 0..width);
        match format {
            Format::Csv => {
                writeln!(out, "{}", names.join(","))?;
                for column in row_by_row {
                    next_in(column)?.write(out)?;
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
                    };
                    out.write_all(&value.to_le_bytes())?;
                }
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
                        next_in(column)?.write(out)?;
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
