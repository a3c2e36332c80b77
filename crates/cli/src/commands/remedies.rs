//! The libraries' errors, with remedies in terms of flags.

use qvolt_fde_linear::Error as Linear;
use qvolt_toeplitz::Error as Toeplitz;

use crate::failure::Failure;

impl From<Linear> for Failure {
    fn from(error: Linear) -> Self {
        let text = error.to_string();
        let cause = text.rsplit_once("; ").map_or(text.as_str(), |(cause, _)| cause);
        let message = match &error {
            Linear::InvalidParameter { name, .. } => match flag_of(name) {
                Some(flag) => text.replacen(name, flag, 1),
                None => text,
            },
            other => remedy(other).map_or_else(|| text.clone(), |remedy| format!("{cause}; {remedy}")),
        };
        if error.is_bad_input() { Self::BadInput(message) } else { Self::NotDelivered(message) }
    }
}

fn flag_of(parameter: &str) -> Option<&'static str> {
    Some(match parameter {
        "alpha" => "--alpha",
        "t_end" => "--t-end",
        "steps" => "--steps",
        "tol" => "--tol",
        "max_rank" => "--max-rank",
        "a breakpoint" => "one of --breakpoints",
        _ => return None,
    })
}

fn remedy(error: &Linear) -> Option<&'static str> {
    Some(match error {
        Linear::SingularDiagonal { .. } => "raise --steps",
        Linear::ForcingNotFinite { .. } => "make --forcing finite at every grid point, t = 0 included",
        Linear::OutOfMemory { .. } => "use --method qtt, or lower --steps",
        Linear::Overflow => "lower --t-end, or scale --y0 and the forcing down",
        Linear::RankLimit { .. } => {
            "use --method fft with --steps that fit in memory, or raise --tol or --max-rank"
        }
        Linear::ToleranceNotMet { .. } => "raise --tol, or try another --method",
        Linear::Breakdown(_) => "try another --method",
        _ => return None,
    })
}

impl From<Toeplitz> for Failure {
    fn from(error: Toeplitz) -> Self {
        match error {
            Toeplitz::Singular | Toeplitz::OutOfMemory { .. } => Self::BadInput(error.to_string()),
            _ => Self::NotDelivered(error.to_string()),
        }
    }
}
