//! Turns the many small requests of an adaptive quadrature into a few large ones.
//!
//! A rehearsal answers each new request with zeros, which every rule accepts, and notes it. One call
//! of the kernel then fetches all that were noted, and the next rehearsal gets one level deeper.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::forcing::Batch;

/// Each can double the values, so a step that needs more asks for its own.
const MOST_REHEARSALS: usize = 5;

#[derive(Default)]
struct Store {
    /// Where each request starts, by its first and last lag and its length.
    places: HashMap<(u64, u64, usize), usize>,
    lags: Vec<f64>,
    /// Those of the lags that are fetched.
    values: Vec<f64>,
    is_final: bool,
    misses: u64,
}

#[derive(Clone)]
pub(super) struct ReadAhead {
    source: Batch,
    store: Arc<Mutex<Store>>,
}

impl ReadAhead {
    pub fn new(source: Batch) -> Self {
        let store = Arc::default();
        Self { source, store }
    }

    fn store(&self) -> MutexGuard<'_, Store> {
        self.store.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The stand-in for the kernel.
    pub fn kernel(&self) -> Batch {
        let ahead = self.clone();
        Arc::new(move |lags, values| ahead.answer(lags, values))
    }

    fn answer(&self, lags: &[f64], values: &mut [f64]) {
        let store = &mut *self.store();
        let len = lags.len();
        let key = (lags[0].to_bits(), lags[len - 1].to_bits(), len);
        let place = *store.places.entry(key).or_insert_with(|| {
            store.lags.extend(lags);
            store.lags.len() - len
        });
        match store.values.get(place..place + len) {
            Some(fetched) if store.lags[place..place + len] == *lags => {
                values.copy_from_slice(fetched);
            }
            _ if store.is_final => (self.source)(lags, values),
            _ => {
                values.fill(0.0);
                store.misses += 1;
            }
        }
    }

    /// Fetches what `integrate` asks of [`Self::kernel`] on these steps.
    pub fn rehearse(&self, mut steps: Vec<u64>, integrate: impl Fn(u64)) {
        for _ in 0..MOST_REHEARSALS {
            steps.retain(|&p| {
                let before = self.store().misses;
                integrate(p);
                self.store().misses > before
            });
            let Store { lags, values, .. } = &mut *self.store();
            let fetched = values.len();
            if fetched == lags.len() {
                break;
            }
            values.resize(lags.len(), 0.0);
            (self.source)(&lags[fetched..], &mut values[fetched..]);
        }
        self.store().is_final = true;
    }
}
