//! The libraries' errors, with remedies in terms of flags.

use qvolt_fde_linear::Error as Linear;
use qvolt_fde_nonlinear::Error as Nonlinear;
use qvolt_fde_pde::Error as Pde;
use qvolt_special::Error as Special;
use qvolt_toeplitz::Error as Toeplitz;

use crate::failure::Failure;

impl From<Linear> for Failure {
    fn from(error: Linear) -> Self {
        let text = error.to_string();
        let message = match &error {
            Linear::InvalidParameter { name, .. } => with_flag(&text, name),
            other => with_remedy(text, remedy(other)),
        };
        Self::new(error.is_bad_input(), message)
    }
}

/// The failure for an error to which a command has its own remedy.
pub fn remedied(error: &Linear, remedy: &str) -> Failure {
    let message = with_remedy(error.to_string(), Some(remedy));
    Failure::new(error.is_bad_input(), message)
}

/// A library's message is `cause; remedy`.
fn with_remedy(text: String, remedy: Option<&str>) -> String {
    match (text.rsplit_once("; "), remedy) {
        (Some((cause, _)), Some(remedy)) => format!("{cause}; {remedy}"),
        _ => text,
    }
}

/// Puts the flag in place of the parameter's name with which a library's message starts.
fn with_flag(text: &str, parameter: &str) -> String {
    let flag = match parameter {
        "ratio" | "window" | "steps" | "alpha" | "beta" | "t_start" | "t_end" | "step_size"
        | "tol" | "max_rank" | "y0" | "dy0" | "initial_derivative" | "derivative" | "reduction"
        | "corrections" | "corrector_tol" | "starting_terms" | "starting_exponents" | "stencil"
        | "nodes" | "split" | "richardson" | "degree" | "order" | "smoothness" | "support"
        | "speed" | "diffusivity" | "length" | "intervals" | "mesh_tol" | "breakpoints"
        | "max_step_size" | "max_steps" | "history_tol" | "mass" | "method" | "tempering"
        | "noise" | "exponent" => format!("--{}", parameter.replace('_', "-")),
        "initial_derivatives" => "the list of --dy0 and --initial-derivative".into(),
        "an order" => "an order in --alpha".into(),
        other => other.to_owned(),
    };
    text.replacen(parameter, &flag, 1)
}

fn remedy(error: &Linear) -> Option<&'static str> {
    Some(match error {
        Linear::SingularDiagonal { .. } | Linear::Unstable { .. } => "raise --steps",
        Linear::ForcingNotFinite { .. } => {
            "make --forcing finite at every grid point, t = 0 included"
        }
        Linear::OutOfMemory { .. } => "use --method qtt-symbol, or lower --steps",
        Linear::Overflow => "lower --t-end, or scale --y0 and the forcing down",
        Linear::RankLimit { .. } => {
            "use --method fft with --steps that fit in memory, or raise --tol or --max-rank"
        }
        Linear::ToleranceNotMet { .. } => "raise --tol, or try another --method",
        Linear::ToleranceTooTight { .. } => "raise --tol above that",
        Linear::Breakdown(_) => "try another --method",
        _ => return None,
    })
}

impl From<Nonlinear> for Failure {
    fn from(error: Nonlinear) -> Self {
        let text = error.to_string();
        let message = match &error {
            Nonlinear::InvalidParameter { name, .. } => with_flag(&text, name),
            Nonlinear::Unsuitable { alternative, .. } => {
                with_remedy(text, Some(&format!("use --method {alternative}")))
            }
            Nonlinear::OutOfMemory { .. } => with_remedy(
                text,
                Some("lower --steps, or use --history exponential without --all"),
            ),
            _ => text,
        };
        Self::new(error.is_bad_input(), message)
    }
}

impl From<Pde> for Failure {
    fn from(error: Pde) -> Self {
        let text = error.to_string();
        let message = match &error {
            Pde::InvalidParameter { name, .. } => with_flag(&text, name),
            Pde::Unsuitable { alternative, .. } => {
                with_remedy(text, Some(&format!("use --method {alternative}")))
            }
            Pde::OutOfMemory { .. } => with_remedy(
                text,
                Some("lower --intervals or --steps, or ask for fewer times"),
            ),
            _ => text,
        };
        Self::new(error.is_bad_input(), message)
    }
}

impl From<Special> for Failure {
    fn from(error: Special) -> Self {
        let text = error.to_string();
        match error {
            Special::InvalidParameter { name, .. } => Self::BadInput(with_flag(&text, name)),
            _ => Self::NotDelivered(text),
        }
    }
}

impl From<Toeplitz> for Failure {
    fn from(error: Toeplitz) -> Self {
        let remedy = match error {
            Toeplitz::BiniFailed => Some("use --method fft"),
            Toeplitz::IllConditioned { .. } => Some("give fewer rows"),
            _ => None,
        };
        let message = with_remedy(error.to_string(), remedy);
        match error {
            Toeplitz::Singular | Toeplitz::OutOfMemory { .. } => Self::BadInput(message),
            _ => Self::NotDelivered(message),
        }
    }
}
