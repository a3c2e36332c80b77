//! Compressed values.

use qvolt::linear::{Error, Grid, Method, Operator, Options, Problem, Solution, solve};
use qvolt::tt::{Entrywise, Qtt};

use crate::*;

/// The solution of `D^α y = −y`.
fn relaxation(alpha: f64, steps: u64, method: Method) -> Solution {
    let problem = Problem::new(alpha, 10.0, steps).mass(-1.0).y0(1.0);
    solve(&problem, &Options::new().method(method)).unwrap()
}

#[test]
fn a_million_steps_agree_with_the_fft() {
    let y = relaxation(0.8, 1 << 20, Method::QttSymbol);
    let (samples, step) = (y.to_vec().unwrap(), y.grid().step_size());
    for (name, make) in ALL {
        for alpha in [0.3, 0.5, 0.9, 1.5] {
            let dense = make(alpha).of_samples(&samples, step).unwrap().values;
            let applied = make(alpha).of_function(&y).unwrap();
            let rank = applied.values.as_qtt().unwrap().max_rank();
            let error = distance(&applied.values.to_vec().unwrap(), &dense);
            let noise = applied.noise;
            println!("{name} {alpha}: rank {rank}, error {error:.1e}, noise {noise:.1e}");
            assert!(error <= noise && rank < 40, "{name} {alpha}");
            if alpha < 1.0 || name == "integral" {
                assert!(error < 1e-9, "{name} {alpha}");
            }
        }
    }
}

#[test]
fn short_and_padded_vectors_agree_with_the_fft() {
    let rest = Qtt::exponential(8, 0.01).unwrap();
    let all = [vec![0.99], rest.to_vec().unwrap()].concat();
    for steps in [1, 2, 3, 4, 5, 7, 8, 9, 100, 256] {
        let grid = Grid::new(0.5 * steps as f64, steps).unwrap();
        for (name, make) in ALL {
            for alpha in [0.5, 1.0, 1.5, 2.0, 3.5, 7.5] {
                let found = make(alpha).of_qtt(0.99, &rest, grid);
                if let Err(Error::LostInNoise { .. }) = found {
                    // These fall from their singular start to below the noise.
                    assert!(alpha == 7.5 && steps >= 100 && name != "caputo");
                    continue;
                }
                let Ok(dense) = make(alpha).of_samples(&all[..=steps as usize], 0.5) else {
                    assert!(found.is_err() && steps < 8);
                    continue;
                };
                let error = distance(&found.unwrap().values.to_vec().unwrap(), &dense.values);
                // Each order of differences in a step of 1/2 magnifies rounding fourfold.
                let rounding = 1e-13 * 4f64.powf(alpha) * largest(&all);
                let allowed = 1e-12 * largest(&dense.values[1..]) + rounding;
                assert!(error < allowed, "{name} {alpha}, {steps} steps: {error:e}");
            }
        }
    }
}

#[test]
fn the_derivative_of_a_solution_satisfies_its_equation() {
    let cases = [
        (12, Method::Fft, 1e-4),
        (28, Method::QttSymbol, 0.0),
        (28, Method::Qtt, 0.0),
        (40, Method::QttSymbol, 0.0),
    ];
    for (bits, method, rule_error) in cases {
        let y = relaxation(0.5, 1 << bits, method);
        let clock = std::time::Instant::now();
        let applied = Operator::caputo(0.5).of_function(&y).unwrap();
        let (time, noise) = (clock.elapsed(), applied.noise);
        // Noise gathers just after the multiples of large powers of two.
        let indices = (4..32).flat_map(|i| [0, 1, 2, 77].map(|k| (i << (bits - 5)) + k));
        let residual = |j| applied.values.at_index(j).unwrap() + y.at_index(j).unwrap();
        let error = largest(&indices.map(residual).collect::<Vec<_>>());
        println!("2^{bits}, {method}: {time:.1?}, error {error:.1e}, noise {noise:.1e}");
        assert!(error <= noise + rule_error, "2^{bits}, {method}");
    }
}

#[test]
fn an_integral_keeps_its_digits_where_a_derivative_has_none() {
    let y = relaxation(0.9, 1 << 60, Method::QttSymbol);
    let integral = Operator::integral(0.9).of_function(&y).unwrap().values;
    for (t, value) in integral.sample(50).unwrap() {
        assert!((value + y.at_time(t).unwrap() - 1.0).abs() < 1e-11, "{t}");
    }
    let derivative = Operator::caputo(0.9).of_function(&y);
    assert!(matches!(derivative, Err(Error::LostInNoise { .. })));
}

#[test]
fn the_noise_of_a_coarse_compression_is_measured() {
    let exact = relaxation(0.7, 1 << 18, Method::QttSymbol);
    let half = Operator::caputo(0.5);
    let clean = half.of_function(&exact).unwrap().values.to_vec().unwrap();
    for tol in [1e-4, 1e-6, 1e-8, 1e-10] {
        let rounded = exact.as_qtt().unwrap().round(Entrywise::relative(tol));
        let applied = half.of_qtt(1.0, &rounded.unwrap(), exact.grid()).unwrap();
        let ratio = applied.noise / distance(&applied.values.to_vec().unwrap(), &clean);
        assert!((1.0..50.0).contains(&ratio), "{tol:e}: {ratio}");
    }
}
