//! Error against time for the main methods, as JSON for `benches/peers/adaptive.py`:
//! `adaptive [relaxation | brusselator | long | history]`.

use qvolt_fde_nonlinear::{History, Method, Options, Problem, Solution, solve};
use qvolt_special::mittag_leffler;

/// The solution, and the shortest time of the runs that fit in a twentieth of a second.
fn timed(problem: &Problem, options: &Options) -> Option<(Solution, f64)> {
    let solution = solve(problem, options).ok()?;
    let first = solution.report().seconds;
    let again = (0..(0.05 / first) as usize).filter_map(|_| solve(problem, options).ok());
    let seconds = again.fold(first, |best, run| best.min(run.report().seconds));
    Some((solution, seconds))
}

type Run = (&'static str, Options);

fn rows(problem: &Problem, runs: Vec<Run>, error: impl Fn(&Solution) -> f64) -> Vec<String> {
    let row = |(name, options): Run| {
        let (solution, seconds) = timed(problem, &options)?;
        let (steps, error) = (solution.report().work.steps, error(&solution));
        Some(format!(
            r#"{{"method": "{name}", "steps": {steps}, "seconds": {seconds:e}, "error": {error:e}}}"#
        ))
    };
    runs.into_iter().filter_map(row).collect()
}

/// The adaptive method at falling tolerances, and these methods at `2^(k/2)` steps.
fn ladder(methods: &[Method], half_bits: impl Iterator<Item = u32> + Clone) -> Vec<Run> {
    let adaptive = [("adaptive", true), ("adaptive, one pass", false)].map(|(name, checks)| {
        (4..=12).map(move |k| (name, Options::new().tol(10f64.powi(-k)).check_error(checks)))
    });
    let fixed = methods.iter().flat_map(|&method| {
        let counts = half_bits
            .clone()
            .map(|k| (f64::from(k) / 2.0).exp2() as u64);
        counts.map(move |steps| (method.name(), Options::new().method(method).steps(steps)))
    });
    adaptive.into_iter().flatten().chain(fixed).collect()
}

fn decay(t_end: f64) -> Problem {
    Problem::scalar(0.5, 1.0, t_end, |_, y| -y)
}

fn decay_error(t: f64, y: f64) -> f64 {
    (y - mittag_leffler(0.5, 1.0, -t.sqrt()).expect("it is finite")).abs()
}

/// At 400 even times, and 10 in each of 30 decades before the end.
fn worst_decay_error(solution: &Solution) -> f64 {
    let end = solution.times()[solution.times().len() - 1];
    let even = (1..=400).map(|k| end * (f64::from(k) / 400.0));
    let times = even.chain((1..=300).map(|k| end * 10f64.powf(-0.1 * f64::from(k))));
    let error = |t| decay_error(t, solution.at_time(t).expect("it is within the run")[0]);
    times.map(error).fold(0.0, f64::max)
}

fn relaxation() -> Vec<String> {
    use Method::*;
    let runs = ladder(&[Trapezoid, Pece, Bdf2, Bdf5], (16..=36).step_by(4));
    rows(&decay(10.0), runs, worst_decay_error)
}

fn brusselator() -> Vec<String> {
    use Method::*;
    let problem = Problem::system(&[1.3, 0.8], &[1.2, 2.8], 220.0, |_, y, out| {
        let reaction = y[0] * y[0] * y[1];
        (out[0], out[1]) = (1.0 - 4.0 * y[0] + reaction, 3.0 * y[0] - reaction);
    });
    let runs = ladder(&[Trapezoid, Pece, Pc3, Bdf4, Bdf5, Bdf6], 25..=34);
    // Guglielmi and Hairer (2025), to ten decimals.
    let error = |y: &[f64]| {
        (y[0] - 1.009_768_417_1)
            .abs()
            .max((y[1] - 2.158_126_403_1).abs())
    };
    rows(&problem.dy0(&[1.0, 0.0]), runs, |solution| {
        error(solution.last())
    })
}

fn long() -> Vec<String> {
    let runs = [("tol 1e-8", 1e-8), ("tol 1e-11", 1e-11)];
    let runs = runs.map(|(name, tol)| (name, Options::new().tol(tol)));
    rows(&decay(1e9), runs.into(), worst_decay_error)
}

fn history() -> Vec<String> {
    let exponential = History::exponential(1e-12);
    let runs = [
        ("fft", History::Fft, 1 << 22),
        ("exponential", exponential, 1 << 22),
        ("exponential", exponential, 100_000_000),
    ];
    let sampled = Options::new().output_times(&[]);
    let runs =
        runs.map(|(name, history, steps)| (name, sampled.clone().steps(steps).history(history)));
    rows(&decay(10.0), runs.into(), |solution| {
        decay_error(10.0, solution.last()[0])
    })
}

fn main() {
    let wanted = Vec::from_iter(
        std::env::args()
            .skip(1)
            .filter(|word| !word.starts_with('-')),
    );
    let parts = [
        ("relaxation", relaxation as fn() -> _),
        ("brusselator", brusselator),
        ("long", long),
        ("history", history),
    ];
    let chosen = parts
        .iter()
        .filter(|(name, _)| wanted.is_empty() || wanted.contains(&name.to_string()));
    let lists = chosen.map(|(name, part)| format!("\"{name}\": [\n{}\n]", part().join(",\n")));
    println!("{{{}}}", Vec::from_iter(lists).join(",\n"));
}
