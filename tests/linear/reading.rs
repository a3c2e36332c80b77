//! Reading, summing and storing a solution.

use qvolt::linear::{Error, Method, Problem, Solution};
use qvolt::tt::Complex64;

use crate::{distance, solved};

fn both() -> [Solution; 2] {
    [Method::Fft, Method::Qtt]
        .map(|method| solved(&Problem::new(0.5, 10.0, 1000).mass(-1.0).y0(1.0), method))
}

#[test]
fn every_way_of_reading_agrees() {
    for solution in both() {
        let y = solution.to_vec().unwrap();
        let streamed: Vec<f64> = solution
            .chunks(77)
            .flat_map(|chunk| chunk.unwrap().1)
            .collect();
        assert!(distance(&streamed, &y) < 1e-14);
        let (times, values): (Vec<f64>, Vec<f64>) = solution.sample(3).unwrap().into_iter().unzip();
        assert_eq!(times, [0.0, 5.0, 10.0]);
        assert!(distance(&values, &[y[0], y[500], y[1000]]) < 1e-14);
        assert!((solution.at_time(0.0125).unwrap() - (0.75 * y[1] + 0.25 * y[2])).abs() < 1e-14);
        assert!(
            solution.at_index(1001).is_err()
                && solution.at_time(-0.1).is_err()
                && solution.at_time(f64::NAN).is_err()
        );
    }
}

#[test]
fn sums_match_plain_sums() {
    for solution in both() {
        let (y, h) = (solution.to_vec().unwrap(), 0.01);
        let sums: Vec<f64> = (0..y.len()).map(|j| y[..=j].iter().sum()).collect();
        let integrals: Vec<f64> = sums
            .iter()
            .zip(&y)
            .map(|(sum, last)| h * (sum - (y[0] + last) / 2.0))
            .collect();
        assert!(distance(&solution.cumulative_sum().unwrap().to_vec().unwrap(), &sums) < 1e-13);
        assert!(
            distance(
                &solution.cumulative_integral().unwrap().to_vec().unwrap(),
                &integrals
            ) < 1e-13
        );
        assert!((solution.sum().unwrap() / sums[1000] - 1.0).abs() < 1e-13);
        assert!((solution.integral().unwrap() / integrals[1000] - 1.0).abs() < 1e-13);
        let s = Complex64::new(0.3, 2.0);
        let transform: Complex64 = y
            .iter()
            .enumerate()
            .map(|(j, y)| h * y * (-s * h * j as f64).exp())
            .sum();
        assert!((solution.laplace(s).unwrap() - transform).norm() < 1e-13);
    }
}

#[test]
fn a_stored_solution_comes_back_whole() {
    let path = concat!(env!("CARGO_TARGET_TMPDIR"), "/stored.npz");
    for solution in both() {
        solution.save(path).unwrap();
        let loaded = Solution::load(path).unwrap();
        assert_eq!(
            (loaded.report(), loaded.grid()),
            (solution.report(), solution.grid())
        );
        assert_eq!(loaded.to_vec().unwrap(), solution.to_vec().unwrap());
    }
    let bytes = std::fs::read(path).unwrap();
    std::fs::write(path, &bytes[..bytes.len() / 2]).unwrap();
    assert!(matches!(Solution::load(path), Err(Error::Storage(_))));
}

#[test]
fn files_of_version_one_open() {
    let turning = Solution::load(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/data/solution-v1-complex.npz"
    ))
    .unwrap();
    assert_eq!(turning.names(), ["y_re", "y_im"]);
    for (part, exact) in turning.components().iter().zip([1_f64.cos(), 1_f64.sin()]) {
        assert!((part.at_time(1.0).unwrap() - exact).abs() < 1e-6);
    }

    for (name, method) in [("fft", Method::Fft), ("qtt", Method::Qtt)] {
        let solution = Solution::load(format!(
            "{}/data/solution-v1-{name}.npz",
            env!("CARGO_MANIFEST_DIR")
        ))
        .unwrap();
        assert_eq!(
            (solution.report().method, solution.alpha(), solution.mass()),
            (method, Some(0.5), Some(-1.0))
        );
        assert!((solution.at_index(1000).unwrap() - 0.170_575_865_181_440_97).abs() < 1e-12);
    }
}
