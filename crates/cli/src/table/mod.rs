//! The one reader of every table that the command line takes.

mod cell;
mod decode;
mod layout;
mod lines;
mod npy;
#[cfg(test)]
mod tests;
mod text;
mod times;

use std::io::{self, Read};
use std::path::Path;

use crate::failure::{Failure, Result, quoted, refuse, warn};
use cell::Decimal;
use times::Fit;

const TIME_NAMES: [&str; 3] = ["t", "time", "times"];
const INDEX_NAMES: [&str; 2] = ["index", "idx"];
const VALUE_NAMES: [&str; 5] = ["value", "values", "y", "f", "forcing"];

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

#[derive(Clone)]
struct Column {
    /// One for each header line that has a cell here.
    names: Vec<String>,
    /// The values, or the first fault, which matters only if the column is used.
    values: std::result::Result<Vec<f64>, String>,
    has_numbers: bool,
    is_blank: bool,
}

impl Column {
    fn new(names: Vec<String>) -> Self {
        Self {
            names,
            values: Ok(Vec::new()),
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
        if self.values.is_ok() {
            self.values = Err(fault());
        }
    }

    /// Ignores case, and a unit as in `Time (s)` or `t / s`.
    fn is_called(&self, wanted: &str) -> bool {
        let wanted = wanted.trim().to_lowercase();
        self.names
            .iter()
            .map(|name| name.to_lowercase())
            .any(|name| {
                name == wanted || name.split(['(', '[', '/']).next().map(str::trim) == Some(&wanted)
            })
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
        let (source, bytes) = if path == Path::new("-") {
            let mut bytes = Vec::new();
            (
                "standard input".into(),
                io::stdin().read_to_end(&mut bytes).map(|_| bytes),
            )
        } else {
            (path.display().to_string(), std::fs::read(path))
        };
        match bytes {
            Ok(bytes) => Self::parse(source, bytes, args.decimal),
            Err(error) => refuse!("cannot read {source}: {error}; check the path"),
        }
    }

    fn parse(source: String, bytes: Vec<u8>, decimal: Option<Decimal>) -> Result<Self> {
        let contents = if bytes.starts_with(npy::MAGIC) {
            npy::read(&bytes)
        } else {
            decode::decode(bytes)
                .map_err(String::from)
                .and_then(|text| text::read(&text, decimal))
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

    /// Says which rows and which column were read.
    pub fn describe(&self, column: usize) -> String {
        let Contents { rows, runs, .. } = &self.contents;
        let start = runs
            .first()
            .map(|(_, line)| format!(", from line {line}"))
            .unwrap_or_default();
        format!(
            "read {rows} values from column {} of {}{start}",
            self.label(column),
            self.source
        )
    }

    fn label(&self, column: usize) -> String {
        match self.contents.columns[column].names.join(" ") {
            name if name.is_empty() => format!("{}", column + 1),
            name => format!("{} ({})", column + 1, quoted(&name)),
        }
    }

    fn choice_needed(&self, cause: &str, flag: &str) -> Failure {
        const LISTED: usize = 12;
        let count = self.contents.columns.len();
        let labels: Vec<_> = (0..count.min(LISTED))
            .map(|column| self.label(column))
            .collect();
        let more = if count > LISTED {
            ", ... (samples go down a column)"
        } else {
            ""
        };
        Failure::BadInput(format!(
            "{}: {cause}; choose with {flag} from {}{more}",
            self.source,
            labels.join(", "),
        ))
    }

    fn called(&self, names: &[&str]) -> Vec<usize> {
        let columns = &self.contents.columns;
        (0..columns.len())
            .filter(|&k| names.iter().any(|name| columns[k].is_called(name)))
            .collect()
    }

    fn find(&self, wanted: &str, flag: &str) -> Result<usize> {
        let count = self.contents.columns.len();
        let cause = match (wanted.parse::<usize>(), &self.called(&[wanted])[..]) {
            (Ok(number), _) if (1..=count).contains(&number) => return Ok(number - 1),
            (_, &[column]) => return Ok(column),
            (_, []) => "there is no column",
            _ => "several columns are called",
        };
        Err(self.choice_needed(&format!("{cause} {}", quoted(wanted)), flag))
    }

    /// The column `wanted`; else the one called `t` or `time`; else the first of two, unless that
    /// holds indices or the values.
    pub fn time_column(&self, wanted: Option<&str>, args: &TableArgs) -> Result<Option<usize>> {
        const FLAG: &str = "--time-column";
        match (wanted, &self.called(&TIME_NAMES)[..]) {
            (Some("none"), _) => Ok(None),
            (Some(wanted), _) => self.find(wanted, FLAG).map(Some),
            (None, &[column]) => Ok(Some(column)),
            (None, []) => {
                let values = args
                    .column
                    .as_ref()
                    .map(|wanted| self.find(wanted, "--column"));
                let taken = values.transpose()? == Some(0)
                    || self.is_index(0)
                    || self.called(&VALUE_NAMES).contains(&0);
                Ok((self.contents.columns.len() == 2 && !taken).then_some(0))
            }
            (None, _) => Err(self.choice_needed("several columns may hold the times", FLAG)),
        }
    }

    /// pandas and R leave the name of their row numbers empty.
    fn is_index(&self, column: usize) -> bool {
        let is_unnamed = |column: &Column| column.names.is_empty();
        let (first, rest) = self.contents.columns.split_at(1);
        self.called(&INDEX_NAMES).contains(&column)
            || column == 0 && is_unnamed(&first[0]) && !rest.iter().all(is_unnamed)
    }

    /// The column of `--column`; else the only one that holds neither times, indices nor text;
    /// else the only one of those that is called `value`, `y`, `f` or `forcing`.
    pub fn value_column(&self, args: &TableArgs, times: Option<usize>) -> Result<usize> {
        if let Some(wanted) = &args.column {
            return self.find(wanted, "--column");
        }
        let columns = &self.contents.columns;
        let (named_times, named_values) = (self.called(&TIME_NAMES), self.called(&VALUE_NAMES));
        let mut candidates: Vec<_> = (0..columns.len())
            .filter(|&k| Some(k) != times && !named_times.contains(&k) && !self.is_index(k))
            .collect();
        if candidates.is_empty() {
            return Err(self.choice_needed("it has only times or indices, no values", "--column"));
        }
        if candidates.iter().any(|k| named_values.contains(k)) {
            candidates.retain(|k| named_values.contains(k));
        } else if candidates.len() > 1 {
            candidates.retain(|&k| columns[k].has_numbers);
        }
        match candidates[..] {
            [column] => Ok(column),
            _ => Err(self.choice_needed("several columns may hold the values", "--column")),
        }
    }

    fn values(&self, column: usize) -> Result<&[f64]> {
        match &self.contents.columns[column].values {
            Ok(values) => Ok(values),
            Err(fault) => refuse!("{}, column {}, {fault}", self.source, self.label(column)),
        }
    }

    pub fn into_values(mut self, column: usize) -> Result<Vec<f64>> {
        self.values(column)?;
        Ok(self
            .contents
            .columns
            .swap_remove(column)
            .values
            .unwrap_or_default())
    }

    /// The end of the even grid from 0 that `column` holds, which must be `t_end` if that is given.
    pub fn grid_end(&self, column: usize, t_end: Option<f64>) -> Result<f64> {
        const IGNORE: &str = "or ignore the times with --time-column none";
        let source = &self.source;
        let place = |row| {
            let line = self.contents.line_of(row);
            let row = line.map_or(format!("element {row}"), |line| format!("line {line}"));
            format!("{source}, column {}, {row}", self.label(column))
        };
        let times = self.values(column)?;
        let &[first, .., last] = times else {
            refuse!("{source} has one row; give a row for each grid point, t = 0 included");
        };
        if first != 0.0 {
            refuse!(
                "{}: the times start at {first:?}; start them at 0, {IGNORE}",
                place(0)
            );
        }
        if let Some(row) = times.windows(2).position(|pair| pair[1] <= pair[0]) {
            refuse!(
                "{}: the time does not increase; correct it, {IGNORE}",
                place(row + 1)
            );
        }
        match (times::fit(times, t_end), t_end) {
            (Fit::Off { .. }, Some(t_end))
                if !matches!(times::fit(times, None), Fit::Off { .. }) =>
            {
                refuse!(
                    "{source} ends at t = {last:?}, but --t-end is {t_end:?}; leave out --t-end"
                )
            }
            (Fit::Off { row, expected }, _) => refuse!(
                "{}: t = {:?} where an even grid has {expected:?}; resample evenly, {IGNORE}",
                place(row),
                times[row],
            ),
            (Fit::Rounded, None) => warn(format_args!(
                "the times in {source} are rounded; if the last, {last:?}, is too, give --t-end"
            )),
            _ => {}
        }
        Ok(t_end.unwrap_or(last))
    }
}
