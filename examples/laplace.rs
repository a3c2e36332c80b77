//! Compares the Laplace transform of the solution of `D^0.8 y = −y + t^0.75` with its closed form
//! (Roberts, Savostyanov and Tyrtyshnikov, 2014, section 5.3).

use qvolt::linear::{Error, Forcing, Options, Problem, solve};

/// `Γ(1.75)`.
const GAMMA: f64 = 0.919_062_526_848_883_2;

fn main() -> Result<(), Error> {
    let forcing = Forcing::function(|t| t.powf(0.75));
    let problem = Problem::new(0.8, 1e3, 1 << 40)
        .mass(-1.0)
        .y0(1.0)
        .forcing(forcing);
    let solution = solve(&problem, &Options::new())?;
    for s in [0.05_f64, 0.3, 1.0] {
        let exact = (s.powf(-0.2) + GAMMA * s.powf(-1.75)) / (s.powf(0.8) + 1.0);
        let found = solution.laplace(s)?;
        println!("Y({s}) = {found:.9}, exactly {exact:.9}");
        assert!((found / exact - 1.0).abs() < 1e-8);
    }
    Ok(())
}

#[test]
fn runs() -> Result<(), Error> {
    main()
}
