//! Times `D^0.5 y = −y` on `[0, 10]`, for `benches/peers/ode.py`: `timed_steps METHOD BITS…`.
//!
//! For each run of `2^BITS` steps it prints the bits, the best time in seconds, and `y(10)`.

use std::time::Instant;

use qvolt_fde_nonlinear::{Options, Problem, solve};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args().skip(1);
    let method = arguments.next().ok_or("give a method")?.parse()?;
    let problem = Problem::scalar(0.5, 1.0, 10.0, |_, y| -y);
    for bits in arguments {
        let options = Options::new()
            .method(method)
            .steps(2u64.saturating_pow(bits.parse()?));
        let (began, mut best, mut end) = (Instant::now(), f64::INFINITY, 0.0);
        while began.elapsed().as_secs_f64() < 0.3 {
            let run = Instant::now();
            end = solve(&problem, &options)?.last()[0];
            best = best.min(run.elapsed().as_secs_f64());
        }
        println!("{bits} {best} {end}");
    }
    Ok(())
}
