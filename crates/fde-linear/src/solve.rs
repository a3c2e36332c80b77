//! The one entry point: it tries methods until one meets the tolerance.

use std::time::Instant;

use crate::attempt::{Attempt, Effort, Kernels, Outcome};
use crate::equation::Discrete;
use crate::error::THE_FORCING;

use crate::{Equation, Error, Method, Options, Report, Result, Solution};

/// Solves a problem, and checks the result against the discrete equation.
///
/// The cost is that of the [`Method`].
///
/// # Errors
/// If the input is bad ([`Error::is_bad_input`]), the solution overflows, the forcing does not
/// compress and no dense solve can stand in, or the estimated error exceeds the tolerance.
pub fn solve(problem: &(impl Equation + ?Sized), options: &Options) -> Result<Solution> {
    let mut job = Job::new(problem, options, None)?;
    let (None, Some(attainable)) = (options.tol, job.system.attainable_tol()) else {
        return job.run();
    };
    let [finer, coarser] = [1.0, 100.0].map(|slack| options.clone().tol(slack * attainable));
    job.options = &finer;
    let mut outcome = job.run();
    if matches!(outcome, Err(Error::ToleranceNotMet { .. })) {
        job.options = &coarser;
        outcome = job.run();
    }
    let (mut solution, tol) = (outcome?, job.options.working_tol());
    if tol > options.working_tol() {
        solution.report.warnings.push(format!(
            "the first kind magnifies rounding on so many steps, so the tolerance is {tol:.0e}; use \
             fewer steps for more digits"
        ));
    }
    Ok(solution)
}

/// Whether another method might succeed after this error.
pub(crate) fn may_give_way(error: &Error) -> bool {
    matches!(
        error,
        Error::RankLimit { .. } | Error::ToleranceNotMet { .. } | Error::Breakdown(_)
    )
}

/// A checked problem, with the methods to try.
pub(crate) struct Job<'a> {
    started: Instant,
    system: Box<dyn Discrete>,
    options: &'a Options,
    kernels: Option<&'a Kernels>,
    pub methods: Vec<Method>,
}

impl<'a> Job<'a> {
    pub fn new(
        problem: &(impl Equation + ?Sized),
        options: &'a Options,
        kernels: Option<&'a Kernels>,
    ) -> Result<Self> {
        let (started, system) = (Instant::now(), problem.discretise()?.0);
        options.check()?;
        let methods = system.candidates(options.method)?;
        Ok(Self {
            started,
            system,
            options,
            kernels,
            methods,
        })
    }

    pub fn run(&self) -> Result<Solution> {
        let (system, mut warnings) = (&self.system, self.system.warnings());
        let (method, outcome) = self.first_success(&mut warnings)?;
        self.options.reach(1.0)?;
        if outcome.saw_only_zeros {
            warnings.push(format!("the forcing is zero wherever {method} sampled it, and a pulse narrower than T/19000 can be missed; give its times as breakpoints, or use fft"));
        }
        let report = Report {
            method,
            seconds: self.started.elapsed().as_secs_f64(),
            tol: self.options.required_tol(),
            error_estimate: outcome.quality.error_estimate,
            residual: outcome.quality.residual,
            max_abs: outcome.quality.max_abs,
            max_rank: outcome.max_rank,
            stored_values: outcome.components.iter().map(|y| y.values.stored()).sum(),
            forcing_evaluations: outcome.forcing_evaluations,
            warnings,
        };
        Ok(Solution {
            components: outcome.components,
            names: Vec::new(),
            order_and_mass: system.order_and_mass(),
            report,
        })
    }

    /// Makes the kernel of the first method.
    pub fn prepare(&self) -> Result<()> {
        self.system
            .prepare(self.attempt(self.methods[0], Effort::Usual))
    }

    fn attempt(&self, method: Method, effort: Effort) -> Attempt<'a, ()> {
        Attempt {
            system: &(),
            options: self.options,
            method,
            effort,
            kernels: self.kernels,
        }
    }

    /// If every method fails, the first one's error stands.
    fn first_success(&self, warnings: &mut Vec<String>) -> Result<(Method, Outcome)> {
        let first = self.methods[0];
        let error = match self.by(first) {
            Err(error) if may_give_way(&error) => error,
            outcome => return Ok((first, outcome?)),
        };
        let needs_dense = matches!(
            error,
            Error::RankLimit {
                what: THE_FORCING,
                ..
            }
        );
        for &method in self.methods[1..]
            .iter()
            .filter(|method| method.is_dense() || !needs_dense)
        {
            match self.by(method) {
                Ok(outcome) => {
                    let message = error.to_string();
                    let cause = message.split(';').next().unwrap_or_default();
                    warnings.push(format!("{first} gave way to {method}: {cause}"));
                    return Ok((method, outcome));
                }
                Err(
                    last @ (Error::Cancelled | Error::Overflow | Error::ForcingNotFinite { .. }),
                ) => return Err(last),
                Err(_) => {}
            }
        }
        Err(error)
    }

    /// Solves by one method, a second time with more effort if the first misses the tolerance.
    fn by(&self, method: Method) -> Result<Outcome> {
        let (system, options) = (&self.system, self.options);
        // Even a method that promises nothing must not deliver a result without one right digit.
        let tol = options.required_tol().unwrap_or(0.1);
        let efforts: &[Effort] = if method == Method::Fft {
            &[Effort::Usual]
        } else {
            &[Effort::Usual, Effort::Extra]
        };
        if system.error_floor() > tol {
            return Err(Error::ToleranceTooTight {
                floor: system.error_floor(),
                tol,
            });
        }
        let mut estimate = f64::INFINITY;
        for &effort in efforts {
            options.reach(0.0)?;
            match system.attempt(self.attempt(method, effort)) {
                Ok(outcome) if outcome.quality.error_estimate <= tol => return Ok(outcome),
                Ok(outcome) => estimate = estimate.min(outcome.quality.error_estimate),
                // The first miss says more than the failure of the stricter attempt.
                Err(Error::RankLimit { .. } | Error::Breakdown(_)) if effort == Effort::Extra => {}
                Err(error) => return Err(error),
            }
        }
        Err(Error::ToleranceNotMet {
            method,
            estimate,
            tol,
        })
    }
}
