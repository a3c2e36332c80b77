//! Solutions as `.npz` files.

use std::path::Path;

use qvolt_tt::{Archive, Qtt};

use crate::function::Values;
use crate::{Error, Grid, GridFunction, Method, Report, Result, Solution, Weights};

const KIND: &str = "linear-solution";

type Unpacked<T> = std::result::Result<T, Box<dyn std::error::Error>>;

impl Solution {
    /// Writes the solution and its report to a `.npz` file that NumPy opens as it is. A compressed
    /// solution takes some tens of kilobytes. The file is replaced whole or not at all.
    ///
    /// # Errors
    /// [`Error::Storage`] if the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        (self.to_archive().save(path)).map_err(|error| Error::Storage(error.to_string()))
    }

    /// What [`Self::save`] writes, for the Python package to pickle.
    #[doc(hidden)]
    pub fn to_archive(&self) -> Archive<'_> {
        let report = &self.report;
        let mut archive = Archive::new(KIND)
            .with_number("t_end", self.grid.t_end())
            .with_integer("steps", self.grid.steps())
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
        if let Some((alpha, mass)) = self.order_and_mass {
            archive = archive
                .with_number("alpha", alpha)
                .with_number("mass", mass);
        }
        if !self.names.is_empty() {
            archive = archive.with_text("names", &self.names.join(","));
        }
        for (place, component) in self.components.iter().enumerate() {
            archive = archive.with_number(&field("y0", place), component.y0);
            archive = match &component.values {
                Values::Dense(values) => archive.with_vector(&field("values", place), &values[..]),
                Values::Compressed(values) => {
                    archive.with_train(&field("y", place), values.train())
                }
            };
        }
        archive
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
        Self::from_archive(archive).map_err(|error| {
            Error::Storage(format!(
                "{} holds no valid solution: {error}",
                path.display()
            ))
        })
    }

    /// The reverse of [`Self::to_archive`].
    #[doc(hidden)]
    pub fn from_archive(mut archive: Archive<'_>) -> Unpacked<Self> {
        let mut order_and_mass = None;
        if archive.contains("alpha") {
            Weights::new(archive.number("alpha")?)?;
            order_and_mass = Some((archive.number("alpha")?, archive.number("mass")?));
        }
        let grid = Grid::new(archive.number("t_end")?, archive.integer("steps")?)?;
        let mut components = vec![unpack_component(&mut archive, grid, 0)?];
        while archive.contains(&field("y0", components.len())) {
            components.push(unpack_component(&mut archive, grid, components.len())?);
        }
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
            stored_values: components.iter().map(|y| y.values.stored()).sum(),
            forcing_evaluations: archive.integer("forcing_evaluations")?,
            warnings: archive
                .text("warnings")?
                .lines()
                .map(str::to_owned)
                .collect(),
        };
        let solution = Self {
            components,
            names: Vec::new(),
            order_and_mass,
            report,
        };
        if !archive.contains("names") {
            return Ok(solution);
        }
        let names = archive.text("names")?.split(',').map(Into::into).collect();
        Ok(solution.with_names(names)?)
    }
}

fn unpack_component(archive: &mut Archive<'_>, grid: Grid, place: usize) -> Unpacked<GridFunction> {
    let steps = grid.steps();
    let values = if archive.contains(&field("values", place)) {
        let values = archive.take_vector(&field("values", place))?;
        Error::require(
            values.len() as u64 == steps,
            "the number of values",
            values.len(),
            steps,
        )?;
        Values::Dense(values)
    } else {
        let values = Qtt::from_train(archive.train(&field("y", place))?)?;
        let bits = grid.bits();
        Error::require(
            values.bits() == bits,
            "the number of cores",
            values.bits(),
            bits,
        )?;
        Values::Compressed(values)
    };
    Ok(GridFunction {
        grid,
        y0: archive.number(&field("y0", place))?,
        values,
    })
}

/// `name` for the first component, and `name_2`, `name_3`, … for the others.
fn field(name: &str, place: usize) -> String {
    if place == 0 {
        name.into()
    } else {
        format!("{name}_{}", place + 1)
    }
}
