//! Where results go, and in what form.

mod aligned;
mod file;
mod plot;
mod sheet;
pub mod units;

use std::io::{self, BufWriter, IsTerminal};
use std::path::{Path, PathBuf};

use clap::ValueEnum;

use crate::failure::{Result, refuse, tell};
use crate::progress;
pub use aligned::wrap;
pub use file::Files;
use file::OutputFile;
pub use plot::{Axis, Figure, Heat, Mark, Panel, Plot, Series, Style};
use sheet::Format;
pub use sheet::{Cell, Sheet};

const BUFFER: usize = 1 << 16;

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// The form of the table [default: as --output is named; else csv, or table for bench and methods]
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
    /// Write the table to a .csv, .json or .npy file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Show no summary and no progress bar; warnings still show
    #[arg(short, long)]
    pub quiet: bool,
}

/// A checked destination for a table.
pub struct Output {
    format: Format,
    file: Option<OutputFile>,
    quiet: bool,
}

impl OutputArgs {
    /// The destination of columns of numbers.
    pub fn check(&self, files: &mut Files) -> Result<Output> {
        self.check_with(Format::Csv, files)
    }

    /// The destination of a table that has words in it, and is mostly read by people.
    pub fn check_report(&self, files: &mut Files) -> Result<Output> {
        let named = self.output.as_deref().and_then(by_extension);
        if self.format.or(named) == Some(Format::Npy) {
            refuse!("this table has words in it, which .npy cannot hold; choose csv or json");
        }
        self.check_with(Format::Table, files)
    }

    fn check_with(&self, default: Format, files: &mut Files) -> Result<Output> {
        let path = self
            .output
            .as_deref()
            .filter(|&path| path != Path::new("-"));
        let file = path.map(|path| files.claim("--output", path)).transpose()?;
        let format = match (self.format, path.map(by_extension)) {
            (Some(asked), Some(Some(named))) if asked != named && named != Format::Table => {
                refuse!("--format and the name of --output disagree; leave out --format")
            }
            (Some(format), _) => format,
            (None, Some(Some(format))) if format != Format::Table || format == default => format,
            (None, Some(_)) => refuse!(
                "the name of --output gives no format; end it in .csv, .json or .npy, or add --format"
            ),
            (None, None) => default,
        };
        if format == Format::Npy && file.is_none() && io::stdout().is_terminal() {
            refuse!("--format npy is not for a terminal; add --output FILE.npy");
        }
        Ok(Output {
            format,
            file,
            quiet: self.quiet,
        })
    }
}

impl Output {
    /// Writes a line of the summary.
    pub fn summarise(&self, line: &str) {
        if !self.quiet {
            tell(line);
        }
    }

    pub fn is_for_people(&self) -> bool {
        self.format == Format::Table
    }

    pub fn is_file(&self) -> bool {
        self.file.is_some()
    }

    /// Shows with the summary a sheet that would otherwise only go to a file.
    pub fn preview(&self, sheet: Sheet) {
        if self.file.is_some() && !self.quiet {
            let _ = sheet.write(Format::Table, &mut BufWriter::new(io::stderr()), |_| ());
        }
    }

    /// Refuses an index that the format would round.
    pub fn check_index(&self, index: u64) -> Result<()> {
        if self.format == Format::Npy && index as f64 as u128 != u128::from(index) {
            refuse!(
                "index {index} does not fit the doubles of .npy; give --output a .csv or .json"
            );
        }
        Ok(())
    }

    pub fn write(&self, sheet: Sheet) -> Result<()> {
        if let Some(file) = &self.file {
            return file
                .write(|out| sheet.write(self.format, out, progress::bar("writing", self.quiet)));
        }
        // No bar here: the rows may reach the same terminal, even through a pipe.
        let mut out = BufWriter::with_capacity(BUFFER, io::stdout().lock());
        (sheet.write(self.format, &mut out, |_| ()))
            .map_err(|error| file::write_failure("standard output", error))
    }
}

fn by_extension<T: ValueEnum>(path: &Path) -> Option<T> {
    T::from_str(path.extension()?.to_str()?, true).ok()
}
