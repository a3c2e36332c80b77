//! On 2^36 steps the error of the rule is far below the tolerance, so closed forms must be met.

use std::f64::consts::{FRAC_PI_4, PI, SQRT_2};

use qvolt::linear::{
    Complex64, Equation, Forcing, Method, MultiTermProblem, Problem, SystemProblem,
};
use qvolt::special::{mittag_leffler, mittag_leffler_complex};

use crate::{BOTH, error, solved};

const FINE: u64 = 1 << 36;

#[track_caller]
fn assert_follows(problem: &(impl Equation + std::fmt::Debug), exact: impl Fn(usize, f64) -> f64) {
    let error = error(&solved(problem, Method::Auto), exact);
    assert!(error < 1e-10, "{problem:?}: {error:e}");
}

/// `E_(α,β)(mass·t^α)`.
fn relaxation(alpha: f64, beta: f64, mass: f64, t: f64) -> f64 {
    mittag_leffler(alpha, beta, mass * t.powf(alpha)).unwrap()
}

/// `t^power/Γ(power + 1)`.
fn power(power: f64, t: f64) -> f64 {
    t.powf(power) * mittag_leffler(1.0, power + 1.0, 0.0).unwrap()
}

#[test]
fn orders_from_one_on_oscillate_decay_and_grow() {
    for (alpha, mass, t_end) in [
        (1.0, -3.0, 10.0),
        (1.3, -1e5, 1.0),
        (1.5, -1.0, 50.0),
        (1.99, -1.0, 1000.0),
        (1.7, 2.0, 200.0),
    ] {
        let slope = if alpha > 1.0 { 0.5 } else { 0.0 };
        let problem = Problem::new(alpha, t_end, FINE)
            .mass(mass)
            .y0(1.0)
            .dy0(slope);
        assert_follows(&problem, |_, t| {
            relaxation(alpha, 1.0, mass, t) + slope * t * relaxation(alpha, 2.0, mass, t)
        });
    }
}

#[test]
fn a_complex_mass_gives_the_complex_mittag_leffler_function() {
    for (alpha, mass) in [
        (0.8, Complex64::new(0.0, -2.0)),
        (0.9, Complex64::new(1.0, 5.0)),
        (1.4, Complex64::new(-2.0, 0.5)),
    ] {
        let problem = SystemProblem::complex(alpha, 10.0, FINE, mass).y0(&[1.0, 0.0]);
        assert_follows(&problem, |place, t| {
            let y = mittag_leffler_complex(alpha, 1.0, mass * t.powf(alpha)).unwrap();
            [y.re, y.im][place]
        });
    }
}

#[test]
fn tempering_multiplies_by_an_exponential() {
    for (alpha, mass, lambda) in [(0.8, -1.0, 0.3), (0.9, 2.0, 2.0), (1.5, -1.0, 1e3)] {
        let problem = Problem::new(alpha, 20.0, FINE << 6)
            .mass(mass)
            .y0(1.0)
            .tempering(lambda);
        let problem = problem.dy0(if alpha > 1.0 { -lambda } else { 0.0 });
        assert_follows(&problem, |_, t| {
            (-lambda * t).exp() * relaxation(alpha, 1.0, mass, t)
        });
    }
    // For order 1 it is y′ + λy = m·y + f.
    let forced = Problem::new(1.0, 5.0, FINE)
        .mass(-1.0)
        .tempering(2.0)
        .forcing(Forcing::constant(3.0));
    assert_follows(&forced, |_, t| 1.0 - (-3.0 * t).exp());
}

#[test]
fn multi_term_equations_have_their_known_solutions() {
    let terms = [
        (1.0, 3.0),
        (1.0, 2.5),
        (1.0, 2.0),
        (4.0, 1.0),
        (1.0, 0.5),
        (4.0, 0.0),
    ];
    let problem = terms
        .into_iter()
        .fold(MultiTermProblem::new(100.0, FINE), |problem, (c, order)| {
            problem.term(c, order)
        });
    let problem = problem
        .initial(&[1.0, 1.0, -1.0])
        .forcing(Forcing::function(|t| 6.0 * t.cos()));
    assert_follows(&problem, |_, t| SQRT_2 * (t + FRAC_PI_4).sin());

    assert_follows(&bagley_torvik(FINE), |_, t| power(4.0, t));

    // The creep of a Zener solid under a unit stress: 2·D^0.7 ε + ε = 1, from ε = 1/4.
    let creep = MultiTermProblem::new(1e3, FINE << 6)
        .term(1.0, 0.0)
        .term(2.0, 0.7)
        .initial(&[0.25])
        .forcing(Forcing::constant(1.0));
    assert_follows(&creep, |_, t| 1.0 - 0.75 * relaxation(0.7, 1.0, -0.5, t));

    let orders = [SQRT_2, 3.0_f64.sqrt() - 1.0, PI / 10.0];
    let forcing =
        Forcing::function(move |t| orders.iter().map(|order| power(3.0 - order, t)).sum());
    let irrational = orders
        .into_iter()
        .fold(MultiTermProblem::new(2.0, FINE), |problem, order| {
            problem.term(1.0, order)
        });
    assert_follows(&irrational.forcing(forcing), |_, t| power(3.0, t));
}

/// It is solved by `t⁴/4!`.
fn bagley_torvik(steps: u64) -> MultiTermProblem {
    let forcing = Forcing::function(|t| power(2.0, t) + 0.5 * (power(2.5, t) + power(4.0, t)));
    MultiTermProblem::new(3.0, steps)
        .term(1.0, 2.0)
        .term(0.5, 1.5)
        .term(0.5, 0.0)
        .forcing(forcing)
}

#[test]
fn a_defective_matrix_gives_powers_of_t() {
    // S·J·S⁻¹ for a Jordan block J with eigenvalue −1, and S = [[1, 0, 0], [1, 1, 0], [1, 1, 1]].
    let matrix = [[-2.0, 1.0, 0.0], [-1.0, -1.0, 1.0], [-1.0, 0.0, 0.0]];
    let problem = SystemProblem::new(1.0, 30.0, FINE, &matrix).y0(&[0.0, 0.0, 1.0]);
    assert_follows(&problem, |place, t| {
        (-t).exp() * [t * t / 2.0, t, 1.0][..=place].iter().sum::<f64>()
    });

    // Two equal oscillators, of which one drives the other in resonance.
    let matrix = [
        [0.0, 1.0, 0.0, 0.0],
        [-1.0, 0.0, 1.0, 0.0],
        [0.0, 0.0, 0.0, 1.0],
        [0.0, 0.0, -1.0, 0.0],
    ];
    let problem = SystemProblem::new(1.0, 200.0, FINE, &matrix).y0(&[0.0, 0.0, 1.0, 0.0]);
    assert_follows(&problem, |place, t| {
        [
            t * t.sin() / 2.0,
            (t.sin() + t * t.cos()) / 2.0,
            t.cos(),
            -t.sin(),
        ][place]
    });
}

/// The system with the solution `y_i = 1 + t^powers[i]/Γ(powers[i] + 1)`.
fn manufactured(
    matrix: [[f64; 3]; 3],
    orders: [f64; 3],
    powers: [f64; 3],
    steps: u64,
) -> SystemProblem {
    let forcing = |i: usize| {
        Forcing::function(move |t| {
            power(powers[i] - orders[i], t)
                - (0..3)
                    .map(|j| matrix[i][j] * (1.0 + power(powers[j], t)))
                    .sum::<f64>()
        })
    };
    SystemProblem::new(0.5, 1.0, steps, &matrix)
        .alpha(&orders)
        .y0(&[1.0; 3])
        .forcing(&[0, 1, 2].map(forcing))
}

#[test]
fn stiff_and_non_normal_systems_with_an_order_for_each_component() {
    let stiff = [
        [-10_000.6, 0.0, 1.2],
        [-0.15, -0.28, -0.2],
        [1.0, -0.5, -1.8],
    ];
    let non_normal = [[-1.0, 30.0, 0.0], [0.0, -1.0, 30.0], [0.0, 0.0, -1.0]];
    let powers = [1.5, 2.0, 2.5];
    for (matrix, orders) in [
        (stiff, [0.5; 3]),
        (stiff, [0.3, 1.6, 1.0]),
        (non_normal, [0.4, 0.9, 1.2]),
    ] {
        assert_follows(&manufactured(matrix, orders, powers, FINE), |place, t| {
            1.0 + power(powers[place], t)
        });
    }
}

#[test]
fn every_kind_has_order_two_on_a_smooth_solution() {
    let matrix = [[-1.0, 2.0, 0.0], [-2.0, -1.0, 1.0], [0.5, 0.0, -3.0]];
    let tempered = |steps| {
        let forcing = Forcing::function(|t| (-t).exp() * (power(2.5, t) + power(4.0, t)));
        Problem::new(1.5, 1.0, steps)
            .mass(-1.0)
            .tempering(1.0)
            .forcing(forcing)
    };
    for method in BOTH {
        let errors: [&dyn Fn(u64) -> f64; 3] = [
            &|steps| error(&solved(&bagley_torvik(steps), method), |_, t| power(4.0, t)),
            &|steps| {
                error(
                    &solved(
                        &manufactured(matrix, [0.6, 1.0, 1.5], [4.0; 3], steps),
                        method,
                    ),
                    |_, t| 1.0 + power(4.0, t),
                )
            },
            &|steps| {
                error(&solved(&tempered(steps), method), |_, t| {
                    (-t).exp() * power(4.0, t)
                })
            },
        ];
        for (kind, error) in errors.iter().enumerate() {
            let order = (error(1000) / error(2000)).log2();
            assert!((order - 2.0).abs() < 0.05, "{method}, kind {kind}: {order}");
        }
    }
}
