//! Figs. 2 and 3: how the column and its inverse decay, and their ranks.

use qvolt::toeplitz::LowerToeplitz;
use qvolt::tt::{Entrywise, Qtt};
use qvolt_cli::output::units;
use rayon::prelude::*;

use super::system::{FINE, System, sample, truncate};
use super::{BITS, size};
use crate::Result;
use crate::chart::*;
use crate::models::max_abs;
use crate::study::Study;
use crate::verdict::Computed;

/// The leading block that is also inverted densely, as a check.
const CHECKED_BITS: u32 = 13;

fn exponent_at(vector: &Qtt<f64>, p: u64) -> Result<f64> {
    let point = |p: u64| vector.entry(p).map(|value| (p as f64, value));
    Ok(slope(point(p / 2)?, point(p)?))
}

pub fn decay(study: &mut Study) -> Result<()> {
    let mut indices: Vec<_> = geometric(1.0, size(BITS), 200)
        .map(|p| p.round() as u64 - 1)
        .collect();
    indices.dedup();
    let (mut panels, mut bends, mut distance) = (Vec::new(), Vec::new(), 0.0_f64);
    let (mut exponents, mut is_ordered) = (Vec::new(), true);
    for alpha in [0.5, 0.8] {
        let (mut columns, mut inverses, mut own_bends) = (Vec::new(), Vec::new(), Vec::new());
        for mass in [-1e-2, -1.0, -10.0, -1e2, -1e4, -1e6] {
            let system = System::new(alpha, mass, 10.0, BITS)?;
            let column = system.column()?;
            let inverse = system.inverse(&column)?;
            let name = format!("m = {}", units::real(mass));
            for (vector, series) in [(&column, &mut columns), (&inverse, &mut inverses)] {
                let points = indices.iter().zip(vector.entries(&indices)?);
                series.push(line(
                    &name,
                    points.map(|(&p, value)| (p as f64 + 1.0, value.abs())),
                ));
            }

            let head = (0..1 << CHECKED_BITS).map(|p| system.entry(p)).collect();
            let (dense, head) = (
                LowerToeplitz::new(head)?.inverse_by_substitution()?,
                inverse.resize(CHECKED_BITS)?,
            );
            let pairs = head.to_vec()?.into_iter().zip(dense.column());
            distance = distance.max(max_abs(pairs.map(|(a, b)| a / b - 1.0)));

            let last = (1 << BITS) - 1;
            let found = [
                exponent_at(&column, last)?,
                exponent_at(&inverse, 64)?,
                exponent_at(&inverse, last)?,
            ];
            let case = [format!("alpha={alpha}"), format!("m={}", units::real(mass))];
            for (quantity, value) in [
                "column_exponent",
                "early_inverse_exponent",
                "late_inverse_exponent",
            ]
            .into_iter()
            .zip(found)
            {
                study.settle(&[&case[0], &case[1], quantity], Computed::measure(value));
            }
            if mass == -10.0 {
                exponents.push((alpha, found[1], found[2]));
            }
            let is_bent = |bits: &u32| {
                exponent_at(&inverse, (1 << bits) - 1).is_ok_and(|exponent| exponent < -1.0)
            };
            own_bends.push((2..=BITS).find(is_bent).unwrap_or(u32::MAX));
        }
        is_ordered &= own_bends.is_sorted_by(|a, b| a >= b);
        let bend = |&bits: &u32| {
            if bits > BITS {
                "none".into()
            } else {
                format!("2^{bits}")
            }
        };
        bends.push(format!(
            "{} at {}",
            Vec::from_iter(own_bends.iter().map(bend)).join(", "),
            order(alpha)
        ));
        for (heading, y, series) in [
            ("matrix", "|a(p)|", columns),
            ("inverse", "|b(p)|", inverses),
        ] {
            panels.push(panel(
                format!("{heading}, {}", order(alpha)),
                powers_of_two("p + 1"),
                Axis::decades(y),
                series,
            ));
        }
    }
    study.draw(
        "fig2-decay",
        Chart::new(
            "Fig. 2: decay of the first columns",
            "n = 2²⁸, T = 10",
            panels,
        ),
    );
    let evidence = exponents
        .iter()
        .map(|(alpha, early, late)| format!("{early:.3} to {late:.3} at {}", order(*alpha)));
    study.claim(
        "The inverse first decays like p^(α−1), and then like p^(−α−1).",
        exponents.iter().all(|(alpha, early, late)| max_abs([early - alpha + 1.0, late + alpha + 1.0]) < 0.1),
        format!(
            "with m = −10 the exponent goes from {}; the first 2^{CHECKED_BITS} entries of every inverse are within {distance:.0e} of substitution, relatively",
            evidence.collect::<Vec<_>>().join(", and from ")
        ),
    );
    study.claim(
        "The bend comes earlier as |m| grows.",
        is_ordered,
        format!(
            "for m = −0.01, −1, −10, −100, −1e4 and −1e6 the exponent passes −1 at {}",
            bends.join("; ")
        ),
    );
    Ok(())
}

/// The one rank with which a train of this length would store as many numbers.
fn effective_rank(vector: &Qtt<f64>) -> f64 {
    let (inner, stored) = (f64::from(vector.bits() - 2), vector.stored_values() as f64);
    ((1.0 + inner * stored / 2.0).sqrt() - 1.0) / inner
}

const VECTORS: [(&str, &str); 4] = [
    ("kernel", "k^(α−1)"),
    ("weights", "the weights"),
    ("column", "the matrix"),
    ("inverse", "its inverse"),
];
const TOLERANCES: [f64; 7] = [1e-2, 1e-4, 1e-6, 1e-8, 1e-10, 1e-12, 1e-14];

/// For each of the [`VECTORS`], the effective rank at each of the [`TOLERANCES`].
fn ranks_at(alpha: f64) -> Result<Vec<Vec<f64>>> {
    let (system, fine) = (
        System::new(alpha, -1e6, 10.0, BITS)?,
        Entrywise::graded(FINE),
    );
    let column = system.column()?;
    let inverse = system.inverse(&column)?;
    let kernel = sample(BITS, fine, |k| (k as f64 + 1.0).powf(alpha - 1.0))?;
    let weights = sample(BITS, fine, |k| system.weights.lag(k + 1))?;
    let ranks = |vector| {
        TOLERANCES
            .iter()
            .map(|&tol| Ok(effective_rank(&truncate(vector, tol)?)))
            .collect()
    };
    [&kernel, &weights, &column, &inverse]
        .into_iter()
        .map(ranks)
        .collect()
}

pub fn ranks(study: &mut Study) -> Result<()> {
    let alphas = study.full_or_quick(
        &[0.02, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.98][..],
        &[0.1, 0.5, 0.9],
    );
    let ranks: Vec<_> = alphas
        .par_iter()
        .map(|&alpha| ranks_at(alpha))
        .collect::<Result<_>>()?;
    let (mut against_alpha, mut against_tol, mut largest) = (Vec::new(), Vec::new(), Vec::new());
    for (v, (problem, heading)) in VECTORS.into_iter().enumerate() {
        let cases = || {
            alphas
                .iter()
                .zip(&ranks)
                .map(|(&alpha, ranks)| (alpha, &ranks[v]))
        };
        let at_tol = |(e, tol): (usize, &f64)| {
            measured(
                format!("{tol:e}"),
                cases().map(|(alpha, ranks)| (alpha, ranks[e])),
            )
        };
        let at_alpha = |(alpha, ranks): (f64, &Vec<f64>)| {
            measured(order(alpha), TOLERANCES.into_iter().zip(ranks.clone()))
        };
        let shown = cases().filter(|(alpha, _)| [0.1, 0.3, 0.5, 0.7, 0.9].contains(alpha));
        let y = || Axis::linear("effective rank");
        against_alpha.push(panel(
            heading,
            Axis::linear("α"),
            y(),
            TOLERANCES.iter().enumerate().map(at_tol).collect(),
        ));
        against_tol.push(panel(
            heading,
            Axis::decades("ε"),
            y(),
            shown.map(at_alpha).collect(),
        ));
        for (e, tol) in TOLERANCES.iter().enumerate() {
            let most = max_abs(cases().map(|(_, ranks)| ranks[e]));
            study.settle(&[problem, &format!("eps={tol:e}")], Computed::value(most));
        }
        largest.push(max_abs(cases().flat_map(|(_, ranks)| ranks.clone())));
    }
    let note = "n = 2²⁸, T = 10, m = −1e6. The tolerance ε is relative, in the Frobenius norm.";
    study.draw(
        "fig3-ranks-against-alpha",
        Chart::new(
            "Fig. 3: effective ranks against α, for each ε",
            note,
            against_alpha,
        ),
    );
    study.draw(
        "fig3-ranks-against-tolerance",
        Chart::new("Fig. 3: effective ranks against ε", note, against_tol),
    );
    let evidence = VECTORS
        .iter()
        .zip(&largest)
        .map(|((_, name), rank)| format!("{rank:.1} for {name}"));
    study.claim(
        "The effective ranks are at most 10 at n = 2^28, down to rounding level.",
        largest.iter().all(|&rank| rank <= 10.0),
        format!(
            "the largest down to ε = 1e-14: {}",
            evidence.collect::<Vec<_>>().join(", ")
        ),
    );
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_ranks_are_the_effective_rank() {
        let cubic = Qtt::polynomial(20, &[1.0, 2.0, 3.0, 4.0]).unwrap();
        assert_eq!(cubic.train().ranks()[1..20], [4; 19]);
        assert!((effective_rank(&cubic) - 4.0).abs() < 1e-12);
    }
}
