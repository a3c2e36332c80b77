//! Volterra equations by `fft` and `qtt`: the best time of each solve, its check included.
//!
//! `QVOLT_BENCH_FULL=1` adds the ratio to one dense scalar solve of 2^28 steps, which needs 10 GiB.
//! `--samples N` times one solve from samples for `benches/peers/volterra.py`, and prints JSON.

use std::time::Instant;

use qvolt::linear::{
    Equation, Forcing, Kernel, Method, Options, Problem, Result, Solution, VolterraProblem, solve,
};

const T_END: f64 = 10.0;

/// The best time of a solve that is repeated for 0.3 s, and its result.
fn time(equation: &impl Equation, options: &Options) -> Result<(f64, Solution)> {
    let (begin, mut best) = (Instant::now(), f64::INFINITY);
    loop {
        let start = Instant::now();
        let solution = solve(equation, options)?;
        best = best.min(start.elapsed().as_secs_f64());
        if begin.elapsed().as_secs_f64() > 0.3 {
            return Ok((best, solution));
        }
    }
}

fn from_samples(steps: u64) -> Result<()> {
    let times = || (0..=steps).map(|j| j as f64 * T_END / steps as f64);
    let kernel = Kernel::samples(times().map(|t| -(-t).exp()).collect());
    let rhs = Forcing::samples(times().map(|_| 1.0).collect());
    let equation = VolterraProblem::second_kind(kernel, rhs, T_END, steps);
    let (seconds, y) = time(&equation, &Options::new().method(Method::Fft))?;
    let errors = times().zip(y.to_vec()?);
    let errors = errors.map(|(t, y)| (y - (-2.0 * t).exp().midpoint(1.0)).abs());
    let error = errors.fold(0.0, f64::max);
    println!(r#"{{"seconds": {seconds:e}, "error": {error:e}}}"#);
    Ok(())
}

/// The name, the equation and its tolerance.
fn cases(steps: u64) -> [(&'static str, VolterraProblem, f64); 4] {
    let second = |kernel, rhs| VolterraProblem::second_kind(kernel, rhs, T_END, steps);
    let tempered = |sign: f64| Kernel::function(move |t| sign * (-t).exp() / t.sqrt());
    let (one, cosine) = (|| Forcing::constant(1.0), Forcing::function(f64::cos));
    let root = Forcing::function(|t| t.sqrt() * t.cos());
    let abel = VolterraProblem::first_kind(tempered(1.0), root, T_END, steps);
    [
        (
            "smooth",
            second(Kernel::function(|t| -(-t).exp()), one()),
            1e-10,
        ),
        ("singular", second(tempered(-1.0), cosine), 1e-10),
        ("growing", second(tempered(1.0), one()), 1e-10),
        ("first kind", abel, 1e-8),
    ]
}

fn main() -> std::result::Result<(), Box<dyn std::error::Error>> {
    if let Some(steps) = std::env::args()
        .skip_while(|word| word != "--samples")
        .nth(1)
    {
        return Ok(from_samples(steps.parse()?)?);
    }
    let options = |method| Options::new().method(method);
    let mut dense_scalar = None;
    if std::env::var_os("QVOLT_BENCH_FULL").is_some() {
        let problem = Problem::new(0.5, T_END, 1 << 28).mass(-1.0).y0(1.0);
        dense_scalar = Some(time(&problem, &options(Method::Fft))?.0);
    }
    for bits in [18, 20, 22, 28, 40] {
        for (name, equation, tol) in cases(1 << bits) {
            if bits > 28 && name == "first kind" {
                continue;
            }
            let (seconds, y) = time(&equation, &options(Method::Qtt).tol(tol))?;
            let rank = y.report().max_rank.unwrap_or(0);
            print!("2^{bits} {name:10}  qtt {seconds:.3} s, rank {rank}");
            if bits <= 22 {
                let (seconds, dense) = time(&equation, &options(Method::Fft).tol(tol))?;
                let pairs = y.to_vec()?.into_iter().zip(dense.to_vec()?);
                let gap = pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
                let gap = gap / dense.report().max_abs;
                print!("  fft {seconds:.3} s  difference {gap:.0e}");
            }
            if let (28, Some(dense)) = (bits, dense_scalar) {
                print!("  {:.0} times faster than {dense:.1} s", dense / seconds);
            }
            println!();
        }
    }
    Ok(())
}
