//! Times `D^0.5 y = −y` on `[0, 10]`, for `benches/peers/ode.py`: `timed_steps METHOD BITS`.
//!
//! It prints, as JSON, the best time of a run of `2^BITS` steps, and `y(10)`.

use std::time::Instant;

use qvolt_fde_nonlinear::{Options, Problem, solve};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args().skip(1);
    let method = arguments.next().ok_or("give a method")?.parse()?;
    let bits = arguments.next().ok_or("give the bits")?.parse()?;
    let problem = Problem::scalar(0.5, 1.0, 10.0, |_, y| -y);
    let options = Options::new()
        .method(method)
        .steps(2u64.saturating_pow(bits));
    let (began, mut best, mut end) = (Instant::now(), f64::INFINITY, 0.0);
    while began.elapsed().as_secs_f64() < 0.3 {
        let run = Instant::now();
        end = solve(&problem, &options)?.last()[0];
        best = best.min(run.elapsed().as_secs_f64());
    }
    println!(r#"{{"seconds": {best:e}, "end": {end:e}}}"#);
    Ok(())
}
