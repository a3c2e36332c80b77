//! A column of times as a grid.

use super::times::{Fit, fit};
use super::{Start, Table};
use crate::failure::{Result, refuse, warn};

const IGNORE: &str = "or ignore the times with --time-column none";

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

    /// How the times in `column` are spaced, which must be by `dt` if that is given.
    pub fn spacing(&self, column: usize, dt: Option<f64>) -> Result<Spacing> {
        let times = self.increasing(column)?;
        let (first, last, steps) = (times[0], times[times.len() - 1], (times.len() - 1) as f64);
        match (fit(times, dt.map(|dt| first + steps * dt)), dt) {
            (Fit::Off { .. }, None) => return Ok(Spacing::Uneven),
            (Fit::Off { row, expected }, Some(dt)) => refuse!(
                "{}: t = {:?} where --dt {dt:?} gives {expected:?}; leave out --dt, {IGNORE}",
                self.place(column, row),
                times[row],
            ),
            (Fit::Rounded, None) => self.warn_of_rounding(last, "--dt"),
            _ => {}
        }
        Ok(Spacing::Even(dt.unwrap_or((last - first) / steps)))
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

    fn warn_of_rounding(&self, last: f64, flag: &str) {
        warn(format_args!(
            "the times in {} are rounded, and count as an even grid; if the last, {last:?}, is \
             rounded too, give {flag}",
            self.source,
        ));
    }
}
