//! Solves `D^0.5 y = −y` on 2^28 steps, and reads the solution without expanding it.

use qvolt::linear::{Error, Options, Problem, solve};

fn main() -> Result<(), Error> {
    let problem = Problem::new(0.5, 10.0, 1 << 28).mass(-1.0).y0(1.0);
    let solution = solve(&problem, &Options::new())?;
    for (t, y) in solution.sample(5)? {
        println!("y({t}) = {y:.12}");
    }
    let report = solution.report();
    println!(
        "{} numbers stored, estimated error {:.1e}",
        report.stored_values, report.error_estimate
    );
    Ok(())
}

#[test]
fn runs() -> Result<(), Error> {
    main()
}
