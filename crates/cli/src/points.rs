//! The points at which a solution is printed.

use std::ops::RangeInclusive;

use qvolt_fde_linear::{Grid, GridFunction};

use crate::failure::{Result, refuse};
use crate::numbers::{count, real};
use crate::output::{Output, Sheet};

/// Samples are held in memory; `--all` is not.
pub const MAX_SAMPLES: u64 = 1 << 24;
/// About two for each pixel of a plot's width.
pub const PLOT_SAMPLES: usize = 4097;
const CHUNK: usize = 1 << 16;

/// `count` evenly spread numbers, the last exactly `to`. A single one is `to`.
pub fn between(from: f64, to: f64, count: u64) -> impl Iterator<Item = f64> {
    let gaps = count.saturating_sub(1) as f64;
    (0..count).map(move |k| {
        let k = k as f64;
        // Multiplying first gives the round numbers that a reader expects, unless it overflows.
        let round = (from * (gaps - k) + to * k) / gaps;
        match k {
            _ if k == gaps => to,
            0.0 => from,
            _ if round.is_finite() => round.clamp(from.min(to), from.max(to)),
            _ => from * (1.0 - k / gaps) + to * (k / gaps),
        }
    })
}

/// Tenths of the interval where those are grid points; else eighths, which suit 2^d steps.
pub fn screenful(steps: u64) -> u64 {
    if steps < 10 || steps.is_multiple_of(10) {
        11
    } else {
        9
    }
}

/// Of `count` indices, the ends and those of the lowest and highest value of each run, so that a
/// plot loses no peak.
pub fn envelope(count: usize, value: impl Fn(usize) -> f64) -> Vec<usize> {
    let length = count.div_ceil(PLOT_SAMPLES);
    let extremes = (0..count).step_by(length).flat_map(|start| {
        let run = start..(start + length).min(count);
        let order = |a: &usize, b: &usize| value(*a).total_cmp(&value(*b));
        [run.clone().min_by(order), run.max_by(order)]
    });
    let mut indices: Vec<_> = extremes.flatten().chain([0, count - 1]).collect();
    indices.sort_unstable();
    indices.dedup();
    indices
}

#[derive(clap::Args)]
#[command(next_help_heading = "Points (one of these)")]
#[group(multiple = false)]
pub struct PointArgs {
    /// Grid indices, such as 0,1,2^27; index j is the time after j steps
    #[arg(long, value_name = "J,..", value_delimiter = ',', value_parser = count)]
    #[arg(allow_hyphen_values = true)]
    at_index: Vec<u64>,
    /// Times up to T; values between grid points are interpolated
    #[arg(long, value_name = "T,..", value_delimiter = ',', value_parser = real)]
    #[arg(allow_hyphen_values = true)]
    at_time: Vec<f64>,
    /// This many evenly spread grid points, the last at T [default: a screenful]
    #[arg(long, value_name = "N", value_parser = count, allow_negative_numbers = true)]
    samples: Option<u64>,
    /// Every grid point
    #[arg(long)]
    all: bool,
}

/// Points that are known to lie on the grid's interval.
pub enum Points {
    Indices(Vec<u64>),
    Times(Vec<f64>),
    All,
}

impl PointArgs {
    pub fn is_given(&self) -> bool {
        self.all || self.samples.is_some() || self.is_named()
    }

    pub fn check(&self, grid: Grid, output: &Output) -> Result<Points> {
        self.check_range(grid.steps(), 0.0..=grid.t_end())?;
        let points = self.choose(grid.steps())?;
        match &points {
            Points::Indices(indices) => indices.iter().try_for_each(|&j| output.check_index(j))?,
            // A nearest index is computed as a double, and so is exact as one.
            Points::Times(_) => {}
            Points::All => [grid.steps() - 1, grid.steps()]
                .into_iter()
                .try_for_each(|j| output.check_index(j))?,
        }
        Ok(points)
    }

    /// Whether the points were given one by one.
    pub fn is_named(&self) -> bool {
        self.at_index.len() + self.at_time.len() > 0
    }

    pub fn is_all(&self) -> bool {
        self.all
    }

    /// Refuses indices and times that a solution will not have.
    pub fn check_range(&self, steps: u64, interval: RangeInclusive<f64>) -> Result<()> {
        if let Some(index) = self.at_index.iter().find(|&&index| index > steps) {
            refuse!("--at-index {index} is past the end of the grid; choose from 0 to {steps}");
        }
        if let Some(time) = self.at_time.iter().find(|time| !interval.contains(*time)) {
            let (start, end) = interval.into_inner();
            refuse!("--at-time {time:?} is outside the solution; choose from {start:?} to {end:?}");
        }
        Ok(())
    }

    /// The points of a solution that has no grid, where samples are evenly spread times.
    pub fn choose_times(&self, interval: RangeInclusive<f64>) -> Result<Points> {
        if !self.at_index.is_empty() {
            refuse!("--at-index needs a grid; give --steps, or ask with --at-time");
        }
        let (start, end) = interval.into_inner();
        Ok(match self.choose(10 << 40)? {
            Points::Indices(samples) => {
                let mut times: Vec<_> = between(start, end, samples.len() as u64).collect();
                times.dedup();
                Points::Times(times)
            }
            points => points,
        })
    }

    /// The points among this many steps.
    pub fn choose(&self, steps: u64) -> Result<Points> {
        let points = match self.samples.unwrap_or(screenful(steps)) {
            _ if !self.at_index.is_empty() => Points::Indices(self.at_index.clone()),
            _ if !self.at_time.is_empty() => Points::Times(self.at_time.clone()),
            0 => refuse!("--samples 0 leaves nothing to show; ask for 1 or more"),
            samples if self.all || samples > steps => Points::All,
            samples @ ..=MAX_SAMPLES => Points::Indices(
                Grid::new(1.0, steps)?
                    .sample_indices(samples as usize)
                    .collect(),
            ),
            samples => {
                refuse!("--samples {samples} is too many; ask for 2^24 at most, or use --all")
            }
        };
        Ok(points)
    }
}

impl Points {
    /// The columns `index` and `t`.
    pub fn places(&self, grid: Grid) -> Sheet<'_> {
        let steps = grid.steps();
        match self {
            Self::Indices(indices) => Sheet::new(indices.len() as u64)
                .indices("index", indices.iter().copied())
                .reals("t", indices.iter().map(move |&index| grid.time(index))),
            Self::Times(times) => {
                let nearest = move |time: &f64| {
                    ((time / grid.t_end() * steps as f64).round() as u64).min(steps)
                };
                Sheet::new(times.len() as u64)
                    .indices("index", times.iter().map(nearest))
                    .reals("t", times.iter().copied())
            }
            Self::All => Sheet::new(steps.saturating_add(1))
                .indices("index", 0..=steps)
                .reals("t", (0..=steps).map(move |index| grid.time(index))),
        }
    }

    /// Adds the values of `y` to a sheet.
    pub fn add<'a>(&self, sheet: Sheet<'a>, name: &str, y: &'a GridFunction) -> Result<Sheet<'a>> {
        let values: Result<Vec<_>> = match self {
            Self::Indices(indices) => indices.iter().map(|&j| Ok(y.at_index(j)?)).collect(),
            Self::Times(times) => times.iter().map(|&time| Ok(y.at_time(time)?)).collect(),
            Self::All => return Ok(sheet.chunks(name, y.chunks(CHUNK).map(|chunk| Ok(chunk?.1)))),
        };
        Ok(sheet.reals(name, values?.into_iter()))
    }
}
