//! A solve that holds the GIL, for functions written in Python.
//!
//! Taking the GIL anew for each call would cost a whole switch interval whenever another thread is
//! busy. The steppers call their functions from this thread alone, so keeping it is safe.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use qvolt_fde_nonlinear::{self as nonlinear, Options, Problem, Solution};

use crate::job::PATIENCE;

/// How long an exit waits for solves to reach their next pause.
const LONGEST_WAIT: Duration = Duration::from_secs(2);

static RUNNING: AtomicUsize = AtomicUsize::new(0);
/// The thread that runs the exit handlers, and since when.
static EXIT: OnceLock<(ThreadId, Instant)> = OnceLock::new();

/// The outer error is that of a signal.
pub fn solve(problem: &Problem, options: Options) -> PyResult<nonlinear::Result<Solution>> {
    let signal = Arc::new(OnceLock::new());
    let (raised, last_pause) = (signal.clone(), Mutex::new(Instant::now()));
    let watch = move |_| {
        let mut last_pause = last_pause.lock().unwrap_or_else(PoisonError::into_inner);
        if last_pause.elapsed() > PATIENCE {
            if let Err(error) = Python::attach(pause) {
                _ = raised.set(error);
                return ControlFlow::Break(());
            }
            *last_pause = Instant::now();
        }
        ControlFlow::Continue(())
    };
    RUNNING.fetch_add(1, Ordering::Relaxed);
    let outcome = nonlinear::solve(problem, &options.progress(watch));
    RUNNING.fetch_sub(1, Ordering::Relaxed);
    Arc::into_inner(signal)
        .and_then(OnceLock::into_inner)
        .map_or(Ok(outcome), Err)
}

/// A compiled callback lets neither other threads nor signals in.
fn pause(py: Python<'_>) -> PyResult<()> {
    py.detach(|| {
        if let Some(&(exiting, began)) = EXIT.get()
            && exiting != thread::current().id()
        {
            // Not for ever, since another exit handler may be waiting for this thread.
            RUNNING.fetch_sub(1, Ordering::Relaxed);
            thread::sleep((2 * LONGEST_WAIT).saturating_sub(began.elapsed()));
            RUNNING.fetch_add(1, Ordering::Relaxed);
        }
    });
    py.check_signals()
}

/// For `atexit`. Python ends a daemon thread by unwinding it, which aborts the process in Rust code.
#[pyfunction]
pub fn park_solves(py: Python<'_>) {
    let began = Instant::now();
    _ = EXIT.set((thread::current().id(), began));
    while RUNNING.load(Ordering::Relaxed) > 0 && began.elapsed() < LONGEST_WAIT {
        py.detach(|| thread::sleep(Duration::from_millis(1)));
    }
}
