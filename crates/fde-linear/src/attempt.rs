//! One try at a solve, by one method.

use std::any::Any;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use crate::check::Quality;

use crate::system::System;
use crate::{GridFunction, Method, Options, Result};

/// How hard a solver tries.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Effort {
    Usual,
    /// Finer rounding, and Newton steps on an approximate inverse.
    Extra,
}

impl Effort {
    /// Two steps take an error of `1e-4` down to rounding.
    pub fn newton_steps(self) -> usize {
        if self == Self::Extra { 2 } else { 0 }
    }
}

/// What a solver hands back.
pub(crate) struct Outcome {
    pub components: Vec<GridFunction>,
    pub quality: Quality,
    pub forcing_evaluations: u64,
    /// Whether a function was zero at every point that was sampled.
    pub saw_only_zeros: bool,
    pub max_rank: Option<usize>,
}

/// The kernels of one matrix, each in the form of the method that made it.
pub(crate) type Kernels = Mutex<HashMap<(Method, Effort), Arc<dyn Any + Send + Sync>>>;

pub(crate) struct Attempt<'a, S = System> {
    pub system: &'a S,
    pub options: &'a Options,
    /// Never [`Method::Auto`].
    pub method: Method,
    pub effort: Effort,
    /// Where the kernel is kept for other forcings, if it is.
    pub kernels: Option<&'a Kernels>,
}

impl<'a, S> Attempt<'a, S> {
    /// The same attempt on a system.
    pub fn on<Other>(&self, system: &'a Other) -> Attempt<'a, Other> {
        let &Self {
            options,
            method,
            effort,
            kernels,
            ..
        } = self;
        Attempt {
            system,
            options,
            method,
            effort,
            kernels,
        }
    }

    /// The kept kernel, or a new one.
    pub fn kernel<K: Any + Send + Sync>(&self, make: impl FnOnce() -> Result<K>) -> Result<Arc<K>> {
        let Some(kernels) = self.kernels else {
            return make().map(Arc::new);
        };
        // The lock is not held meanwhile: a waiting thread could be one that `make` needs.
        let (key, lock) = ((self.method, self.effort), || {
            kernels.lock().unwrap_or_else(PoisonError::into_inner)
        });
        let kept = lock().get(&key).cloned();
        if let Some(kernel) = kept.and_then(|kernel| kernel.downcast().ok()) {
            return Ok(kernel);
        }
        let kernel = Arc::new(make()?);
        lock().insert(key, kernel.clone());
        Ok(kernel)
    }
}
