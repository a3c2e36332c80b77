//! One case, measured in a process of its own.
//!
//! So its peak memory owes nothing to other cases, and a crash costs only its row. The child is
//! this program with the same arguments and `--case`; it answers with a line of JSON.

use std::io::{self, Write};
use std::process::{Command, Stdio};
use std::str::FromStr;
use std::time::Instant;

use qvolt_fde_linear::{self as linear, Error, Forcing, Grid, Method, Options, Problem, Solution};
use serde_json::{Value, json};

use super::Args;
use crate::failure::{Failure, Result};

/// A reference is solved to the first of these that it meets, or else to the default.
const REFERENCE_TOLS: [f64; 2] = [1e-13, 1e-12];
const EVEN_PROBES: usize = 257;

#[derive(Clone, Copy)]
pub struct Case {
    pub method: Method,
    pub alpha: f64,
    pub mass: f64,
    pub steps: u64,
    /// Whether it is solved for its values alone, and as accurately as can be.
    pub is_reference: bool,
}

#[derive(Clone)]
pub struct Measurement {
    /// The method that delivered.
    pub method: Method,
    /// The time of the fastest run.
    pub seconds: f64,
    pub runs: u64,
    /// The peak resident bytes before the first solve, and after it.
    pub memory: Option<(f64, f64)>,
    pub rank: Option<u64>,
    /// The solution at the [`probes`].
    pub values: Vec<f64>,
    pub max_abs: f64,
}

/// Why a case has no measurement.
pub enum Miss {
    DoesNotFit(String),
    Failed(String),
}

pub type Outcome = std::result::Result<Measurement, Miss>;

impl FromStr for Case {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let mut words = text.split(' ');
        let mut parse = || {
            Some(Self {
                method: words.next()?.parse().ok()?,
                alpha: words.next()?.parse().ok()?,
                mass: words.next()?.parse().ok()?,
                steps: words.next()?.parse().ok()?,
                is_reference: words.next()?.parse().ok()?,
            })
        };
        parse().ok_or("this flag is internal; leave it out")
    }
}

impl Case {
    /// Starts the child and waits for its answer.
    pub fn run(self) -> Result<Outcome> {
        let flag = format!(
            "--case={} {:?} {:?} {} {}",
            self.method, self.alpha, self.mass, self.steps, self.is_reference
        );
        let child = std::env::current_exe().and_then(|program| {
            (Command::new(program).args(["bench", &flag]))
                .args(std::env::args_os().skip(2))
                .stdin(Stdio::null())
                .output()
        });
        let child = child.map_err(|error| {
            Failure::NotDelivered(format!(
                "qvolt could not start itself to measure a case: {error}; check that its file is \
                 still in place"
            ))
        })?;
        let answer: Value = serde_json::from_slice(&child.stdout).unwrap_or_default();
        Ok(read_measurement(&answer).ok_or_else(|| {
            match (answer["cause"].as_str(), answer["fits"].as_bool()) {
                (Some(cause), Some(false)) => Miss::DoesNotFit(cause.into()),
                (Some(cause), _) => Miss::Failed(cause.into()),
                (None, _) => Miss::Failed(format!("the process died ({})", child.status)),
            }
        }))
    }

    /// The child's side of [`Self::run`].
    pub fn serve(self, args: &Args) -> Result<()> {
        let forcing = args.forcing.compile(args.t_end)?;
        let answer = self.measure(args, &forcing).unwrap_or_else(|error| {
            let text = error.to_string();
            let cause = text.rsplit_once("; ").map_or(&*text, |(cause, _)| cause);
            json!({ "cause": cause, "fits": !matches!(error, Error::OutOfMemory { .. }) })
        });
        writeln!(io::stdout(), "{answer}").map_err(|_| Failure::PipeClosed)
    }

    pub fn solve(
        self,
        args: &Args,
        forcing: &Forcing,
        tol: Option<f64>,
    ) -> linear::Result<Solution> {
        let problem = Problem::new(self.alpha, args.t_end, self.steps)
            .mass(self.mass)
            .y0(args.y0)
            .forcing(forcing.clone());
        let options = Options::new().method(self.method);
        linear::solve(&problem, &tol.into_iter().fold(options, Options::tol))
    }

    fn solve_tightly(self, args: &Args, forcing: &Forcing) -> linear::Result<Solution> {
        // The dense result is the same at any tolerance.
        if self.method == Method::Fft {
            return self.solve(args, forcing, None);
        }
        let attempt = |tol| self.solve(args, forcing, Some(tol));
        (REFERENCE_TOLS.into_iter().find_map(|tol| attempt(tol).ok()))
            .map_or_else(|| self.solve(args, forcing, None), Ok)
    }

    fn measure(self, args: &Args, forcing: &Forcing) -> linear::Result<Value> {
        let timed = || {
            let start = Instant::now();
            let solution = if self.is_reference {
                self.solve_tightly(args, forcing)
            } else {
                self.solve(args, forcing, args.tol)
            }?;
            Ok::<_, Error>((start.elapsed().as_secs_f64(), solution))
        };
        let before = peak_resident_bytes();
        let (mut fastest, solution) = timed()?;
        let memory = before.zip(peak_resident_bytes());
        let values = (probes(solution.grid()).into_iter())
            .map(|index| solution.at_index(index))
            .collect::<linear::Result<Vec<_>>>()?;
        let report = solution.report().clone();
        drop(solution);

        let (mut spent, mut runs) = (fastest, 1);
        while spent < args.min_time && !self.is_reference {
            let (seconds, _) = timed()?;
            (fastest, spent, runs) = (fastest.min(seconds), spent + seconds, runs + 1);
        }
        Ok(json!({
            "method": report.method.name(),
            "seconds": fastest,
            "runs": runs,
            "memory": memory,
            "rank": report.max_rank,
            "values": values,
            "max_abs": report.max_abs,
        }))
    }
}

fn read_measurement(answer: &Value) -> Option<Measurement> {
    Some(Measurement {
        method: answer["method"].as_str()?.parse().ok()?,
        seconds: answer["seconds"].as_f64()?,
        runs: answer["runs"].as_u64()?,
        memory: serde_json::from_value(answer["memory"].clone()).ok()?,
        rank: answer["rank"].as_u64(),
        values: serde_json::from_value(answer["values"].clone()).ok()?,
        max_abs: answer["max_abs"].as_f64()?,
    })
}

/// Where solutions are compared: evenly spread, and at both ends and the middle of each dyadic
/// block, since the errors of a train gather at small indices and at the edges of blocks.
fn probes(grid: Grid) -> Vec<u64> {
    let powers = (0..=grid.steps().ilog2()).map(|bit| 1_u64 << bit);
    let dyadic = powers.flat_map(|power| [power, power + 1, power + power / 2]);
    let mut indices = Vec::from_iter(grid.sample_indices(EVEN_PROBES));
    indices.extend(dyadic.filter(|&index| index <= grid.steps()));
    indices
}

/// The most memory that this process has held so far, where the system tells, as Linux does.
fn peak_resident_bytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))?;
    let kibibytes: f64 = line.split_whitespace().next()?.parse().ok()?;
    Some(1024.0 * kibibytes)
}
