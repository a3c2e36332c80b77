//! One matrix, many forcings.

use std::ops::ControlFlow;

use qvolt::linear::{Error, Factorization, Forcing, Method, Options, Problem};

use crate::solved;

fn forcings() -> Vec<Forcing> {
    vec![
        // With this one the solution is at rest.
        Forcing::constant(2.0),
        Forcing::constant(0.0),
        Forcing::function(f64::cos),
        Forcing::function(|t| f64::from(t > 0.3)),
    ]
}

#[test]
fn a_factorization_gives_what_solve_gives() {
    let problem = Problem::new(0.6, 2.0, 5000).mass(-2.0).y0(1.0);
    for &method in Method::ALL {
        let factorization = Factorization::new(&problem, &Options::new().method(method)).unwrap();
        for (forcing, together) in forcings()
            .into_iter()
            .zip(factorization.solve_all(&forcings()))
        {
            let expected = solved(&problem.clone().forcing(forcing.clone()), method);
            for found in [together, factorization.solve(&forcing)] {
                assert_eq!(
                    found.unwrap().to_vec().unwrap(),
                    expected.to_vec().unwrap(),
                    "{method}"
                );
            }
        }
    }
}

#[test]
fn each_forcing_has_its_own_outcome() {
    let problem = Problem::new(0.5, 1.0, 1 << 19).mass(-1.0);
    let outcomes = Factorization::new(&problem, &Options::new().max_rank(30))
        .unwrap()
        .solve_all(&[
            Forcing::function(|t| ((t * 1e7).sin() * 4e7).fract()),
            Forcing::function(|t| (0.5 - t).ln()),
            Forcing::function(f64::sin),
        ]);
    let method = |i: usize| outcomes[i].as_ref().unwrap().report().method;
    assert_eq!((method(0), method(2)), (Method::Fft, Method::QttSymbol));
    assert!(matches!(outcomes[1], Err(Error::ForcingNotFinite { .. })));
}

#[test]
fn a_batch_can_be_cancelled_and_a_huge_matrix_is_refused() {
    let stop = Options::new().progress(|_| ControlFlow::Break(()));
    let problem = Problem::new(0.5, 1.0, 1 << 50).mass(-1.0).y0(1.0);
    let outcomes = Factorization::new(&problem, &stop)
        .unwrap()
        .solve_all(&vec![Forcing::constant(3.0); 1000]);
    assert!(
        outcomes
            .iter()
            .any(|outcome| matches!(outcome, Err(Error::Cancelled)))
    );
    let dense = Factorization::new(&problem, &Options::new().method(Method::Fft));
    assert!(matches!(dense, Err(Error::OutOfMemory { .. })));
}
