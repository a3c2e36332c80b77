//! Runs the tasks of a pass on all cores, each with scratch space that lasts.

use std::sync::{Mutex, PoisonError};

use num_complex::Complex64;

/// The fewest points that repay waking another thread.
const POINTS_PER_WORKER: usize = 1 << 13;

/// Memory of one worker. Its contents mean nothing between tasks.
#[derive(Default)]
pub(super) struct Scratch(Vec<Complex64>);

impl Scratch {
    pub(super) fn take(&mut self, len: usize) -> &mut [Complex64] {
        if self.0.len() < len + ALIGNMENT_SLACK {
            self.0 = Vec::new();
            self.0 = vec![Complex64::ZERO; len + ALIGNMENT_SLACK];
        }
        &mut aligned(&mut self.0)[..len]
    }
}

/// The most points that [`aligned`] drops.
pub(super) const ALIGNMENT_SLACK: usize = 3;

/// The part of `points` that starts on a cache line.
pub(super) fn aligned(points: &mut [Complex64]) -> &mut [Complex64] {
    let offset = points.as_ptr().align_offset(64).min(ALIGNMENT_SLACK);
    &mut points[offset..]
}

/// How many workers a transform of this size can use. Small ones never start the thread pool.
pub(super) fn worker_count(points: usize) -> usize {
    match points / POINTS_PER_WORKER {
        0 | 1 => 1,
        useful => useful.min(rayon::current_num_threads()),
    }
}

/// Runs every task. The calling thread is one of the workers.
pub(super) fn run<Task>(
    workers: &mut [Scratch],
    tasks: impl Iterator<Item = Task> + Send,
    work: impl Fn(Task, &mut Scratch) + Sync,
) {
    let tasks = Mutex::new(tasks);
    let next = || tasks.lock().unwrap_or_else(PoisonError::into_inner).next();
    let drain = &|scratch: &mut Scratch| {
        while let Some(task) = next() {
            work(task, scratch);
        }
    };
    let (own, others) = workers.split_at_mut(1);
    if others.is_empty() {
        return drain(&mut own[0]);
    }
    rayon::in_place_scope(|scope| {
        for scratch in others {
            scope.spawn(move |_| drain(scratch));
        }
        drain(&mut own[0]);
    });
}
