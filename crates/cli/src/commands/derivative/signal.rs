//! Values at increasing times, which need not be even nor start at 0.

use std::ops::RangeInclusive;
use std::path::Path;

use crate::failure::{Failure, Result, refuse};
use crate::output::Sheet;
use crate::points::{Points, envelope};
use crate::samples::SampleArgs;
use crate::table::{Spacing, Table};

pub struct Signal {
    pub times: Vec<f64>,
    pub values: Vec<f64>,
}

impl Signal {
    /// Also returns the spacing, and what was read, for the summary.
    pub fn read(
        path: &Path,
        args: &SampleArgs,
        dt: Option<f64>,
        has_exact_times: bool,
    ) -> Result<(Self, Spacing, String)> {
        if let Some(dt) = dt.filter(|&dt| dt <= 0.0) {
            refuse!("--dt {dt:?} is not positive; give the time from one sample to the next");
        }
        let table = Table::open(path, args.table.decimal, dt.is_none())?;
        let (times, columns) = table.choose(&args.choice())?;
        let origin = table.describe_all(&columns);
        let (times, values, spacing) = match (times, dt) {
            (Some(times), _) => {
                let spacing = table.spacing(times, dt, has_exact_times)?;
                let mut columns = table.into_columns(&[times, columns[0]])?;
                (columns.remove(0), columns.remove(0), spacing)
            }
            (None, Some(dt)) => {
                let values = table.into_values(columns[0])?;
                (multiples(dt, values.len())?, values, Spacing::Even(dt))
            }
            (None, None) => refuse!(
                "{} has no column of times; give --dt, or --time-column",
                table.source(),
            ),
        };
        Ok((Self { times, values }, spacing, origin))
    }

    pub fn steps(&self) -> u64 {
        self.times.len() as u64 - 1
    }

    pub fn interval(&self) -> RangeInclusive<f64> {
        self.times[0]..=self.times[self.times.len() - 1]
    }

    /// The points that a plot needs.
    pub fn outline(&self) -> Vec<(f64, f64)> {
        let indices = envelope(self.times.len(), |index| self.values[index]).into_iter();
        indices.map(|j| (self.times[j], self.values[j])).collect()
    }

    /// The columns `t` and `value`.
    pub fn sheet<'a>(&'a self, points: &'a Points) -> Sheet<'a> {
        match points {
            Points::All => Sheet::new(self.steps() + 1)
                .reals("t", self.times.iter().copied())
                .reals("value", self.values.iter().copied()),
            Points::Indices(indices) => Sheet::new(indices.len() as u64)
                .reals("t", indices.iter().map(|&j| self.times[j as usize]))
                .reals("value", indices.iter().map(|&j| self.values[j as usize])),
            Points::Times(times) => Sheet::new(times.len() as u64)
                .reals("t", times.iter().copied())
                .reals("value", times.iter().map(|&time| self.at_time(time))),
        }
    }

    /// Fails if a point needs a value from one of the `lost` runs of indices.
    pub fn refuse_lost(&self, points: &Points, lost: &[RangeInclusive<u64>]) -> Result<()> {
        let around = |&time: &f64| {
            let before = self.times.partition_point(|&t| t <= time) - 1;
            [before, self.times.partition_point(|&t| t < time)].map(|j| j as u64)
        };
        let needed = match points {
            Points::All => return Ok(()),
            Points::Indices(indices) => indices.clone(),
            Points::Times(times) => times.iter().flat_map(around).collect(),
        };
        let Some(run) = (lost.iter()).find(|run| needed.iter().any(|j| run.contains(j))) else {
            return Ok(());
        };
        Err(Failure::NotDelivered(format!(
            "the noise of the samples leaves no digit of the values from t = {:?} to {:?}; ask for \
             other times, or use fewer samples, further apart",
            self.times[*run.start() as usize],
            self.times[*run.end() as usize],
        )))
    }

    /// The broken line at a time in the interval.
    fn at_time(&self, time: f64) -> f64 {
        let (times, values) = (&self.times, &self.values);
        let next = times.partition_point(|&t| t < time);
        if times[next] == time {
            return values[next];
        }
        let share = (time - times[next - 1]) / (times[next] - times[next - 1]);
        (1.0 - share) * values[next - 1] + share * values[next]
    }
}

/// The first `count` multiples of `dt`, from 0.
fn multiples(dt: f64, count: usize) -> Result<Vec<f64>> {
    if (dt * count as f64).is_infinite() {
        refuse!("--dt {dt:?} makes the times overflow; use a larger unit of time");
    }
    // Three steps of 0.3 should end at 0.9, so the step is taken as a ratio of whole numbers.
    let scales = (0..=15).map(|decimals| 10_f64.powi(decimals));
    let mut ratios =
        (scales.map(|scale| ((dt * scale).round(), scale))).chain([(1.0, dt.recip().round())]);
    let (above, below) = (ratios.find(|(above, below)| above / below == dt)).unwrap_or((dt, 1.0));
    Ok((0..count).map(|j| j as f64 * above / below).collect())
}
