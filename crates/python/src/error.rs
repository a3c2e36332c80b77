//! The libraries' errors as Python's.

use pyo3::exceptions::{PyMemoryError, PyOverflowError, PyValueError};
use pyo3::prelude::*;

pyo3::import_exception!(qvolt._errors, SolverError);

/// An error of a library.
pub trait Raise {
    fn raise(self) -> PyErr;
}

/// A result of a library.
pub trait OrRaise<T> {
    fn or_raise(self) -> PyResult<T>;
}

impl<T, E: Raise> OrRaise<T> for Result<T, E> {
    fn or_raise(self) -> PyResult<T> {
        self.map_err(Raise::raise)
    }
}

pub fn bad_input(message: impl ToString) -> PyErr {
    PyValueError::new_err(message.to_string())
}

/// The value that goes by this name.
pub fn choose<T: Copy>(parameter: &str, name: &str, choices: &[(&str, T)]) -> PyResult<T> {
    let found = choices.iter().find(|choice| choice.0 == name);
    found.map(|choice| choice.1).ok_or_else(|| {
        let names = Vec::from_iter(choices.iter().map(|choice| choice.0)).join(", ");
        bad_input(format!(
            "{parameter} is {name:?}, but it must be one of {names}"
        ))
    })
}

impl Raise for qvolt_fde_linear::Error {
    fn raise(self) -> PyErr {
        let message = self.to_string();
        match self {
            Self::OutOfMemory { .. } => PyMemoryError::new_err(message),
            Self::Overflow => PyOverflowError::new_err(message),
            _ if self.is_bad_input() => bad_input(message),
            _ => SolverError::new_err(message),
        }
    }
}

impl Raise for qvolt_fde_nonlinear::Error {
    fn raise(self) -> PyErr {
        // This one parameter has SciPy's name.
        let message = self.to_string().replace("max_step_size", "max_step");
        match self {
            Self::OutOfMemory { .. } => PyMemoryError::new_err(message),
            _ if self.is_bad_input() => bad_input(message),
            _ => SolverError::new_err(message),
        }
    }
}

impl Raise for qvolt_special::Error {
    fn raise(self) -> PyErr {
        let message = self.to_string();
        match self {
            Self::InvalidParameter { .. } => bad_input(message),
            Self::Overflow => PyOverflowError::new_err(message),
            _ => SolverError::new_err(message),
        }
    }
}

impl Raise for qvolt_toeplitz::Error {
    fn raise(self) -> PyErr {
        let message = self.to_string();
        match self {
            Self::Empty | Self::LengthMismatch { .. } | Self::NotFinite { .. } | Self::Singular => {
                bad_input(message)
            }
            Self::OutOfMemory { .. } => PyMemoryError::new_err(message),
            Self::Overflow => PyOverflowError::new_err(message),
            _ => SolverError::new_err(message),
        }
    }
}

impl Raise for qvolt_tt::Error {
    fn raise(self) -> PyErr {
        let message = self.to_string();
        match self {
            Self::InvalidParameter(_) | Self::InvalidFile(_) | Self::NotFinite { .. } => {
                bad_input(message)
            }
            Self::Dense(error) => error.raise(),
            Self::Io { cause, .. } => std::io::Error::new(cause.kind(), message).into(),
            Self::OutOfMemory { .. } => PyMemoryError::new_err(message),
            Self::Overflow => PyOverflowError::new_err(message),
            _ => SolverError::new_err(message),
        }
    }
}
