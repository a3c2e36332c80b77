//! Solves `y = 1 − ∫ exp(−(t − s))/√(t − s)·y(s) ds` on 2^28 steps. It settles at `1/(1 + √π)`.

use qvolt::linear::{Error, Forcing, Kernel, Options, VolterraProblem, solve};

fn main() -> Result<(), Error> {
    let kernel = Kernel::function(|t| -(-t).exp() / t.sqrt());
    println!("the kernel's exponent is {:?}", kernel.exponent());
    let equation = VolterraProblem::second_kind(kernel, Forcing::constant(1.0), 10.0, 1 << 28);
    let solution = solve(&equation, &Options::new())?;
    for (t, y) in solution.sample(5)? {
        println!("y({t}) = {y:.12}");
    }
    Ok(())
}

#[test]
fn runs() -> Result<(), Error> {
    main()
}
