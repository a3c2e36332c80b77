//! The forcing, from a formula or a file.

use std::path::{Path, PathBuf};

use qvolt_expr::{Formula, Scope};
use qvolt_fde_linear::{Forcing, Grid};

use crate::failure::{Failure, Result, refuse};
use crate::numbers::{real, real_in};
use crate::table::{Table, TableArgs};

#[derive(clap::Args)]
#[command(next_help_heading = "Forcing")]
pub struct FormulaArgs {
    /// A formula in t, such as 'sin(2*pi*t)' or 'step(t-1)' [default: 0]
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    forcing: Option<String>,
    /// A constant for the formula; repeat the flag for more
    #[arg(long, value_name = "NAME=VALUE")]
    param: Vec<String>,
    /// Times at which the formula jumps, kinks or has a narrow peak
    #[arg(long, value_name = "T,..", value_delimiter = ',', value_parser = real)]
    #[arg(allow_hyphen_values = true, requires = "forcing")]
    breakpoints: Vec<f64>,
}

impl FormulaArgs {
    pub fn text(&self) -> &str {
        self.forcing.as_deref().unwrap_or("0")
    }

    /// The forcing on the interval from 0 to `t_end`.
    pub fn compile(&self, t_end: f64) -> Result<Forcing> {
        let scope = with_params(Scope::new().variable("t"), &self.param)?;
        let formula = Formula::parse(self.text(), &scope)
            .map_err(|error| Failure::BadInput(format!("--forcing: {error}")))?;
        let interval = 0.0..=Grid::new(t_end, 1)?.t_end();
        if let Some(time) = (self.breakpoints.iter()).find(|time| !interval.contains(time)) {
            refuse!("--breakpoints {time:?} is outside the solution; choose from 0 to {t_end:?}");
        }
        Ok(match formula.as_constant() {
            Some(value) => Forcing::constant(value),
            None => Forcing::piecewise(move |t| formula.eval(&[t]), self.breakpoints.clone()),
        })
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Forcing")]
pub struct ForcingArgs {
    #[command(flatten)]
    formula: FormulaArgs,
    /// A table with a row for each grid point: values, or times and values; `-` is standard input
    #[arg(long, value_name = "FILE", conflicts_with_all = ["forcing", "param", "breakpoints"])]
    forcing_file: Option<PathBuf>,
    #[command(flatten)]
    table: TableArgs,
    /// The column of times, by name or by number from 1, or `none`
    #[arg(
        long,
        value_name = "NAME|N",
        requires = "forcing_file",
        conflicts_with = "forcing"
    )]
    time_column: Option<String>,
}

/// A forcing, and the grid that the flags and the file fix.
pub struct Given {
    pub forcing: Forcing,
    pub t_end: f64,
    pub steps: u64,
    /// What was read from the file, for the summary.
    pub origin: Option<String>,
}

impl ForcingArgs {
    pub fn file(&self) -> Option<&Path> {
        self.forcing_file.as_deref()
    }

    pub fn load(&self, t_end: Option<f64>, steps: Option<u64>) -> Result<Given> {
        match self.file() {
            Some(path) => self.read(path, t_end, steps),
            None if self.table.column.is_some() || self.table.decimal.is_some() => {
                refuse!("--column and --decimal describe a table; give one with --forcing-file")
            }
            None => {
                let Some((t_end, steps)) = t_end.zip(steps) else {
                    refuse!("the grid is not given; give --t-end and --steps");
                };
                Ok(Given {
                    forcing: self.formula.compile(t_end)?,
                    t_end,
                    steps,
                    origin: None,
                })
            }
        }
    }

    fn read(&self, path: &Path, t_end: Option<f64>, steps: Option<u64>) -> Result<Given> {
        let table = Table::read(path, &self.table)?;
        let times = table.time_column(self.time_column.as_deref(), &self.table)?;
        let column = table.value_column(&self.table, times)?;
        let t_end = times
            .map(|times| table.grid_end(times, t_end))
            .transpose()?
            .or(t_end);
        let origin = Some(table.describe(column));
        let samples = table.into_values(column)?;
        let rows = samples.len() as u64;
        if rows < 2 {
            refuse!("--forcing-file has one row; give one for each grid point, t = 0 included");
        }
        if let Some(steps) = steps.filter(|&steps| steps != rows - 1) {
            refuse!(
                "--forcing-file has {rows} rows, but --steps {steps} needs {}, t = 0 included; \
                 correct the file, or leave out --steps",
                u128::from(steps) + 1,
            );
        }
        let Some(t_end) = t_end else {
            refuse!("--forcing-file has no column of times; give --t-end, or --time-column");
        };
        Ok(Given {
            forcing: Forcing::samples(samples),
            t_end,
            steps: rows - 1,
            origin,
        })
    }
}

/// Adds each `name=value` to `scope`. A value may use the names before it.
pub fn with_params(scope: Scope, params: &[String]) -> Result<Scope> {
    params.iter().try_fold(scope, |scope, param| {
        let refusal = |why: String| Failure::BadInput(format!("--param {param}: {why}"));
        let (name, value) = (param
            .split_once('=')
            .filter(|(_, value)| !value.contains('=')))
        .ok_or_else(|| refusal("expected one NAME=VALUE; write --param a=1 --param b=2".into()))?;
        let value = real_in(value, &scope).map_err(refusal)?;
        let scope = scope.constant(name.trim(), value);
        Formula::parse(name, &scope).map_err(|error| refusal(error.to_string()))?;
        Ok(scope)
    })
}
