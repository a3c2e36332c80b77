//! NumPy's arrays as vectors.

use numpy::{Complex64, Element, PyArray1, PyArrayMethods};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use qvolt_toeplitz::memory_shortage;

/// Refuses an allocation for which the system would end the process.
#[pyfunction]
pub fn require_memory(bytes: u128) -> PyResult<()> {
    let Some(available) = memory_shortage(bytes) else {
        return Ok(());
    };
    let [needed, available] =
        [bytes, available.into()].map(|bytes| bytes as f64 / f64::from(1 << 30));
    Err(PyMemoryError::new_err(format!(
        "so many values need {needed:.1} GiB of memory, and {available:.1} GiB is available; ask \
         for fewer at a time"
    )))
}

/// A copy of a contiguous array, which a job can own.
pub struct Owned<T>(pub Vec<T>);

impl<'py, T: Element> FromPyObject<'_, 'py> for Owned<T> {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let array = object.cast::<PyArray1<T>>()?;
        require_memory((object.len()? * size_of::<T>()) as u128)?;
        Ok(Self(array.to_vec()?))
    }
}

impl<'py, T: Element> IntoPyObject<'py> for Owned<T> {
    type Target = PyArray1<T>;
    type Output = Bound<'py, PyArray1<T>>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        Ok(PyArray1::from_vec(py, self.0))
    }
}

/// A real or a complex array.
#[derive(IntoPyObject)]
pub enum Numbers {
    Real(Owned<f64>),
    Complex(Owned<Complex64>),
}

impl<'py> FromPyObject<'_, 'py> for Numbers {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        match object.is_instance_of::<PyArray1<Complex64>>() {
            true => object.extract().map(Self::Complex),
            false => object.extract().map(Self::Real),
        }
    }
}

impl From<Vec<f64>> for Numbers {
    fn from(values: Vec<f64>) -> Self {
        Self::Real(Owned(values))
    }
}

impl From<Vec<Complex64>> for Numbers {
    fn from(values: Vec<Complex64>) -> Self {
        Self::Complex(Owned(values))
    }
}
