//! The libraries' errors, with remedies in terms of flags.

use qvolt_fde_linear::Error as Linear;
use qvolt_special::Error as Special;
use qvolt_toeplitz::Error as Toeplitz;

use crate::failure::Failure;

impl From<Linear> for Failure {
    fn from(error: Linear) -> Self {
        let text = error.to_string();
        let message = match &error {
            Linear::InvalidParameter { name, .. } => text.replacen(name, flag_of(name), 1),
            other => with_remedy(text, remedy(other)),
        };
        if error.is_bad_input() {
            Self::BadInput(message)
        } else {
            Self::NotDelivered(message)
        }
    }
}

/// A library's message is `cause; remedy`.
fn with_remedy(text: String, remedy: Option<&str>) -> String {
    match (text.rsplit_once("; "), remedy) {
        (Some((cause, _)), Some(remedy)) => format!("{cause}; {remedy}"),
        _ => text,
    }
}

fn flag_of(parameter: &str) -> &str {
    match parameter {
        "alpha" => "--alpha",
        "beta" => "--beta",
        "t_end" => "--t-end",
        "steps" => "--steps",
        "tol" => "--tol",
        "max_rank" => "--max-rank",
        other => other,
    }
}

fn remedy(error: &Linear) -> Option<&'static str> {
    Some(match error {
        Linear::SingularDiagonal { .. } => "raise --steps",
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

impl From<Special> for Failure {
    fn from(error: Special) -> Self {
        let text = error.to_string();
        match error {
            Special::Parameter { name, .. } => {
                Self::BadInput(text.replacen(name, flag_of(name), 1))
            }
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
