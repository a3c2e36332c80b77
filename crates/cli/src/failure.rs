//! Why a command stops, and with which exit status.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

pub type Result<T> = std::result::Result<T, Failure>;

/// Each message gives the cause, then the remedy.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("{0}")]
    BadInput(String),
    #[error("{0}")]
    NotDelivered(String),
    /// The reader of standard output has seen enough.
    #[error("the pipe is closed")]
    PipeClosed,
}

/// Returns from the function with a formatted [`Failure::BadInput`].
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::failure::Failure::BadInput(format!($($message)*)))
    };
}
pub(crate) use refuse;

impl Failure {
    pub fn new(is_bad_input: bool, message: String) -> Self {
        if is_bad_input {
            Self::BadInput(message)
        } else {
            Self::NotDelivered(message)
        }
    }

    pub fn report(self) -> ExitCode {
        let status = match self {
            Self::BadInput(_) => 2,
            Self::NotDelivered(_) => 1,
            Self::PipeClosed => return ExitCode::SUCCESS,
        };
        tell(format_args!("error: {self}"));
        ExitCode::from(status)
    }
}

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic if that is closed.
pub fn tell(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

pub fn warn(warning: impl Display) {
    tell(format_args!("warning: {warning}"));
}

/// Quotes text from a user's file, cut short and with no control codes for the terminal to obey.
pub fn quoted(text: &str) -> String {
    let mut characters = text.chars().map(|c| if c.is_control() { ' ' } else { c });
    let shown: String = characters.by_ref().take(40).collect();
    format!(
        "`{shown}{}`",
        if characters.next().is_some() {
            "..."
        } else {
            ""
        }
    )
}
