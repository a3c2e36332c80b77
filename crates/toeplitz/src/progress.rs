//! Turns units of work into a fraction for the caller's callback.

use std::ops::ControlFlow;

use crate::{Error, Result};

/// The least move of the fraction that is worth a call.
const RESOLUTION: f64 = 1e-4;

/// A fraction that never falls, even when more work turns up. The unit is one entry transformed.
pub(crate) struct Progress<'a> {
    callback: Option<&'a mut dyn FnMut(f64) -> ControlFlow<()>>,
    remaining: f64,
    fraction: f64,
    unreported: f64,
}

impl<'a> Progress<'a> {
    pub(crate) fn new(callback: Option<&'a mut dyn FnMut(f64) -> ControlFlow<()>>) -> Self {
        Self {
            callback,
            remaining: 0.0,
            fraction: 0.0,
            unreported: 0.0,
        }
    }

    /// Announces work to come.
    pub(crate) fn expect(&mut self, work: f64) {
        self.remaining += work;
    }

    /// Records work done.
    pub(crate) fn advance(&mut self, work: usize) -> Result<()> {
        let work = work as f64;
        // The slack keeps the end of the bar for work that is not announced yet.
        let share = work / (1.05 * self.remaining.max(work));
        self.fraction += (1.0 - self.fraction) * share;
        self.remaining = (self.remaining - work).max(0.0);
        self.unreported += share;
        if self.unreported < RESOLUTION {
            return Ok(());
        }
        self.unreported = 0.0;
        self.report(self.fraction)
    }

    pub(crate) fn report(&mut self, fraction: f64) -> Result<()> {
        match self.callback.as_mut().map(|callback| callback(fraction)) {
            Some(ControlFlow::Break(())) => Err(Error::Cancelled),
            _ => Ok(()),
        }
    }
}
