//! The compressed solve against the dense one, and both against the scalar solver.

use qvolt::linear::{
    Complex64, Equation, Error, Forcing, Method, MultiTermProblem, Options, Problem, Solution,
    SystemProblem, solve,
};

use crate::{BOTH, solved};

fn distance(a: &Solution, b: &Solution) -> f64 {
    let values = |solution: &Solution| {
        solution
            .components()
            .iter()
            .flat_map(|y| y.to_vec().unwrap())
            .collect::<Vec<f64>>()
    };
    let differences = values(a)
        .into_iter()
        .zip(values(b))
        .map(|(x, y)| (x - y).abs());
    differences
        .inspect(|x| assert!(x.is_finite()))
        .fold(0.0, f64::max)
        / b.report().max_abs
}

#[test]
fn each_kind_agrees_at_every_one_of_a_million_steps() {
    let (steps, step) = (1 << 20, Forcing::function(|t| 8.0 * f64::from(t <= 1.0)));
    let matrix = [[-1.0, 1.0, 0.0], [0.0, -1.0, 1.0], [0.0, 0.0, -1.0]];
    let forcings = [
        Forcing::constant(1.0),
        Forcing::constant(0.0),
        Forcing::function(f64::sin),
    ];
    let problems: [&dyn Equation; 5] = [
        &Problem::new(1.95, 60.0, steps)
            .mass(-1.0)
            .y0(1.0)
            .dy0(-1.0)
            .forcing(step.clone()),
        &Problem::new(0.4, 10.0, steps)
            .mass(-2.0)
            .y0(1.0)
            .tempering(0.5)
            .forcing(Forcing::function(f64::sqrt)),
        &SystemProblem::complex(0.7, 10.0, steps, Complex64::new(0.9, 1.5)).y0(&[1.0, -1.0]),
        &MultiTermProblem::new(30.0, steps)
            .term(1.0, 2.0)
            .term(0.5, 1.5)
            .term(0.5, 0.0)
            .forcing(step),
        &SystemProblem::new(0.6, 10.0, steps, &matrix)
            .y0(&[1.0, 2.0, 3.0])
            .forcing(&forcings),
    ];
    for (kind, problem) in problems.into_iter().enumerate() {
        let [dense, compressed] =
            BOTH.map(|method| solve(problem, &Options::new().method(method)).unwrap());
        assert!(distance(&compressed, &dense) < 1e-10, "kind {kind}");
    }
}

#[test]
fn a_system_of_one_is_the_scalar_problem() {
    for alpha in [0.1, 0.6, 0.99] {
        for mass in [-1e6, -1.0, 0.0, 1.1] {
            for steps in [1, 2, 65, 512, 513, 5000] {
                let forcing = Forcing::function(f64::cos);
                let scalar = Problem::new(alpha, 5.0, steps)
                    .mass(mass)
                    .y0(1.0)
                    .forcing(forcing.clone());
                let system = SystemProblem::new(alpha, 5.0, steps, &[[mass]])
                    .y0(&[1.0])
                    .forcing(&[forcing]);
                for method in BOTH {
                    match solve(&system, &Options::new().method(method)) {
                        Ok(found) => assert!(
                            distance(&found, &solved(&scalar, Method::Fft)) < 1e-10,
                            "{method} on {system:?}"
                        ),
                        // Only a grid that cannot follow the growth may be refused.
                        Err(error) => assert!(
                            matches!(error, Error::Unstable { .. }) && mass > 0.0 && steps < 100,
                            "{method} on {system:?}: {error}"
                        ),
                    }
                }
            }
        }
    }
}

#[test]
fn random_systems_agree_or_are_refused_alike() {
    let mut state = 1_u64;
    let mut random = move || {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        (state >> 11) as f64 / (1_u64 << 52) as f64 - 1.0
    };
    let mut compared = 0;
    for trial in 0..40 {
        let (dim, size) = (1 + trial % 4, (3.0 * random()).exp());
        let matrix: Vec<Vec<f64>> = (0..dim)
            .map(|i| {
                (0..dim)
                    .map(|j| size * (random() - f64::from(i == j)))
                    .collect()
            })
            .collect();
        let orders: Vec<f64> = (0..dim).map(|_| 1.05 + 0.9 * random()).collect();
        let mut forcings = vec![Forcing::constant(random()); dim];
        forcings[0] = Forcing::function(|t| (t - 2.0).abs());
        let problem = SystemProblem::new(1.0, 6.0, 3000, &matrix)
            .alpha(&orders)
            .y0(&vec![1.0; dim])
            .forcing(&forcings);
        match BOTH.map(|method| solve(&problem, &Options::new().method(method))) {
            [Ok(dense), Ok(compressed)] => {
                assert!(distance(&compressed, &dense) < 1e-10, "{problem:?}");
                compared += 1;
            }
            [dense, compressed] => assert_eq!(
                dense.unwrap_err().to_string(),
                compressed.unwrap_err().to_string()
            ),
        }
    }
    assert!(compared >= 35, "{compared}");
}

#[test]
fn a_saved_system_keeps_every_component() {
    let path = std::env::temp_dir().join(format!("qvolt-system-{}.npz", std::process::id()));
    for method in BOTH {
        let solution = solved(
            &SystemProblem::complex(0.7, 1.0, 700, Complex64::I).y0(&[1.0, 2.0]),
            method,
        );
        solution.save(&path).unwrap();
        let loaded = Solution::load(&path).unwrap();
        assert_eq!(
            (loaded.components().len(), loaded.alpha(), loaded.report()),
            (2, None, solution.report())
        );
        assert_eq!(distance(&loaded, &solution), 0.0);
    }
    std::fs::remove_file(path).unwrap();
}
