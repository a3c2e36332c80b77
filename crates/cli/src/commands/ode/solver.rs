//! The tolerance or the grid, the method and its parameters.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use qvolt_fde_nonlinear::{self as nonlinear, Method, Options, Richardson};

use super::equations::Equations;
use crate::commands::collocation::CollocationArgs;
use crate::failure::{Result, refuse};
use crate::numbers::{count, real, size};

const HISTORY_TOL: f64 = 1e-12;

/// What the flags tell of the steps.
#[derive(Clone, Copy)]
pub struct Mesh {
    pub is_adaptive: bool,
    /// Those of a complete run.
    pub steps: Option<u64>,
    /// Whether the history keeps none of them, so that the output should not either.
    pub is_forgotten: bool,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Solver")]
pub struct SolverArgs {
    /// The error allowed at any time, in units of 1 + |y|; the steps are picked to meet it
    /// [default: 1e-8]
    #[arg(long, value_parser = real, allow_hyphen_values = true)]
    tol: Option<f64>,
    /// With a tolerance: the longest step [default: a sixteenth of the interval]
    #[arg(long, value_name = "H", value_parser = real, allow_hyphen_values = true)]
    max_step_size: Option<f64>,
    /// With a tolerance: the steps after which to give up [default: 1e6]
    #[arg(long, value_name = "N", value_parser = count, allow_negative_numbers = true)]
    max_steps: Option<u64>,
    /// With a tolerance: solve once, without a finer pass that checks the error
    #[arg(long)]
    no_check_error: bool,
    /// In place of a tolerance, the number of equal steps, such as 1000, 2^20 or 1e6
    #[arg(long, value_name = "N", value_parser = count, allow_negative_numbers = true)]
    steps: Option<u64>,
    /// Or the longest step; the last one still ends at --t-end
    #[arg(long, value_name = "H", value_parser = real, allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["steps", "at_index"])]
    step_size: Option<f64>,
    /// adaptive, trapezoid, pece, bdf2, l1, or another from `qvolt methods` [default: adaptive, or
    /// trapezoid on equal steps]
    #[arg(long, value_name = "NAME", value_parser = method_parser(), hide_possible_values = true)]
    method: Option<Method>,
    /// Extrapolate from this many more runs, each with twice the steps, and estimate the error
    #[arg(long, value_name = "LEVELS", value_parser = size, allow_negative_numbers = true)]
    richardson: Option<usize>,
    /// Or extrapolate by removing these powers of the step from the error
    #[arg(long, value_name = "E,..", value_delimiter = ',', value_parser = real)]
    #[arg(conflicts_with = "richardson", allow_hyphen_values = true)]
    richardson_exponents: Vec<f64>,
    /// How an equation with D(..) becomes a system [default: multi-order]
    #[arg(long, value_name = "KIND")]
    reduction: Option<Reduction>,
    #[command(flatten)]
    history: HistoryArgs,
    #[command(flatten)]
    parameters: ParameterArgs,
    #[command(flatten)]
    collocation: CollocationArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "History")]
struct HistoryArgs {
    /// How equal steps sum the past: fft and direct are exact, exponential nearly so in constant
    /// memory, and nested and fixed are not
    #[arg(long, value_name = "KIND", default_value = "fft")]
    history: History,
    /// The relative error of the weights of exponential [default: 1e-12]
    #[arg(long, value_name = "TOL", value_parser = real, allow_hyphen_values = true)]
    history_tol: Option<f64>,
    /// The steps in the finest level of nested, or that fixed remembers
    #[arg(long, value_name = "N", value_parser = size, allow_negative_numbers = true)]
    window: Option<usize>,
    /// The factor by which nested coarsens [default: 2]
    #[arg(long, value_name = "N", value_parser = size, allow_negative_numbers = true)]
    ratio: Option<usize>,
    /// What nested does with its oldest part [default: panel]
    #[arg(long, value_name = "KIND")]
    remainder: Option<Remainder>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Parameters (a method refuses those that it does not have)")]
struct ParameterArgs {
    /// Predictor-correctors: apply the corrector this many times [default: 1]
    #[arg(long, value_name = "M", value_parser = size, allow_negative_numbers = true)]
    corrections: Option<usize>,
    /// Predictor-correctors: correct until y changes by less than this, relative to max(1, |y|)
    #[arg(long, value_name = "TOL", value_parser = real, allow_hyphen_values = true)]
    corrector_tol: Option<f64>,
    /// Lubich's methods: be exact for this many of the smallest powers of t [default: up to 8]
    #[arg(long, value_name = "N", value_parser = size, allow_negative_numbers = true)]
    starting_terms: Option<usize>,
    /// Lubich's methods: be exact for these powers of t, which rise from 0
    #[arg(long, value_name = "E,..", value_delimiter = ',', value_parser = real)]
    #[arg(conflicts_with = "starting_terms", allow_hyphen_values = true)]
    starting_exponents: Vec<f64>,
    /// bdf1 to bdf6: discretise the derivative of y instead of the integral of f
    #[arg(long)]
    derivative_form: bool,
    /// jacobi: the points of each interpolation, which is the order [default: 3]
    #[arg(long, value_name = "N", value_parser = size, allow_negative_numbers = true)]
    stencil: Option<usize>,
    /// jacobi: the nodes of the quadrature [default: 27]
    #[arg(long, value_name = "N", value_parser = size, allow_negative_numbers = true)]
    nodes: Option<usize>,
    /// jacobi: integrate up to time T by a rule of N nodes, and take the equal steps from there
    #[arg(long, value_name = "T,N", value_parser = split, allow_hyphen_values = true)]
    split: Option<(f64, usize)>,
    /// irk methods: start the stages from the last value instead of Euler's line
    #[arg(long)]
    cold_start: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Reduction {
    MultiOrder,
    Commensurate,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum History {
    Fft,
    Direct,
    Exponential,
    Nested,
    Fixed,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Remainder {
    Panel,
    Steps,
    Drop,
}

fn method_parser() -> impl TypedValueParser<Value = Method> {
    PossibleValuesParser::new(Method::ALL.iter().map(|method| method.name()))
        .try_map(|name| name.parse::<Method>())
}

fn split(text: &str) -> std::result::Result<(f64, usize), String> {
    let (time, nodes) =
        (text.rsplit_once(',')).ok_or("expected a time and a count; write 0.1,53")?;
    Ok((real(time)?, size(nodes)?))
}

/// Applies `set` if there is a value.
fn with<T>(options: Options, value: Option<T>, set: impl Fn(Options, T) -> Options) -> Options {
    value.into_iter().fold(options, set)
}

fn given(list: &[f64]) -> Option<&[f64]> {
    (!list.is_empty()).then_some(list)
}

impl SolverArgs {
    pub fn mesh(&self) -> Mesh {
        let lead = u64::from(self.parameters.split.is_some());
        Mesh {
            is_adaptive: self.steps.is_none() && self.step_size.is_none(),
            steps: self.steps.map(|steps| steps.saturating_add(lead)),
            is_forgotten: self.history.history == History::Exponential,
        }
    }

    /// Refuses a mixture of the flags for a tolerance and those for equal steps.
    fn check_mesh(&self, equations: &Equations) -> Result<()> {
        if !self.mesh().is_adaptive {
            let flags = [
                ("--tol", self.tol.is_some()),
                ("--max-step-size", self.max_step_size.is_some()),
                ("--max-steps", self.max_steps.is_some()),
                ("--no-check-error", self.no_check_error),
                ("--method adaptive", self.method == Some(Method::Adaptive)),
                (
                    "a delay, --event or --breakpoints",
                    equations.needs_free_steps,
                ),
            ];
            if let Some((flag, _)) = flags.iter().find(|(_, is_given)| *is_given) {
                refuse!(
                    "{flag} does not go with equal steps, whose error --richardson estimates; \
                     leave out --steps and --step-size"
                );
            }
            return Ok(());
        }
        let need = match self.method {
            _ if !equations.is_caputo => "this --derivative".into(),
            Some(method) if method != Method::Adaptive => format!("--method {method}"),
            _ if self.richardson.is_some() || !self.richardson_exponents.is_empty() => {
                "--richardson".into()
            }
            _ if self.history.history != History::Fft => "--history".into(),
            _ => return Ok(()),
        };
        refuse!(
            "{need} needs equal steps; give --steps, such as --steps 2^14, in place of any --tol"
        )
    }

    pub fn options(&self, equations: &Equations) -> Result<Options> {
        self.check_mesh(equations)?;
        let mut options = with(Options::new(), self.steps, Options::steps);
        options = with(options, self.step_size, Options::step_size);
        options = with(options, self.tol, Options::tol);
        options = with(options, self.max_step_size, Options::max_step_size);
        options = with(options, self.max_steps, Options::max_steps);
        options = with(
            options,
            self.no_check_error.then_some(false),
            Options::check_error,
        );
        if let Some(method) = self.collocation.apply(self.method)? {
            if method.is_atangana_baleanu() && equations.is_caputo {
                refuse!(
                    "{method} is for the Atangana-Baleanu derivative; add --derivative abc, or \
                     choose another --method"
                );
            }
            options = options.method(method);
        }
        let richardson = (self.richardson.map(Richardson::new))
            .or_else(|| given(&self.richardson_exponents).map(Richardson::with_exponents));
        let reduction = self.reduction.map(|reduction| match reduction {
            Reduction::MultiOrder => nonlinear::Reduction::MultiOrder,
            Reduction::Commensurate => nonlinear::Reduction::Commensurate,
        });
        options = with(options, richardson, Options::richardson);
        options = with(options, reduction, Options::reduction);
        Ok(self
            .parameters
            .apply(options.history(self.history.choice()?)))
    }
}

impl HistoryArgs {
    fn choice(&self) -> Result<nonlinear::History> {
        if self.history != History::Nested && (self.ratio.is_some() || self.remainder.is_some()) {
            refuse!("--ratio and --remainder describe a nested mesh; add --history nested");
        }
        if self.history != History::Exponential && self.history_tol.is_some() {
            refuse!("--history-tol describes a sum of exponentials; add --history exponential");
        }
        let remainder = match self.remainder {
            None | Some(Remainder::Panel) => nonlinear::Remainder::Panel,
            Some(Remainder::Steps) => nonlinear::Remainder::Steps,
            Some(Remainder::Drop) => nonlinear::Remainder::Drop,
        };
        Ok(match (self.history, self.window) {
            (History::Fft, None) => nonlinear::History::Fft,
            (History::Direct, None) => nonlinear::History::Direct,
            (History::Exponential, None) => {
                nonlinear::History::exponential(self.history_tol.unwrap_or(HISTORY_TOL))
            }
            (History::Fixed, Some(window)) => nonlinear::History::fixed(window),
            (History::Nested, Some(window)) => {
                nonlinear::History::nested(self.ratio.unwrap_or(2), window, remainder)
            }
            (_, None) => refuse!("this --history needs a length; give --window, in steps"),
            (_, Some(_)) => {
                refuse!("this history has no --window; add --history nested or fixed")
            }
        })
    }
}

impl ParameterArgs {
    fn apply(&self, mut options: Options) -> Options {
        options = with(options, self.corrections, Options::corrections);
        options = with(options, self.corrector_tol, Options::corrector_tol);
        options = with(options, self.starting_terms, Options::starting_terms);
        options = with(
            options,
            given(&self.starting_exponents),
            Options::starting_exponents,
        );
        options = with(options, self.stencil, Options::stencil);
        options = with(options, self.nodes, Options::nodes);
        if let Some((time, nodes)) = self.split {
            options = options.split(time, nodes);
        }
        (options.derivative_form(self.derivative_form)).cold_start(self.cold_start)
    }
}
