//! A column of times as a grid.

use super::times::{Fit, fit, fit_within};
use super::{Start, Table};
use crate::failure::{Result, refuse, warn};

const IGNORE: &str = "or ignore the times with --time-column none";
/// Where uneven times have a rule of their own, only this part of a step is put down to rounding.
const SMALL_OFFSET: f64 = 0.01;
/// Exact times are still doubles, which on a long grid are off by up to this part of a step.
const EXACT_OFFSET: f64 = 1e-7;

#[derive(Clone, Copy)]
pub enum Spacing {
    /// With this step, up to the digits that the times were written with.
    Even(f64),
    Uneven,
}

impl Table {
    /// The end of the even grid from 0 that `column` holds, which must be `t_end` if that is given.
    pub fn grid_end(&self, column: usize, t_end: Option<f64>) -> Result<f64> {
        let (times, source) = (self.increasing(column)?, &self.source);
        let (first, last) = (times[0], times[times.len() - 1]);
        if first != 0.0 {
            let place = self.place(column, 0);
            refuse!("{place}: the times start at {first:?}; start them at 0, {IGNORE}");
        }
        match (fit(times, t_end), t_end) {
            (Fit::Off { .. }, Some(t_end)) if !matches!(fit(times, None), Fit::Off { .. }) => {
                refuse!(
                    "{source} ends at t = {last:?}, but --t-end is {t_end:?}; leave out --t-end"
                )
            }
            (Fit::Off { row, expected }, _) => refuse!(
                "{}: t = {:?} where an even grid has {expected:?}; resample evenly, {IGNORE}",
                self.place(column, row),
                times[row],
            ),
            (Fit::Rounded, None) => self.warn_of_rounding(last, "--t-end"),
            _ => {}
        }
        Ok(t_end.unwrap_or(last))
    }

    /// How the times in `column` are spaced, which must be by `dt` if that is given. `is_exact` says
    /// that they are not rounded.
    pub fn spacing(&self, column: usize, dt: Option<f64>, is_exact: bool) -> Result<Spacing> {
        let (times, source) = (self.increasing(column)?, &self.source);
        let (first, last, steps) = (times[0], times[times.len() - 1], (times.len() - 1) as f64);
        if let Some(dt) = dt {
            if let Fit::Off { row, expected } = fit(times, Some(first + steps * dt)) {
                refuse!(
                    "{}: t = {:?} where --dt {dt:?} gives {expected:?}; leave out --dt, {IGNORE}",
                    self.place(column, row),
                    times[row],
                );
            }
            return Ok(Spacing::Even(dt));
        }
        let even = Spacing::Even((last - first) / steps);
        let share = if is_exact { EXACT_OFFSET } else { SMALL_OFFSET };
        Ok(match fit_within(times, None, share) {
            Fit::Exact => even,
            _ if is_exact => Spacing::Uneven,
            Fit::Rounded => {
                self.warn_of_rounding(last, "--dt; if none is rounded, give --exact-times");
                even
            }
            Fit::Off { .. } => {
                if !matches!(fit(times, None), Fit::Off { .. }) {
                    warn(format_args!(
                        "the times in {source} count as uneven, but may be an even grid that is \
                         coarsely rounded; give --dt if they are, or --exact-times if not"
                    ));
                }
                Spacing::Uneven
            }
        })
    }

    /// Where the start is ignored, `values` needs no number at t = 0, and a table with times needs no
    /// such row.
    pub fn treat_start(&mut self, start: Start, times: Option<usize>, values: usize) -> Result<()> {
        let first = times.map(|times| self.values(times)).transpose()?;
        let is_late = first.is_some_and(|times| times[0] > 0.0);
        let fault = &mut self.contents.columns[values].first_fault;
        match start {
            Start::Needed => {}
            Start::NeededOr(remedy) => *fault = fault.take().map(|text| text + ", or " + remedy),
            Start::Ignored if is_late => self.insert_first_row(),
            Start::Ignored => *fault = None,
        }
        Ok(())
    }

    fn insert_first_row(&mut self) {
        for column in &mut self.contents.columns {
            (column.values.iter_mut()).for_each(|values| values.insert(0, 0.0));
        }
        self.contents.runs.iter_mut().for_each(|run| run.0 += 1);
    }

    /// Two or more times, in order.
    fn increasing(&self, column: usize) -> Result<&[f64]> {
        let times = self.values(column)?;
        if times.len() < 2 {
            refuse!("{} has one row; give a row for each time", self.source);
        }
        if let Some(row) = times.windows(2).position(|pair| pair[1] <= pair[0]) {
            let place = self.place(column, row + 1);
            refuse!("{place}: the time does not increase; correct it, {IGNORE}");
        }
        Ok(times)
    }

    fn place(&self, column: usize, row: usize) -> String {
        let line = self.contents.line_of(row);
        let row = line.map_or(format!("element {row}"), |line| format!("line {line}"));
        format!("{}, column {}, {row}", self.source, self.label(column))
    }

    fn warn_of_rounding(&self, last: f64, remedy: &str) {
        warn(format_args!(
            "the times in {} are rounded, and count as an even grid; if the last, {last:?}, is \
             rounded too, give {remedy}",
            self.source,
        ));
    }
}
