use qvolt_fde_pde::{Boundary, Method, Options, Problem, Thinning, solve};

use crate::{derivative, error};

/// `u = (1 + x^power)·cos t` on `[0, 2] × [0, 1.5]`, at speed 3.
fn inflow(alpha: f64, power: f64) -> (Problem, impl Fn(f64, f64) -> f64 + Copy) {
    let exact = move |x: f64, t: f64| (1.0 + x.powf(power)) * t.cos();
    let problem = Problem::advection(alpha, 3.0, 2.0, 1.5)
        .initial(move |x| exact(x, 0.0))
        .left(Boundary::function(f64::cos))
        .forcing(move |x, t| 3.0 * derivative(alpha, power, x) * t.cos() - exact(x, 0.0) * t.sin());
    (problem, exact)
}

#[test]
fn the_orders_are_two_less_alpha_in_space_and_two_in_time() {
    for alpha in [0.3, 0.5, 0.8] {
        let (problem, exact) = inflow(alpha, 2.0);
        let thinned = |m: usize| {
            [
                Method::EqualHeight(Thinning::new().mesh_tol(1.0 / m as f64)),
                Method::EqualArea(Thinning::new().mesh_tol(4.0 / m as f64)),
            ]
        };
        for k in 0..3 {
            let error = |m: usize| {
                let method = thinned(m).get(k).copied().unwrap_or(Method::Uniform);
                error(
                    &solve(&problem, &Options::new(m, m as u64).method(method)).unwrap(),
                    exact,
                )
            };
            let order = (error(200) / error(400)).log2();
            assert!(
                (order - 2.0 + alpha).abs() < 0.25,
                "mesh {k} at {alpha}: {order}"
            );
        }
        // The L1 formula is exact on a line.
        let (problem, exact) = inflow(alpha, 1.0);
        let error = |steps| error(&solve(&problem, &Options::new(16, steps)).unwrap(), exact);
        assert!(((error(200) / error(400)).log2() - 2.0).abs() < 0.02);
    }
}

#[test]
fn the_inverse_the_direct_sum_and_a_mesh_that_skips_nothing_agree() {
    for (alpha, intervals) in [(0.1, 2), (0.5, 33), (0.5, 3001), (0.99, 2048)] {
        let problem = inflow(alpha, 2.0).0;
        let run = |method| solve(&problem, &Options::new(intervals, 5).method(method)).unwrap();
        let direct = run(Method::Direct).profile(1.5).unwrap();
        for method in [
            Method::Uniform,
            Method::EqualHeight(Thinning::new().mesh_tol(1e-12)),
            Method::EqualArea(Thinning::new().mesh_tol(1e-12)),
        ] {
            let profile = run(method).profile(1.5).unwrap();
            assert!(
                profile
                    .iter()
                    .zip(&direct)
                    .all(|(a, b)| (a - b).abs() < 1e-10),
                "{method}"
            );
        }
    }
}

#[test]
fn only_the_kept_times_can_be_read() {
    let (problem, exact) = inflow(0.5, 1.0);
    let options = Options::new(10, 300);
    let all = solve(&problem, &options).unwrap();
    let few = solve(&problem, &options.output_times(&[0.5, 0.7777])).unwrap();
    assert_eq!(few.times().unwrap().len(), 5);
    for t in [0.0, 0.5, 0.7777, 1.5] {
        assert_eq!(few.at(1.23, t).unwrap(), all.at(1.23, t).unwrap());
        assert!((few.at(1.23, t).unwrap() - exact(1.23, t)).abs() < 2e-5);
    }
    assert!(few.at(1.0, 1.0).unwrap_err().to_string().contains("kept"));
    assert!(all.at(2.1, 1.0).is_err() && all.at(1.0, f64::NAN).is_err());
}

#[test]
fn ringing_and_a_coarse_mesh_are_reported() {
    let warnings =
        |problem: &Problem, options| solve(problem, &options).unwrap().report().warnings.concat();
    let (smooth, jump) = (
        inflow(0.5, 2.0).0,
        Problem::advection(0.9, 1.0, 1.0, 1.0).left(1.0),
    );
    assert_eq!(warnings(&smooth, Options::new(1000, 20)), "");
    assert!(warnings(&jump, Options::new(1000, 20)).contains("rings"));
    assert!(
        warnings(
            &smooth,
            Options::new(100, 20).method(Method::EqualArea(Thinning::new().mesh_tol(0.5)))
        )
        .contains("panel")
    );
}
