//! The papers' tables, row by row.

use libm::tgamma as gamma;
use qvolt_fde_nonlinear::stability::{Classical, Region};
use qvolt_fde_nonlinear::{
    Complex64, Derivative, History, Method, Normalization, Options, Problem, Reduction, Remainder,
    Richardson, solve,
};
use qvolt_special::{GaussRule, mittag_leffler};

use crate::models::*;
use crate::rows::{Row, check, read};

fn model(row: &Row) -> Model {
    let (alpha, t_end) = (row.number("alpha"), row.number("T"));
    match row.problem.as_str() {
        "nonlinear-power" | "example1" => nonlinear_power(alpha),
        "relaxation" => relaxation(alpha, -1.0, t_end),
        "forced-quadratic" | "example5.1" => powers(alpha, &[(1.0, 2.0)], 1, t_end),
        "forced-quartic" => powers(alpha, &[(1.0, 4.0)], 1, t_end),
        "linear-quadratic" | "example4" => parabola(alpha, t_end),
        "constant-forcing" => powers(alpha, &[(gamma(alpha + 1.0).recip(), alpha)], 0, t_end),
        "example2" => powers(alpha, &[(1.0, 3.0 + alpha)], 1, t_end),
        "example3" | "fractional-power" => powers(alpha, &[(1.0, 4.0 + alpha)], 2, t_end),
        "polynomial" => powers(alpha, &[(1.0, 8.0), (3.0, 7.0)], 1, t_end),
        "example5.2" => powers(alpha, &[(1.0, 2.0 * alpha), (-1.0, 2.0)], 4, t_end),
        other => panic!("no problem {other}"),
    }
}

/// The row's quantity, where `options` gives the options for a number of steps.
fn measure(row: &Row, model: &Model, options: impl Fn(u64) -> Options) -> f64 {
    let steps = row.count("n") as u64;
    let options = |steps| match row.text("start") {
        Some("exact") => model.exact_start(options(steps)),
        _ => options(steps),
    };
    let run = || solve(&model.problem, &options(steps)).unwrap();
    match row.quantity.as_str() {
        "signed_error_at_T" => model.end_error(&options(steps)),
        "abs_error_at_T" => model.end_error(&options(steps)).abs(),
        "max_error" | "max_abs_error" => model.max_error(&options(steps)),
        "eoc" => (model.end_error(&options(steps / 2)) / model.end_error(&options(steps)))
            .abs()
            .log2(),
        "l2_error" => {
            (model.errors(&run()).iter().map(|e| e * e).sum::<f64>() / steps as f64).sqrt()
        }
        "value" => run().at_time(row.number("read_at")).unwrap()[0],
        other => panic!("no quantity {other}"),
    }
}

fn plainly(row: &Row, method: Method) -> Option<(f64, f64)> {
    Some((
        measure(row, &model(row), |steps| with(method, steps)),
        1e-14,
    ))
}

#[test]
fn lubich_methods_of_diethelm_2006() {
    // The other rows are amplified rounding.
    let count = check("01-pitfalls-diethelm-2006", |row| {
        let options = |steps| {
            let options =
                with(Method::Bdf4, steps).derivative_form(row.method == "lubich-derivative");
            options.starting_terms(row.get("exponents").map_or(64, |count| count as usize))
        };
        let is_stable = row.status == "reproduces" || row.status == "no-published-value";
        is_stable.then(|| (measure(row, &model(row), options), 1e-13))
    });
    assert_eq!(count, 27);
}

#[test]
fn all_starting_weights_fail_for_a_small_order_and_the_default_does_not() {
    let (model, options) = (relaxation(0.1, -1.0, 1.0), with(Method::Bdf4, 320));
    assert!(model.max_error(&options) < 5e-9);
    match solve(&model.problem, &options.starting_terms(31)) {
        Ok(all) => {
            assert!(max_abs(model.errors(&all)) > 1e-6);
            assert!(
                all.report()
                    .warnings
                    .iter()
                    .any(|text| text.contains("condition number"))
            );
        }
        Err(error) => assert!(!error.is_bad_input(), "{error}"),
    }
}

fn bagley_torvik(row: &Row) -> Model {
    let equation = |initial: [f64; 2], g: fn(f64) -> f64| {
        Problem::multi_term(&[1.5, 2.0], &initial, 1.0, move |t, y| g(t) - y[0] - y[1])
    };
    if row.problem.ends_with("linear") {
        return Model::new(equation([1.0, 1.0], |t| 1.0 + t), |t| 1.0 + t);
    }
    let g = |t: f64| 2.0 + derivative_of_power(1.5, 2.0, t) + t * t;
    Model::new(equation([0.0, 0.0], g), |t| t * t)
}

#[test]
fn adams_method_of_diethelm_2002() {
    let count = check("02-adams-pece-diethelm-2002", |row| {
        let value = match row.method.as_str() {
            "pece" => return plainly(row, Method::Pece),
            "pece-multiterm" => measure(row, &bagley_torvik(row), |steps| {
                let options = with(Method::Pece, steps).corrections(row.count("M"));
                options.reduction(Reduction::Commensurate)
            }),
            _ => measure(row, &model(row), |steps| {
                let richardson = match row.get("last_exponent") {
                    Some(4.0) => Richardson::with_exponents(&[1.25, 2.0, 2.25, 4.0]),
                    _ => Richardson::published(row.count("level")),
                };
                with(Method::Pece, steps >> row.count("level")).richardson(richardson)
            }),
        };
        Some((value, 1e-14))
    });
    assert_eq!(count, 136);
}

fn region(row: &Row) -> Region {
    let fractional = |method| Region::new(method, row.number("alpha")).unwrap();
    Region::classical(match row.method.as_str() {
        "rk2" => Classical::RungeKutta2,
        "rk3" => Classical::RungeKutta3,
        "rk4" => Classical::RungeKutta4,
        "ab2" => Classical::AdamsBashforth2,
        "ab3" => Classical::AdamsBashforth3,
        "ab4" => Classical::AdamsBashforth4,
        "am3" => Classical::AdamsMoulton3,
        "am4" => Classical::AdamsMoulton4,
        "product-rectangle-explicit" => return fractional(Method::RectangleExplicit),
        "product-trapezoid" => return fractional(Method::Trapezoid),
        "lubich" => return fractional(format!("bdf{}", row.count("p")).parse().unwrap()),
        name => return fractional(name.parse().unwrap()),
    })
}

#[test]
fn regions_and_schemes_of_nwajeri_2012() {
    let count = check("03-stability-regions-nwajeri-2012", |row| {
        let at_pi = || region(row).locus(std::f64::consts::PI)[0];
        let value = match row.quantity.as_str() {
            "real_axis_limit" => region(row).real_limit().unwrap(),
            "locus_at_pi" | "locus_at_pi_re" => at_pi().re,
            "locus_at_pi_abs_im" => at_pi().im.abs(),
            "sector_half_angle_deg" => {
                let locus = region(row).boundary(2000).concat();
                180.0 - max_abs(locus.into_iter().map(Complex64::arg)).to_degrees()
            }
            _ => {
                return plainly(
                    row,
                    row.method.trim_end_matches("-quadratic").parse().unwrap(),
                );
            }
        };
        Some((value, 0.0))
    });
    assert_eq!(count, 51);
}

#[test]
fn short_memory_of_deng_2007() {
    let count = check("04-short-memory-deng-2007", |row| {
        let nested = |remainder| History::nested(row.count("p"), row.count("omega"), remainder);
        let history = match (row.text("remainder"), row.get("window")) {
            (Some("drop"), _) => nested(Remainder::Drop),
            (Some(_), _) => nested(Remainder::Panel),
            (None, Some(time)) => {
                History::fixed((time * row.number("n") / row.number("T")) as usize)
            }
            (None, None) => History::Fft,
        };
        // The solution reaches 2450, through 4000 increments.
        Some((
            measure(row, &model(row), |steps| {
                with(Method::Deng, steps).history(history)
            }),
            1e-10,
        ))
    });
    assert_eq!(count, 29);
}

#[test]
fn high_orders_of_nguyen_and_jang_2017() {
    let count = check("05-high-order-pc-nguyen-jang", |row| {
        match row.method.as_str() {
            "ABM" => plainly(row, Method::Pece),
            "MF-PCL" => plainly(row, Method::Pc2),
            _ => plainly(row, Method::Pc3),
        }
    });
    assert_eq!(count, 300);
}

#[test]
fn jacobi_method_of_zhao_and_deng_2012() {
    let count = check("06-jacobi-pc-zhao-deng", |row| {
        let nodes = row.count("JN") + 1;
        if row.problem == "quadrature" {
            let rule = GaussRule::jacobi_lobatto(nodes, row.number("alpha") - 1.0, 0.0).unwrap();
            let values = if row.quantity == "node" {
                rule.nodes()
            } else {
                rule.weights()
            };
            return Some((values[row.count("j")], 0.0));
        }
        let options = |steps| {
            let options = with(Method::Jacobi, steps)
                .stencil(row.count("IN"))
                .nodes(nodes);
            match row.get("T0") {
                Some(time) => options.split(time, row.count("JN0") + 1),
                None => options,
            }
        };
        Some((measure(row, &model(row), options), 1e-13))
    });
    assert_eq!(count, 378);
}

fn atangana_baleanu(row: &Row) -> Model {
    let (alpha, t_end) = (row.number("alpha"), row.number("T"));
    let (normalization, b) = match row.text("AB") {
        Some("one") => (Normalization::One, 1.0),
        _ => (Normalization::Gamma, 1.0 - alpha + alpha / gamma(alpha)),
    };
    let mut model = if let Some(power) = row.problem.strip_prefix("power") {
        let p: f64 = power.parse().unwrap();
        Model::new(
            Problem::scalar(alpha, 1.0, t_end, move |t, _| t.powf(p)),
            move |t| {
                1.0 + ((1.0 - alpha) * t.powf(p) + alpha * derivative_of_power(-alpha, p, t)) / b
            },
        )
    } else {
        Model::new(Problem::scalar(alpha, 0.0, t_end, |t, y| t - y), move |t| {
            let (d, power) = (b + 1.0 - alpha, alpha * t.powf(alpha));
            let e = |beta| mittag_leffler(alpha, beta, -power / d).unwrap();
            t * ((1.0 - alpha) * e(2.0) + power * e(alpha + 2.0)) / d
        })
    };
    model.problem = model
        .problem
        .derivative(Derivative::AtanganaBaleanu(normalization));
    model
}

#[test]
fn atangana_baleanu_methods_of_aljhani() {
    let count = check("07-abc-pc-aljhani", |row| {
        let method = match row.method.as_str() {
            "PPC" => Method::AbcPc3,
            "BJH-PC" => Method::AbcPece,
            "TAE" => Method::AbcExplicit,
            _ => return None,
        };
        Some((
            measure(row, &atangana_baleanu(row), |steps| with(method, steps)),
            1e-14,
        ))
    });
    assert_eq!(count, 174);

    let is_finest = |row: &&Row| {
        row.line
            .contains("linear,PPC,alpha=0.55;n=320;T=1;AB=gamma")
    };
    let model = read("07-abc-pc-aljhani")
        .iter()
        .find(is_finest)
        .map(atangana_baleanu);
    let error = model.unwrap().max_error(&Options::new().steps(320));
    assert!((error / 8.1e-9 - 1.0).abs() < 0.02, "{error:e}");
}

#[test]
fn simpson_schemes_of_shahbazi_asl() {
    let count = check("08-simpson38-pc-asl", |row| {
        plainly(row, row.method.parse().unwrap_or(Method::Pece))
    });
    assert_eq!(count, 17);
}

/// The states after each step of size `h`, by the classical Runge-Kutta method on far finer steps.
fn fine_run(is_mathieu: bool, h: f64, steps: usize) -> Vec<[f64; 2]> {
    let f = |t: f64, [x, v]: [f64; 2]| match is_mathieu {
        true => [v, (0.1 * t.cos() - 0.5) * x],
        false => [v, 7.5 * t.cos() - 0.01 * v - x - x * x * x],
    };
    let parts = (h * 2000.0).ceil() as usize;
    let (k, mut y) = (h / parts as f64, [if is_mathieu { 1.0 } else { 1.5 }, 0.0]);
    let mut states = vec![y];
    for index in 0..steps * parts {
        let t = index as f64 * k;
        let stage = |s: f64, slope: [f64; 2]| f(t + s * k, [0, 1].map(|c| y[c] + s * k * slope[c]));
        let first = f(t, y);
        let second = stage(0.5, first);
        let third = stage(0.5, second);
        let fourth = stage(1.0, third);
        y = [0, 1].map(|c| y[c] + k / 6.0 * (first[c] + 2.0 * (second[c] + third[c]) + fourth[c]));
        states.extend(((index + 1) % parts == 0).then_some(y));
    }
    states
}

#[test]
fn feedback_correctors_of_wang_2024() {
    let count = check("18-fapi-wang-2024", |row| {
        let Ok(method) = row.method.parse() else {
            return plainly(row, Method::PeceFapi);
        };
        let (h, t_end, is_mathieu) = (row.number("h"), row.number("T"), row.problem == "mathieu");
        let steps = (t_end / h).round() as usize;
        let fine = fine_run(is_mathieu, h, steps);
        let mut options =
            with(method, steps as u64).cold_start(row.text("start") == Some("constant"));
        if let Some(tol) = row.get("tol") {
            options = options.corrector_tol(tol);
        }
        let given = if row.text("start") == Some("exact") {
            3
        } else {
            0
        };
        if given > 0 {
            let start = fine[..=given].to_vec();
            options = options
                .start_values(move |t, y| y.copy_from_slice(&start[(t / h).round() as usize]));
        }
        let problem = if is_mathieu {
            mathieu(t_end)
        } else {
            duffing(t_end)
        };
        let solution = solve(&problem, &options).unwrap();
        Some(if row.quantity == "mean_iterations" {
            // The rows stop at an absolute change, and the solver at one relative to max(1, |y|).
            (
                solution.report().work.iterations as f64 / (steps - given) as f64,
                0.3,
            )
        } else {
            (
                max_abs(solution.iter().zip(&fine).map(|((_, y), x)| y[0] - x[0])),
                1e-11,
            )
        })
    });
    assert_eq!(count, 66);
}
