//! One matrix, many forcings.

use std::fmt;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use crate::attempt::Kernels;
use crate::solve::{Job, may_give_way};
use crate::{Error, Forcing, Method, Options, Problem, Result, Solution};

/// Longer dense solves run one at a time: each uses all the cores, and counts on the free memory.
const MOST_STEPS_SIDE_BY_SIDE: u64 = 1 << 18;

/// A problem whose matrix has been inverted, to be solved for many forcings.
///
/// It keeps the resolvent kernel: a few thousand numbers for the QTT methods, and one for each step
/// for the dense ones. A solve then costs the forcing, one convolution and the check, and gives
/// what [`solve`](crate::solve()) gives. It can be shared between threads. For an order of 1 or
/// more, or with tempering, nothing is kept.
///
/// ```
/// use qvolt_fde_linear::{Factorization, Forcing, Options, Problem};
///
/// let problem = Problem::new(0.5, 10.0, 1 << 28).mass(-1.0);
/// let factorization = Factorization::new(&problem, &Options::new())?;
/// let forcings = [1.0, 2.0, 4.0].map(|rate| Forcing::function(move |t| (rate * t).sin()));
/// for solution in factorization.solve_all(&forcings) {
///     assert!(solution?.report().error_estimate < 1e-10);
/// }
/// # Ok::<(), qvolt_fde_linear::Error>(())
/// ```
pub struct Factorization {
    problem: Problem,
    options: Options,
    kernels: Kernels,
}

impl Factorization {
    /// Keeps everything of `problem` but its forcing.
    ///
    /// # Errors
    /// As [`solve`](crate::solve()).
    pub fn new(problem: &Problem, options: &Options) -> Result<Self> {
        let problem = problem.clone().forcing(Forcing::function(|_| 0.0));
        let kernels = Kernels::default();
        let prepared = Job::new(&problem, options, Some(&kernels))?.prepare();
        match prepared {
            Err(error) if options.method != Method::Auto || !may_give_way(&error) => Err(error),
            _ => Ok(Self {
                problem,
                options: options.clone(),
                kernels,
            }),
        }
    }

    /// The solution for one forcing.
    ///
    /// # Errors
    /// As [`solve`](crate::solve()).
    pub fn solve(&self, forcing: &Forcing) -> Result<Solution> {
        self.job(forcing, &self.options)?.run()
    }

    /// The outcome for each forcing, in order, computed on all the cores. The progress callback
    /// sees the fraction of the forcings that are done.
    pub fn solve_all(&self, forcings: &[Forcing]) -> Vec<Result<Solution>> {
        let (silent, done, cancelled) = (
            self.options.silent(),
            AtomicUsize::new(0),
            AtomicBool::new(false),
        );
        let start = |forcing| {
            if cancelled.load(Relaxed) {
                Err(Error::Cancelled)
            } else {
                self.job(forcing, &silent)
            }
        };
        let finish = |outcome| {
            let fraction = (done.fetch_add(1, Relaxed) + 1) as f64 / forcings.len() as f64;
            if !cancelled.load(Relaxed) && self.options.reach(fraction).is_err() {
                cancelled.store(true, Relaxed);
            }
            outcome
        };
        let is_light =
            |method: &Method| !method.is_dense() || self.problem.steps <= MOST_STEPS_SIDE_BY_SIDE;
        let side_by_side = |forcing| match start(forcing) {
            Ok(mut job) => {
                let all = job.methods.len();
                job.methods
                    .truncate(job.methods.iter().copied().take_while(is_light).count());
                let is_cut_short = job.methods.len() < all;
                let outcome = (!job.methods.is_empty()).then(|| job.run());
                outcome
                    .filter(|outcome| !(is_cut_short && outcome.as_ref().is_err_and(may_give_way)))
            }
            Err(error) => Some(Err(error)),
        };
        let first_pass: Vec<_> = forcings
            .par_iter()
            .map(|forcing| side_by_side(forcing).map(finish))
            .collect();
        let alone = |forcing| finish(start(forcing).and_then(|job| job.run()));
        let outcomes = first_pass.into_iter().zip(forcings);
        outcomes
            .map(|(outcome, forcing)| outcome.unwrap_or_else(|| alone(forcing)))
            .collect()
    }

    fn job<'a>(&'a self, forcing: &Forcing, options: &'a Options) -> Result<Job<'a>> {
        Job::new(
            &self.problem.clone().forcing(forcing.clone()),
            options,
            Some(&self.kernels),
        )
    }
}

impl fmt::Debug for Factorization {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = out.debug_struct("Factorization");
        fields
            .field("problem", &self.problem)
            .field("options", &self.options);
        fields.finish_non_exhaustive()
    }
}
