//! The even grid of `solve` and `volterra`, and the files that hold values on it.

use std::path::Path;

use qvolt_fde_linear::Grid;

use crate::failure::{Result, refuse};
use crate::numbers::{count, real};
use crate::table::{Choice, Table, TableArgs};

#[derive(clap::Args)]
pub struct GridArgs {
    /// The last time; it may come from the times in a file
    #[arg(long, value_name = "T", value_parser = real, allow_hyphen_values = true)]
    t_end: Option<f64>,
    /// The number of steps, such as 1000, 2^28 or 1e6; it may come from the rows of a file
    #[arg(long, value_name = "N", value_parser = count, allow_negative_numbers = true)]
    steps: Option<u64>,
}

/// How to read a table of times and values.
#[derive(clap::Args)]
pub struct SampleArgs {
    #[command(flatten)]
    pub table: TableArgs,
    /// The column of times, by name or by number from 1, or `none`
    #[arg(long, value_name = "NAME|N")]
    time_column: Option<String>,
}

impl SampleArgs {
    pub fn choice(&self) -> Choice<'_> {
        Choice::new(&self.table, self.time_column.as_deref())
    }

    /// Refuses these flags for want of the table that `flags` would give. `--decimal` also serves
    /// any other table.
    pub fn refuse_without(&self, flags: &str, has_other: bool) -> Result<()> {
        let TableArgs { column, decimal } = &self.table;
        if column.is_some() || self.time_column.is_some() || decimal.is_some() && !has_other {
            refuse!(
                "--column, --time-column and --decimal describe a table; give one with {flags}"
            );
        }
        Ok(())
    }
}

/// Columns with a value for each grid point.
pub struct Samples {
    flag: &'static str,
    t_end: Option<f64>,
    steps: u64,
    pub columns: Vec<Vec<f64>>,
    /// What was read, for the summary.
    pub origin: String,
}

impl GridArgs {
    /// Reads the file that `flag` names, and checks it against the flags of the grid.
    pub fn read(
        &self,
        flag: &'static str,
        path: &Path,
        args: &SampleArgs,
        choice: &Choice,
    ) -> Result<Samples> {
        let is_wide = choice.count > 1 || self.t_end.is_none();
        let mut table = Table::open(path, args.table.decimal, is_wide)?;
        let (times, columns) = table.choose(choice)?;
        let origin = table.describe_all(&columns);
        table.treat_start(choice.start, times, columns[0])?;
        let t_end = times.map(|times| table.grid_end(times, self.t_end));
        let (t_end, columns) = (t_end.transpose()?, table.into_columns(&columns)?);
        let rows = columns[0].len() as u64;
        if rows < 2 {
            refuse!("{flag} has one row; give one for each grid point, t = 0 included");
        }
        if let Some(steps) = self.steps.filter(|&steps| steps != rows - 1) {
            refuse!(
                "{flag} has {rows} rows, but --steps {steps} needs {}, t = 0 included; correct the \
                 file, or leave out --steps",
                u128::from(steps) + 1,
            );
        }
        Ok(Samples {
            flag,
            t_end,
            steps: rows - 1,
            columns,
            origin,
        })
    }

    /// The grid on which the flags and the files agree.
    pub fn resolve(&self, files: &[&Samples]) -> Result<Grid> {
        if let [a, b] = files {
            let both = format!("{} and {}", a.flag, b.flag);
            if a.steps != b.steps {
                let (a, b) = (a.steps + 1, b.steps + 1);
                refuse!("{both} have {a} and {b} rows; sample both on one grid, t = 0 included");
            }
            if let Some((a, b)) = (a.t_end.zip(b.t_end)).filter(|(a, b)| (a - b).abs() > 1e-9 * a) {
                refuse!("{both} end at t = {a:?} and {b:?}; sample both on one grid");
            }
        }
        let t_end = self.t_end.or(files.iter().find_map(|file| file.t_end));
        let steps = self.steps.or(files.first().map(|file| file.steps));
        match (t_end.zip(steps), files.first()) {
            (Some((t_end, steps)), _) => Ok(Grid::new(t_end, steps)?),
            (None, Some(Samples { flag, .. })) => {
                refuse!("{flag} has no column of times; give --t-end, or --time-column")
            }
            (None, None) => refuse!("the grid is not given; give both --t-end and --steps"),
        }
    }
}
