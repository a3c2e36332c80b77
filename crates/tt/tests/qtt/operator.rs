//! Operators against dense matrices.

use ndarray::{Array1, Array3, Array4};
use proptest::prelude::*;
use qvolt_tt::{Complex64, Entrywise, Frobenius, Operator, Qtt, TensorTrain};
use rand::SeedableRng;
use rand::rngs::SmallRng;

use crate::support::{assert_within, config, full_convolution, largest, number, random};

proptest! {
    #![proptest_config(config())]

    #[test]
    fn the_toeplitz_operator_is_lower_triangular(bits in 1..7u32, rank in 1..4usize, seed: u64) {
        let ((a, x), (b, y)) = (random::<Complex64>(bits, rank, seed), random::<Complex64>(bits, 2, !seed));
        let operator = Operator::toeplitz(&a);
        let (matrix, transposed) = (operator.to_dense().unwrap(), operator.transpose().to_dense().unwrap());
        let rounded = operator.round(Frobenius::relative(1e-14)).unwrap().to_dense().unwrap();
        for ((i, j), &entry) in matrix.indexed_iter() {
            let expected = if i >= j { x[i - j] } else { Complex64::ZERO };
            for found in [entry, transposed[(j, i)], rounded[(i, j)]] {
                prop_assert!((found - expected).norm() <= 1e-12 * largest(&x));
            }
        }
        let full = full_convolution(&x, &y);
        let exact = Qtt::from_train(operator.apply(b.train()).unwrap()).unwrap();
        for product in [exact, operator.apply_rounded(&b, Entrywise::relative(1e-12)).unwrap()] {
            assert_within(&product, &full[..x.len()], 1e-12 * largest(&full));
        }
    }

    #[test]
    fn rectangular_operators_match_their_cores(rows in [1..4usize, 1..4], columns in [1..4usize, 1..4], seed: u64) {
        let mut rng = SmallRng::seed_from_u64(seed);
        let ranks = [1, 3, 1];
        let cores = [0, 1].map(|k| Array4::from_shape_simple_fn((ranks[k], rows[k], columns[k], ranks[k + 1]), || number::<f64>(&mut rng)));
        let operator = Operator::from_cores(cores.to_vec()).unwrap();
        prop_assert!(operator.cores().iter().zip(&cores).all(|(view, core)| view == core));
        let matrix = operator.to_dense().unwrap();
        for ((i, j), entry) in matrix.indexed_iter() {
            let term = |a| cores[0][(0, i % rows[0], j % columns[0], a)] * cores[1][(a, i / rows[0], j / columns[0], 0)];
            prop_assert!((entry - (0..3).map(term).sum::<f64>()).abs() < 1e-14);
        }
        prop_assert!(operator.transpose().to_dense().unwrap().t().iter().zip(&matrix).all(|(x, y)| (x - y).abs() < 1e-14));

        let cores = [0, 1].map(|k| Array3::from_shape_simple_fn((ranks[k], columns[k], ranks[k + 1]), || number::<f64>(&mut rng)));
        let vector = TensorTrain::from_cores(cores.to_vec()).unwrap();
        let flat = |train: &TensorTrain<f64>| train.to_dense().unwrap().t().iter().copied().collect::<Array1<f64>>();
        let error = flat(&operator.apply(&vector).unwrap()) - matrix.dot(&flat(&vector));
        prop_assert!(error.iter().all(|x| x.abs() < 1e-13));
    }
}

#[test]
fn operands_of_the_wrong_shape_are_errors() {
    let (operator, vector) = (
        Operator::toeplitz(&Qtt::constant(40, 1.0).unwrap()),
        Qtt::constant(3, 1.0).unwrap(),
    );
    assert!(operator.apply(vector.train()).is_err());
    assert!(
        operator
            .apply_rounded(&vector, Entrywise::relative(0.1))
            .is_err()
    );
    assert!(operator.to_dense().is_err());
    assert!(Operator::from_cores(vec![Array4::<f64>::zeros((1, 0, 2, 1))]).is_err());
}
