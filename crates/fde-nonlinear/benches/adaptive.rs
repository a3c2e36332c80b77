//! The adaptive method against the best equal steps, and the exponential history against the FFT.
//!
//! `cargo bench --bench adaptive [-- brusselator | relaxation | history]`

use qvolt_fde_nonlinear::{History, Method, Options, Problem, Solution, solve};

/// The solution, and the shortest time of the runs that fit in a tenth of a second.
fn timed(problem: &Problem, options: &Options) -> Option<(Solution, f64)> {
    let solution = solve(problem, options).ok()?;
    let first = solution.report().seconds;
    let again = (0..(0.1 / first) as usize).filter_map(|_| solve(problem, options).ok());
    let seconds = again.fold(first, |best, run| best.min(run.report().seconds));
    Some((solution, seconds))
}

/// For each method, the first of ever finer runs from which on two in a row reach 1e-8 at the end.
fn brusselator() {
    let f = |_, y: &[f64], out: &mut [f64]| {
        let reaction = y[0] * y[0] * y[1];
        (out[0], out[1]) = (1.0 - 4.0 * y[0] + reaction, 3.0 * y[0] - reaction);
    };
    let problem = Problem::system(&[1.3, 0.8], &[1.2, 2.8], 220.0, f).dy0(&[1.0, 0.0]);
    let error = |y: &[f64]| {
        (y[0] - 1.009_768_417_1)
            .abs()
            .max((y[1] - 2.158_126_403_1).abs())
    };
    let reach = |name: &str, ladder: Vec<(String, Options)>| {
        let reaches =
            |options: &Options| solve(&problem, options).is_ok_and(|s| error(s.last()) <= 1e-8);
        let pair = ladder
            .windows(2)
            .find(|pair| pair.iter().all(|rung| reaches(&rung.1)));
        match pair.and_then(|pair| Some((&pair[0].0, timed(&problem, &pair[0].1)?))) {
            Some((rung, (solution, seconds))) => {
                println!(
                    "{name:<20} {rung:<14} error {:.1e}  {:8.2} ms",
                    error(solution.last()),
                    1e3 * seconds
                );
                seconds
            }
            None => {
                println!(
                    "{name:<20} does not reach 1e-8 within {}",
                    ladder[ladder.len() - 1].0
                );
                f64::INFINITY
            }
        }
    };
    let fixed = [Method::Bdf4, Method::Bdf5, Method::Bdf6, Method::Pc3].map(|method| {
        let counts = (28..=40).map(|k| 2f64.powf(f64::from(k) / 2.0) as u64);
        let rung = |steps| {
            (
                format!("{steps} steps"),
                Options::new().method(method).steps(steps),
            )
        };
        reach(method.name(), counts.map(rung).collect())
    });
    let best = fixed.into_iter().fold(f64::INFINITY, f64::min);
    for (name, checks) in [("adaptive", true), ("adaptive, one pass", false)] {
        let rung = |k| {
            (
                format!("tol 1e-{k}"),
                Options::new().tol(10f64.powi(-k)).check_error(checks),
            )
        };
        let seconds = reach(name, (3..=12).map(rung).collect());
        println!(
            "{:>20} times as fast as the best equal steps",
            (best / seconds).round()
        );
    }
}

fn relaxation() {
    for (t_end, tol) in [(10.0, 1e-8), (10.0, 1e-11), (1e9, 1e-8), (1e9, 1e-11)] {
        let problem = Problem::scalar(0.5, 1.0, t_end, |_, y| -y);
        let (solution, seconds) =
            timed(&problem, &Options::new().tol(tol)).expect("it is solvable");
        let steps = solution.report().work.steps;
        println!(
            "relaxation to {t_end:e}, tol {tol:e}: {steps} steps, {:.2} ms",
            1e3 * seconds
        );
    }
}

fn history() {
    let problem = Problem::scalar(0.5, 1.0, 10.0, |_, y| -y);
    let exponential = History::exponential(1e-12);
    for (steps, history) in [
        (1 << 22, History::Fft),
        (1 << 22, exponential),
        (100_000_000, exponential),
    ] {
        let options = Options::new()
            .steps(steps)
            .history(history)
            .output_times(&[1.0]);
        let (solution, seconds) = timed(&problem, &options).expect("it is solvable");
        let (error, each) = (
            solution.last()[0] - 0.170_577_718_325_97,
            1e9 * seconds / steps as f64,
        );
        println!(
            "{history:?}, {steps} steps: {seconds:.2} s, {each:.0} ns a step, error {error:.1e}"
        );
    }
}

fn main() {
    let wanted: Vec<String> = std::env::args()
        .skip(1)
        .filter(|a| !a.starts_with('-'))
        .collect();
    let parts: [(&str, fn()); 3] = [
        ("relaxation", relaxation),
        ("brusselator", brusselator),
        ("history", history),
    ];
    for (name, part) in parts {
        if wanted.is_empty() || wanted.iter().any(|other| other == name) {
            part();
        }
    }
}
