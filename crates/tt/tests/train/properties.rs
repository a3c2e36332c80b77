//! Each operation on random real and complex trains, against the dense operation.

use ndarray::{ArrayD, Axis, Dimension, IxDyn, ShapeBuilder, Slice};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use qvolt_tt::{Complex64, Frobenius, Scalar, TensorTrain};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use crate::{ROUNDOFF, assert_within, expand, norm, random_number, random_train};

/// The shape of some random trains.
#[derive(Debug)]
struct Case {
    modes: Vec<usize>,
    rank: usize,
    seed: u64,
}

impl Case {
    fn pair<T: Scalar>(&self) -> (TensorTrain<T>, TensorTrain<T>) {
        (
            random_train(&self.modes, self.rank, 1.0, self.seed),
            random_train(&self.modes, 5 - self.rank, 1.0, !self.seed),
        )
    }

    /// A train with singular values of many sizes, and a tolerance that cuts through them.
    fn compressible<T: Scalar>(&self) -> (TensorTrain<T>, f64) {
        let tolerance = 10f64.powf(-self.rng().random_range(0.3..12.0));
        (
            random_train(&self.modes, 2 * self.rank, 0.03, self.seed),
            tolerance,
        )
    }

    /// The ranks of a generic tensor that is a train of this case's rank.
    fn true_ranks(&self) -> Vec<usize> {
        let size = |modes: &[usize]| modes.iter().product::<usize>();
        let rank = |k| {
            self.rank
                .min(size(&self.modes[..k]))
                .min(size(&self.modes[k..]))
        };
        (0..=self.modes.len()).map(rank).collect()
    }

    fn rng(&self) -> SmallRng {
        SmallRng::seed_from_u64(self.seed)
    }
}

macro_rules! properties {
    ($($name:ident),* $(,)?) => {
        mod holds {
            use super::*;
            proptest! {
                #![proptest_config(ProptestConfig {
                    cases: 96,
                    rng_seed: RngSeed::Fixed(1),
                    failure_persistence: None,
                    ..ProptestConfig::default()
                })]
                $(#[test]
                fn $name(modes in prop::collection::vec(1..6usize, 1..6), rank in 1..5usize, seed: u64) {
                    let case = Case { modes, rank, seed };
                    super::$name::<f64>(&case);
                    super::$name::<Complex64>(&case);
                })*
            }
        }
    };
}

properties!(
    cores_round_trip,
    constants,
    entries,
    arithmetic,
    reductions,
    slices,
    rounding_meets_its_tolerance,
    rounding_finds_the_true_ranks,
    tt_svd_meets_its_tolerance_in_any_memory_order,
    tt_svd_finds_the_true_ranks,
    a_rank_limit_is_met_or_reported,
);

fn cores_round_trip<T: Scalar>(case: &Case) {
    let (a, _) = case.pair::<T>();
    let cores = a.cores();
    for owned in [
        cores.iter().map(|core| core.to_owned()).collect(),
        cores
            .iter()
            .map(|core| core.as_standard_layout().into_owned())
            .collect(),
    ] {
        assert_eq!(TensorTrain::from_cores(owned).unwrap().cores(), cores);
    }
    assert_eq!(a.modes(), case.modes);
    assert_eq!(a.max_rank(), if cores.len() > 1 { case.rank } else { 1 });
}

fn constants<T: Scalar>(case: &Case) {
    let value = random_number::<T>(&mut case.rng());
    let constant = TensorTrain::constant(&case.modes, value).unwrap();
    assert_eq!(
        expand(&constant),
        ArrayD::from_elem(IxDyn(&case.modes), value)
    );
    let zeros = TensorTrain::<T>::zeros(&case.modes).unwrap();
    assert_eq!(expand(&zeros), ArrayD::zeros(IxDyn(&case.modes)));
}

fn entries<T: Scalar>(case: &Case) {
    let (a, _) = case.pair::<T>();
    let dense = expand(&a);
    assert_within(&a.to_dense().unwrap(), &dense, 0.0);
    let read = ArrayD::from_shape_fn(dense.raw_dim(), |index| a.entry(index.slice()).unwrap());
    assert_within(&read, &dense, 0.0);
}

fn arithmetic<T: Scalar>(case: &Case) {
    let (a, b) = case.pair::<T>();
    let (x, y) = (expand(&a), expand(&b));
    let factor = random_number::<T>(&mut case.rng()) * 1e7;
    assert_within(&expand(&a.add(&b).unwrap()), &(&x + &y), 0.0);
    assert_within(&expand(&a.sub(&b).unwrap()), &(&x - &y), 0.0);
    assert_within(&expand(&a.hadamard(&b).unwrap()), &(&x * &y), 0.0);
    assert_within(
        &expand(&a.scale(factor).unwrap()),
        &x.mapv(|x| x * factor),
        0.0,
    );
    assert_eq!(expand(&a.conj()), x.mapv(T::conjugate));
}

fn reductions<T: Scalar>(case: &Case) {
    let (a, b) = case.pair::<T>();
    let (x, y) = (expand(&a), expand(&b));
    let allowed = ROUNDOFF * norm(&x);
    let dot = (x.mapv(T::conjugate) * &y).sum();
    assert!((a.dot(&b).unwrap() - dot).modulus() <= allowed * norm(&y));
    assert!((a.sum().unwrap() - x.sum()).modulus() <= allowed * (x.len() as f64).sqrt());
    assert!((a.norm().unwrap() - norm(&x)).abs() <= allowed);
    assert!((a.log2_norm().exp2() - norm(&x)).abs() <= allowed);
}

fn slices<T: Scalar>(case: &Case) {
    let (a, _) = case.pair::<T>();
    let (dense, mut rng) = (expand(&a), case.rng());
    for (mode, &size) in case.modes.iter().enumerate() {
        let start = rng.random_range(0..size);
        let range = start..rng.random_range(start..size) + 1;
        let part = dense.slice_axis(Axis(mode), Slice::from(range.clone()));
        assert_eq!(expand(&a.restrict(mode, range).unwrap()), part);
        if case.modes.len() > 1 {
            let part = dense.index_axis(Axis(mode), start).to_owned();
            assert_within(&expand(&a.fix(mode, start).unwrap()), &part, 0.0);
        }
    }
}

fn rounding_meets_its_tolerance<T: Scalar>(case: &Case) {
    let (a, tolerance) = case.compressible::<T>();
    let rounded = a.round(Frobenius::relative(tolerance)).unwrap();
    assert_within(&expand(&rounded), &expand(&a), tolerance);
}

fn rounding_finds_the_true_ranks<T: Scalar>(case: &Case) {
    let (a, _) = case.pair::<T>();
    let triple = a.add(&a).unwrap().add(&a).unwrap();
    let rounded = triple.round(Frobenius::relative(1e-12)).unwrap();
    assert_eq!(rounded.ranks(), case.true_ranks());
    let exact = triple
        .round(Frobenius::relative(0.0).max_rank(case.rank))
        .unwrap();
    assert_within(&expand(&exact), &expand(&triple), 0.0);
}

fn tt_svd_meets_its_tolerance_in_any_memory_order<T: Scalar>(case: &Case) {
    let (a, tolerance) = case.compressible::<T>();
    let c_order = expand(&a);
    let mut fortran = ArrayD::zeros(IxDyn(&case.modes).f());
    fortran.assign(&c_order);
    let mut backwards = c_order.view();
    backwards.invert_axis(Axis(0));
    for dense in [c_order.view(), fortran.view(), backwards] {
        let train = TensorTrain::from_dense(dense.view(), Frobenius::relative(tolerance)).unwrap();
        assert_within(&expand(&train), &dense.to_owned(), tolerance);
    }
}

fn tt_svd_finds_the_true_ranks<T: Scalar>(case: &Case) {
    let dense = expand(&case.pair::<T>().0);
    let train = TensorTrain::from_dense(dense.view(), Frobenius::relative(1e-12)).unwrap();
    assert_eq!(train.ranks(), case.true_ranks());
    let exact = TensorTrain::from_dense(dense.view(), Frobenius::relative(0.0).max_rank(case.rank));
    assert_within(&expand(&exact.unwrap()), &dense, 0.0);
}

fn a_rank_limit_is_met_or_reported<T: Scalar>(case: &Case) {
    let (a, tolerance) = case.compressible::<T>();
    let dense = expand(&a);
    let compressions: [&dyn Fn(Frobenius) -> qvolt_tt::Result<TensorTrain<T>>; 2] =
        [&|accuracy| a.round(accuracy), &|accuracy| {
            TensorTrain::from_dense(dense.view(), accuracy)
        }];
    for compress in compressions {
        let enough = compress(Frobenius::relative(tolerance)).unwrap().max_rank();
        for limit in 1..=enough {
            match compress(Frobenius::relative(tolerance).max_rank(limit)) {
                Ok(train) => {
                    assert!(train.max_rank() <= limit);
                    assert_within(&expand(&train), &dense, tolerance);
                }
                Err(qvolt_tt::Error::RankLimit {
                    limit: reported, ..
                }) => {
                    assert!(reported == limit && limit < enough);
                }
                Err(other) => panic!("{other}"),
            }
        }
    }
}
