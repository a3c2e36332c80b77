//! The forcing, from formulas or a file.

use std::path::{Path, PathBuf};

use qvolt_expr::{Formula, Scope};
use qvolt_fde_linear::{Forcing, Grid};

use crate::failure::{Failure, Result, refuse};
use crate::numbers::{real, real_in};
use crate::output::units;
use crate::samples::{GridArgs, SampleArgs};
use crate::table::Choice;

#[derive(clap::Args)]
#[command(next_help_heading = "Forcing")]
pub struct FormulaArgs {
    /// A formula in t, such as 'sin(2*pi*t)' or 'step(t-1)', once for each equation [default: 0]
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    forcing: Vec<String>,
    /// A constant for the formula; repeat the flag for more
    #[arg(long, value_name = "NAME=VALUE")]
    param: Vec<String>,
    /// Times of pulses narrower than T/19000, which QTT can miss; those of step(t-a) and the like
    /// are found in the formula
    #[arg(long, value_name = "T,..", value_delimiter = ',', value_parser = real)]
    #[arg(allow_hyphen_values = true, requires = "forcing")]
    breakpoints: Vec<f64>,
}

impl FormulaArgs {
    /// The formula of a single equation.
    pub fn text(&self) -> &str {
        self.forcing.first().map_or("0", String::as_str)
    }

    /// The forcing of a single equation, on the interval from 0 to `t_end`.
    pub fn compile(&self, t_end: f64) -> Result<Forcing> {
        Ok(self.compile_all(t_end, &[1])?.remove(0))
    }

    /// As many forcings as one of `counts` says. The first is the number of equations.
    fn compile_all(&self, t_end: f64, counts: &[usize]) -> Result<Vec<Forcing>> {
        check_breakpoints("--breakpoints", &self.breakpoints, t_end)?;
        let compile = |text: &str| {
            let formula = formula_in_t("--forcing", text, &self.param)?;
            Ok(forcing_of(formula, &self.breakpoints, t_end))
        };
        match self.forcing.len() {
            0 => Ok(vec![compile("0")?; counts[0]]),
            given if counts.contains(&given) => {
                self.forcing.iter().map(|text| compile(text)).collect()
            }
            given => refuse!(
                "--forcing gives {} for {}; give the flag once for each, with 0 where there is none",
                units::counted(given as u64, "formula"),
                units::counted(counts[0] as u64, "equation"),
            ),
        }
    }
}

pub fn formula_in_t(flag: &str, text: &str, params: &[String]) -> Result<Formula> {
    parse(
        flag,
        text,
        &with_params(Scope::new().variable("t"), params)?,
    )
}

pub fn parse(flag: &str, text: &str, scope: &Scope) -> Result<Formula> {
    Formula::parse(text, scope).map_err(|error| Failure::BadInput(format!("{flag}: {error}")))
}

/// The breakpoints that were given, and those that the formula shows.
pub fn all_breakpoints(formula: &Formula, given: &[f64], t_end: f64) -> Vec<f64> {
    Vec::from_iter(formula.breakpoints(0.0..t_end).chain(given.iter().copied()))
}

pub fn forcing_of(formula: Formula, breakpoints: &[f64], t_end: f64) -> Forcing {
    let breakpoints = all_breakpoints(&formula, breakpoints, t_end);
    match formula.as_constant() {
        Some(value) => Forcing::constant(value),
        None => Forcing::piecewise(move |t| formula.eval(&[t]), &breakpoints),
    }
}

pub fn check_breakpoints(flag: &str, breakpoints: &[f64], t_end: f64) -> Result<()> {
    let interval = 0.0..=Grid::new(t_end, 1)?.t_end();
    if let Some(time) = breakpoints.iter().find(|time| !interval.contains(time)) {
        refuse!("{flag} {time:?} is outside the solution; choose from 0 to {t_end:?}");
    }
    Ok(())
}

#[derive(clap::Args)]
#[command(next_help_heading = "Forcing")]
pub struct ForcingArgs {
    #[command(flatten)]
    formula: FormulaArgs,
    /// A table with a row for each grid point: times if wanted, and a column for each equation
    /// (choose them with --column A,B); `-` is standard input
    #[arg(long, value_name = "FILE", conflicts_with_all = ["forcing", "param", "breakpoints"])]
    forcing_file: Option<PathBuf>,
    #[command(flatten)]
    pub samples: SampleArgs,
}

/// The forcings, and the grid that the flags and the file fix.
pub struct Given {
    pub forcings: Vec<Forcing>,
    pub grid: Grid,
    /// What was read from the file, for the summary.
    pub origin: Option<String>,
}

impl ForcingArgs {
    pub fn file(&self) -> Option<&Path> {
        self.forcing_file.as_deref()
    }

    /// As many forcings as one of `counts` says. The first is the number of equations.
    /// `has_table` says that another flag gives a table, which `--decimal` may describe.
    pub fn load(&self, grid: &GridArgs, counts: &[usize], has_table: bool) -> Result<Given> {
        let Some(path) = self.file() else {
            self.samples.refuse_without("--forcing-file", has_table)?;
            let grid = grid.resolve(&[])?;
            return Ok(Given {
                forcings: self.formula.compile_all(grid.t_end(), counts)?,
                grid,
                origin: None,
            });
        };
        let choice = self.samples.choice();
        let named = choice.columns.map(|names| names.split(',').count());
        let choice = Choice {
            count: named.filter(|n| counts.contains(n)).unwrap_or(counts[0]),
            ..choice
        };
        let samples = grid.read("--forcing-file", path, &self.samples, &choice)?;
        Ok(Given {
            grid: grid.resolve(&[&samples])?,
            forcings: samples.columns.into_iter().map(Forcing::samples).collect(),
            origin: Some(samples.origin),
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
