//! What `solve` and `volterra` share: the method, and where the solution goes.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use qvolt_fde_linear::{self as linear, Equation, Grid, Method, Options, Solution};

use crate::failure::{Result, refuse};
use crate::numbers::real;
use crate::output::Files;
use crate::progress;
use crate::view::{About, View, ViewArgs};

#[derive(clap::Args)]
#[command(next_help_heading = "Solver")]
pub struct SolverArgs {
    /// Dense (fft), compressed (qtt), or compressed with no inversion (qtt-symbol, the fastest
    /// for many steps); the Bini variants are approximate
    #[arg(long, default_value_t = Method::Auto, value_parser = method_parser())]
    method: Method,
    /// The error allowed at any index, relative to max|y| [default: 1e-10; none for Bini]
    #[arg(long, value_parser = real, allow_hyphen_values = true)]
    tol: Option<f64>,
    /// The rank at which a compressed method gives up
    #[arg(long, value_name = "R", allow_negative_numbers = true)]
    max_rank: Option<usize>,
    #[command(flatten)]
    view: ViewArgs,
    /// Store the whole solution, as .npz, for `qvolt eval`
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
}

pub fn method_parser() -> impl TypedValueParser<Value = Method> {
    PossibleValuesParser::new(Method::ALL.iter().map(Method::to_string))
        .try_map(|name| name.parse::<Method>())
}

/// Protects the files that an equation is read from.
pub fn inputs([first, second]: [Option<&Path>; 2]) -> Result<Files> {
    if [first, second] == [Some(Path::new("-")); 2] {
        refuse!("standard input is named twice; put one of the tables in a file");
    }
    Ok(Files::reading(first).and_reading(second))
}

/// A solver whose points and destinations are checked.
pub struct Solver<'a> {
    args: &'a SolverArgs,
    view: View,
    store: Option<PathBuf>,
}

impl SolverArgs {
    pub fn check(&self, grid: Grid, files: &mut Files) -> Result<Solver<'_>> {
        let view = self.view.check(grid, files)?;
        let store = self.save.as_ref().map(|path| files.claim("--save", path));
        Ok(Solver {
            args: self,
            view,
            store: store.transpose()?.map(|file| file.path().to_owned()),
        })
    }
}

impl Solver<'_> {
    /// It takes the equation so that any samples in it are freed before the output is written.
    pub fn solve(&self, equation: Box<dyn Equation>) -> linear::Result<Solution> {
        let args = self.args;
        let progress = progress::solving(args.view.output.quiet);
        let mut options = Options::new().method(args.method).progress(progress);
        if let Some(tol) = args.tol {
            options = options.tol(tol);
        }
        if let Some(max_rank) = args.max_rank {
            options = options.max_rank(max_rank);
        }
        linear::solve(&*equation, &options)
    }

    /// Stores and shows the solution. The `notes` on the input open the summary.
    pub fn deliver(
        &self,
        solution: &Solution,
        notes: impl IntoIterator<Item = String>,
        about: About,
    ) -> Result<()> {
        if let Some(path) = &self.store {
            solution.save(path)?;
        }
        for note in notes {
            self.view.output.summarise(&note);
        }
        self.view.show(solution, about)
    }
}
