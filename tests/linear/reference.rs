//! The exact discrete solutions in `data/linear-exact.csv`.

use qvolt::linear::{Forcing, Method, Options, Problem, solve};

use crate::{distance, solved};

struct Case {
    problem: Problem,
    steps: u64,
    /// `|mass|·T^α`.
    stiffness: f64,
    is_unforced: bool,
    indices: Vec<u64>,
    values: Vec<f64>,
}

fn cases() -> Vec<Case> {
    let lines = include_str!("../../data/linear-exact.csv").lines().skip(1);
    let rows: Vec<Vec<&str>> = lines.map(|line| line.split(',').collect()).collect();
    let case = |rows: &[Vec<&str>]| {
        let [alpha, mass, y0, coefficient, power, t_end] =
            std::array::from_fn(|i| rows[0][i].parse::<f64>().unwrap());
        let steps = rows[0][6].parse().unwrap();
        let forcing = match power {
            0.0 => Forcing::constant(coefficient),
            _ => Forcing::function(move |t| coefficient * t.powf(power)),
        };
        Case {
            problem: Problem::new(alpha, t_end, steps)
                .mass(mass)
                .y0(y0)
                .forcing(forcing),
            steps,
            stiffness: mass.abs() * t_end.powf(alpha),
            is_unforced: coefficient == 0.0,
            indices: rows.iter().map(|row| row[7].parse().unwrap()).collect(),
            values: rows.iter().map(|row| row[8].parse().unwrap()).collect(),
        }
    };
    let cases: Vec<Case> = rows.chunk_by(|a, b| a[..7] == b[..7]).map(case).collect();
    assert_eq!(cases.len(), 66);
    cases
}

#[track_caller]
fn assert_meets(case: &Case, options: &Options, bound: f64) {
    let solution =
        solve(&case.problem, options).unwrap_or_else(|error| panic!("{:?}: {error}", case.problem));
    let found: Vec<f64> = case
        .indices
        .iter()
        .map(|&j| solution.at_index(j).unwrap())
        .collect();
    let (error, estimate) = (
        distance(&found, &case.values),
        solution.report().error_estimate,
    );
    assert!(error <= bound, "{:?}: {error:e}", case.problem);
    assert!(
        error <= 30.0 * estimate,
        "{:?}: {error:e}, estimated as {estimate:e}",
        case.problem
    );
}

#[test]
fn qtt_meets_every_row() {
    cases()
        .iter()
        .for_each(|case| assert_meets(case, &Options::new().method(Method::Qtt), 1e-10));
}

#[test]
fn the_symbol_route_meets_every_row_and_keeps_the_digits_of_a_tail() {
    for case in cases() {
        assert_meets(&case, &Options::new().method(Method::QttSymbol), 1e-10);
        if !case.is_unforced {
            continue;
        }
        for method in [Method::QttSymbol, Method::Auto] {
            let solution = solved(&case.problem, method);
            for (&j, exact) in case.indices.iter().zip(&case.values) {
                let error = (solution.at_index(j).unwrap() / exact - 1.0).abs();
                assert!(
                    error < 1e-9,
                    "{method} on {:?} at {j}: {error:e}",
                    case.problem
                );
            }
        }
    }
}

#[test]
fn fft_meets_every_row_up_to_a_million_steps() {
    for case in cases().iter().filter(|case| case.steps <= 1 << 20) {
        assert_meets(case, &Options::new().method(Method::Fft), 1e-10);
    }
}

#[test]
fn other_tolerances_are_met() {
    for case in cases().iter().filter(|case| case.steps == 1 << 28) {
        for tol in [1e-3, 1e-7, 1e-12] {
            for method in [Method::Qtt, Method::QttSymbol] {
                assert_meets(case, &Options::new().method(method).tol(tol), tol);
            }
        }
    }
}

#[test]
fn bini_is_approximate_until_it_is_given_a_tolerance() {
    for (method, steps) in [(Method::FftBini, 1 << 16), (Method::QttBini, 1 << 20)] {
        for case in cases()
            .iter()
            .filter(|case| case.steps == steps && case.stiffness < 10.0)
        {
            assert_meets(case, &Options::new().method(method), 1e-6);
            assert_meets(case, &Options::new().method(method).tol(1e-10), 1e-10);
        }
    }
}

#[test]
fn the_main_problem_has_twelve_digits_at_low_rank() {
    let solution = solved(
        &Problem::new(0.5, 10.0, 1 << 28).mass(-1.0).y0(1.0),
        Method::Auto,
    );
    assert_eq!(
        format!("{:.12}", solution.at_time(10.0).unwrap()),
        "0.170577718326"
    );
    let report = solution.report();
    assert_eq!(report.method, Method::QttSymbol);
    assert!(
        report.max_rank <= Some(13) && report.stored_values < 8000,
        "{report:?}"
    );
}
