//! Solutions as `.npz` files.

use std::path::Path;

use qvolt_tt::{Archive, Qtt};

use crate::function::Values;
use crate::{Error, Grid, GridFunction, Method, Report, Result, Solution, Weights};

const KIND: &str = "linear-solution";

impl Solution {
    /// Writes the solution and its report to a `.npz` file that NumPy opens as it is. A compressed
    /// solution takes some tens of kilobytes. The file is replaced whole or not at all.
    ///
    /// # Errors
    /// [`Error::Storage`] if the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let report = &self.report;
        let mut archive = Archive::new(KIND)
            .with_number("alpha", self.alpha)
            .with_number("mass", self.mass)
            .with_number("y0", self.y.y0)
            .with_number("t_end", self.y.grid.t_end())
            .with_integer("steps", self.y.grid.steps())
            .with_text("method", report.method.name())
            .with_number("seconds", report.seconds)
            .with_number("error_estimate", report.error_estimate)
            .with_number("residual", report.residual)
            .with_number("max_abs", report.max_abs)
            .with_integer("forcing_evaluations", report.forcing_evaluations)
            .with_text("warnings", &report.warnings.join("\n"));
        if let Some(tol) = report.tol {
            archive = archive.with_number("tol", tol);
        }
        if let Some(max_rank) = report.max_rank {
            archive = archive.with_integer("max_rank", max_rank as u64);
        }
        let archive = match &self.y.values {
            Values::Dense(values) => archive.with_vector("values", &values[..]),
            Values::Compressed(values) => archive.with_train("y", values.train()),
        };
        archive
            .save(path)
            .map_err(|error| Error::Storage(error.to_string()))
    }

    /// Reads what [`Self::save`] wrote.
    ///
    /// # Errors
    /// [`Error::Storage`] if the file is missing, damaged, too large for memory, or holds something
    /// else.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let archive =
            Archive::load_kind(path, KIND).map_err(|error| Error::Storage(error.to_string()))?;
        Self::unpack(archive).map_err(|error| {
            Error::Storage(format!(
                "{} holds no valid solution: {error}",
                path.display()
            ))
        })
    }

    fn unpack(mut archive: Archive<'_>) -> std::result::Result<Self, Box<dyn std::error::Error>> {
        let alpha = archive.number("alpha")?;
        Weights::new(alpha)?;
        let grid = Grid::new(archive.number("t_end")?, archive.integer("steps")?)?;
        let steps = grid.steps();
        let values = if archive.contains("values") {
            let values = archive.take_vector("values")?;
            Error::require(
                values.len() as u64 == steps,
                "the number of values",
                values.len(),
                steps,
            )?;
            Values::Dense(values)
        } else {
            let values = Qtt::from_train(archive.train("y")?)?;
            let bits = grid.bits();
            Error::require(
                values.bits() == bits,
                "the number of cores",
                values.bits(),
                bits,
            )?;
            Values::Compressed(values)
        };
        let report = Report {
            method: archive.text("method")?.parse::<Method>()?,
            seconds: archive.number("seconds")?,
            tol: archive
                .contains("tol")
                .then(|| archive.number("tol"))
                .transpose()?,
            error_estimate: archive.number("error_estimate")?,
            residual: archive.number("residual")?,
            max_abs: archive.number("max_abs")?,
            max_rank: archive
                .contains("max_rank")
                .then(|| archive.integer("max_rank"))
                .transpose()?
                .map(|rank| rank as usize),
            stored_values: values.stored(),
            forcing_evaluations: archive.integer("forcing_evaluations")?,
            warnings: archive
                .text("warnings")?
                .lines()
                .map(str::to_owned)
                .collect(),
        };
        let y = GridFunction {
            grid,
            y0: archive.number("y0")?,
            values,
        };
        Ok(Self {
            y,
            alpha,
            mass: archive.number("mass")?,
            report,
        })
    }
}
