//! Collocation for linear systems with powers of `t` (Ferrás, Ford, Morgado and Rebelo, 2020).
//!
//! Whatever the space of a cell, the past is kept as samples of `A·y + F` at the Gauss nodes of
//! panels that shrink towards the start. That integrates the powers and `F` to rounding.

mod linear;
mod space;

use std::fmt;
use std::ops::Range;
use std::time::Instant;

use qvolt_toeplitz::Lu;

use self::linear::{Matrix, forcing};
use self::space::{MOST, Space, exponents};
use super::cell::{Cell, NODES};
use super::{
    Hybrid, add_multiple, check_time, checked, dot, refuse_history, stopped, timed_report,
    wrong_method,
};
use crate::system::{System, all_finite, max_abs};
use crate::{Cause, Error, Method, Options, Problem, Report, Result};

const MAX_ORDER: usize = 8;
/// The work grows like the square of the steps, and the error is at rounding level long before.
const MAX_STEPS: u64 = 1 << 15;
/// The most that interpolation in a cell may magnify rounding.
const MAX_GAIN: f64 = 1e8;
/// The share of the solution's size from which a jump between cells is reported.
const TOLERATED: f64 = 0.1;

struct Piece {
    space: Space,
    /// `W`, of the cell's own points on each other.
    weights: Vec<Vec<f64>>,
    /// The state at the start of the cell. Interpolation magnifies the rounding of what is left.
    base: Vec<f64>,
    /// Less the base, by point and then component.
    values: Vec<f64>,
}

impl Piece {
    fn write(&self, elapsed: f64, y: &mut [f64]) {
        let dim = self.base.len();
        y.fill(0.0);
        let weights = self.space.interpolation(elapsed);
        for (&weight, values) in weights.iter().zip(self.values.chunks_exact(dim)) {
            add_multiple(y, weight, values);
        }
        add_multiple(y, 1.0, &self.base);
    }
}

/// The samples of `A·y + F` so far.
struct Past {
    cell: Cell,
    panels: Vec<Range<f64>>,
    /// By panel, node and then component.
    samples: Vec<f64>,
    /// At the end of the last cell.
    state: Vec<f64>,
}

impl Past {
    /// Solves on the next cell, and takes its samples.
    fn advance(&mut self, system: &mut System, matrix: &mut Matrix, space: Space) -> Result<Piece> {
        let (dim, count, t_start) = (system.dim(), space.points.len(), system.grid.t_start);
        let (first, panels) = (self.panels.len(), space.panels());
        let nodes = |panel: &Range<f64>| {
            let (start, length) = (panel.start, panel.end - panel.start);
            self.cell.nodes.iter().map(move |s| start + s * length)
        };
        let times: Vec<_> = panels.iter().flat_map(nodes).collect();
        let basis: Vec<_> = times.iter().map(|&t| space.interpolation(t)).collect();
        if !basis
            .iter()
            .all(|weights| all_finite(weights) && max_abs(weights) < MAX_GAIN)
        {
            return Err(ill_conditioned(system));
        }
        self.panels.extend(panels);
        self.samples.resize(self.panels.len() * NODES * dim, 0.0);
        let mut y = system.zeros();
        let own = self.samples[first * NODES * dim..].chunks_exact_mut(dim);
        for (elapsed, sample) in times.iter().zip(own) {
            forcing(system, t_start + elapsed, &y, sample)?;
            matrix.add_product(&self.state, sample);
        }

        y.copy_from_slice(system.y0());
        add_multiple(&mut y, -1.0, &self.state);
        let (mut values, mut weights) = (y.repeat(count), vec![vec![0.0; count]; count]);
        for (j, known) in values.chunks_exact_mut(dim).enumerate() {
            let panels = self
                .panels
                .iter()
                .zip(self.samples.chunks_exact(NODES * dim));
            for (index, (panel, samples)) in panels.enumerate() {
                let row = self.cell.weights(space.time(j), panel);
                if let [only] = known {
                    *only += dot(&row, samples);
                } else {
                    for (&weight, sample) in row.iter().zip(samples.chunks_exact(dim)) {
                        add_multiple(known, weight, sample);
                    }
                }
                if let Some(own) = index.checked_sub(first) {
                    for (&weight, basis) in row.iter().zip(&basis[own * NODES..]) {
                        add_multiple(&mut weights[j], weight, basis);
                    }
                }
            }
        }
        matrix.solve(&weights, &mut values);
        system.report.work.factorizations += 1;
        if !all_finite(&values) || max_abs(&values) > 1e280 {
            return Err(stopped(system, Cause::BlowUp, t_start + space.span.end));
        }
        for (j, change) in values.chunks_exact(dim).enumerate() {
            y.copy_from_slice(&self.state);
            add_multiple(&mut y, 1.0, change);
            matrix.check(system, (t_start + space.time(j)).min(system.grid.t_end), &y)?;
        }

        let own = self.samples[first * NODES * dim..].chunks_exact_mut(dim);
        for (basis, sample) in basis.iter().zip(own) {
            y.fill(0.0);
            for (&weight, values) in basis.iter().zip(values.chunks_exact(dim)) {
                add_multiple(&mut y, weight, values);
            }
            matrix.add_product(&y, sample);
        }
        let piece = Piece {
            space,
            weights,
            base: self.state.clone(),
            values,
        };
        piece.write(piece.space.span.end, &mut self.state);
        Ok(piece)
    }
}

fn ill_conditioned(system: &System) -> Error {
    Error::Unsuitable {
        method: system.report.method,
        reason: "has more powers of t at this order than double precision can tell apart".into(),
        alternative: Method::Hybrid(Hybrid::new()),
    }
}

/// The cells of the method, in the time since the start.
fn spaces(system: &System) -> Result<Vec<Space>> {
    let (method, alpha) = (system.report.method, system.orders[0]);
    let (steps, length) = (system.grid.steps(), system.grid.t_end - system.grid.t_start);
    let (order, points) = match method {
        Method::Hybrid(hybrid) => (hybrid.order, Some(hybrid.points)),
        Method::Nonpolynomial(parameters) => (parameters.order, None),
        _ => return Err(wrong_method(system, "cells", Method::Hybrid(Hybrid::new()))),
    };
    let most = points.map_or(MAX_ORDER, |points| points.most().min(MAX_ORDER));
    let expected = format_args!("from 1 to {most}");
    Error::require((1..=most).contains(&order), "order", order, expected)?;
    let reason = "takes one order for all the equations";
    method.refuse_if(system.orders.len() > 1, reason, Method::Bdf4)?;
    let reason =
        format_args!("takes at most {MAX_STEPS} steps, as its work grows like their square");
    method.refuse_if(steps > MAX_STEPS, reason, Method::Bdf4)?;

    let exponents = exponents(alpha, order);
    let grading = points.map_or(1.0, |_| order as f64 / alpha);
    let edge = |i: u64| length * (i as f64 / steps as f64).powf(grading);
    let spaces: Option<Vec<_>> = match points.map(|points| points.of(order)) {
        None => (0..steps)
            .map(|i| Space::powers(edge(i)..edge(i + 1), &exponents))
            .collect(),
        Some(points) => {
            // The graded cells that are shorter than about T/N merge into the first.
            let merged =
                (((steps as f64).powf(1.0 - grading.recip()) + 1e-9) as u64 + 1).min(steps);
            let later = |i| Some(Space::polynomials(edge(i)..edge(i + 1), points.clone()));
            let first = Space::independent_powers(edge(merged), &exponents, alpha);
            [first]
                .into_iter()
                .chain((merged..steps).map(later))
                .collect()
        }
    };
    spaces.ok_or_else(|| ill_conditioned(system))
}

/// The function that [`Method::Hybrid`] or [`Method::Nonpolynomial`] fits to `D^α y = A·y + F(t)`.
///
/// With `N` steps and the order `m`, the hybrid mesh has the points `T·(i/N)^(m/α)` beyond about
/// `T/N`, so **it has fewer than `N` cells**. `n` equations take `O(N²mn)` time, and for each cell
/// one system of `mn` unknowns, solved within the band of `A`.
///
/// `A` is found by calling `f` at `n` large states, and the linearity is checked at every collocation
/// point. The function may jump between cells; at a mesh point it is the limit from the left.
pub struct Piecewise {
    mesh: Vec<f64>,
    pieces: Vec<Piece>,
    matrix: Matrix,
    /// The components that the caller sees.
    y0: Vec<f64>,
    report: Report,
}

impl Piecewise {
    /// Solves the problem. The default method is [`Method::Hybrid`].
    ///
    /// # Errors
    /// Those of [`solve`](crate::solve()).
    pub fn new(problem: &Problem, options: &Options) -> Result<Self> {
        let began = Instant::now();
        let mut system = checked(problem, options, Method::Hybrid(Hybrid::new()))?;
        let mut fitted = Self::fit(&mut system, options)?;
        fitted.report = timed_report(&system, began);
        fitted.report.work.steps = fitted.pieces.len() as u64;
        Ok(fitted)
    }

    pub(crate) fn fit(system: &mut System, options: &Options) -> Result<Self> {
        refuse_history(system, options)?;
        let (spaces, grid) = (spaces(system)?, system.grid);
        let panels: usize = spaces.iter().map(|space| space.panels().len()).sum();
        let counts = spaces.iter().map(|space| space.points.len());
        let stored = panels * NODES + counts.clone().sum::<usize>() + spaces.len();
        system.claim(8 * stored as u128 * system.dim() as u128)?;
        let mut matrix = Matrix::of(system)?;
        system.claim(matrix.bytes(counts.max().unwrap_or(MOST)))?;

        let mut past = Past {
            cell: Cell::fine(system.orders[0]),
            panels: Vec::with_capacity(panels),
            samples: Vec::with_capacity(panels * NODES * system.dim()),
            state: system.y0().to_vec(),
        };
        let (mut mesh, mut pieces, cells) = (vec![grid.t_start], Vec::new(), spaces.len());
        for (done, space) in spaces.into_iter().enumerate() {
            let share = (done as f64 / cells as f64).powi(2);
            if !options.reports(share) {
                return Err(stopped(system, Cause::Cancelled, mesh[done]));
            }
            mesh.push(grid.t_start + space.span.end);
            pieces.push(past.advance(system, &mut matrix, space)?);
        }
        mesh[cells] = grid.t_end;
        let fitted = Self {
            mesh,
            pieces,
            matrix,
            y0: system.y0()[..system.equations.visible].to_vec(),
            report: system.report.clone(),
        };
        system.report.warnings.extend(fitted.warning());
        Ok(fitted)
    }

    /// The solution is continuous, so a jump between cells measures the error.
    fn warning(&self) -> Option<String> {
        let (mut left, mut right) = (self.y0.clone(), self.y0.clone());
        let (mut size, mut worst) = (max_abs(&self.y0), (0.0, 0.0));
        for (piece, &t) in self.pieces.iter().zip(&self.mesh) {
            piece.write(piece.space.span.start, &mut right);
            add_multiple(&mut right, -1.0, &left);
            if max_abs(&right) > worst.0 {
                worst = (max_abs(&right), t);
            }
            piece.write(piece.space.span.end, &mut left);
            size = size.max(max_abs(&left));
        }
        let (jump, t) = worst;
        (jump > TOLERATED * size).then(|| {
            format!(
                "the cells do not resolve the solution near t = {t:?}, where it jumps by {jump:.1e}; \
                 use more steps"
            )
        })
    }

    pub(crate) fn write(&self, t: f64, y: &mut [f64]) {
        let after = self.mesh[1..self.pieces.len()].partition_point(|&end| end < t);
        let piece = &self.pieces[after];
        piece.write(
            (t - self.mesh[0]).clamp(piece.space.span.start, piece.space.span.end),
            y,
        );
    }

    /// The ends of the cells, from the start time on.
    pub fn mesh(&self) -> &[f64] {
        &self.mesh
    }

    /// `y` at a time.
    ///
    /// # Errors
    /// If the time is outside the interval.
    pub fn at_time(&self, time: f64) -> Result<Vec<f64>> {
        check_time(time, self.mesh[0], self.mesh[self.pieces.len()])?;
        let mut y = self.y0.clone();
        if time > self.mesh[0] {
            self.write(time, &mut y);
        }
        Ok(y)
    }

    /// The condition number, in the ∞-norm, of the system of a cell, counted from 0. It is found by
    /// a dense inversion, so there is none for more than 2000 unknowns, or for no such cell.
    pub fn condition(&self, cell: usize) -> Option<f64> {
        let piece = self.pieces.get(cell)?;
        let size = Some(piece.values.len()).filter(|&size| size <= 2000)?;
        let mut transposed: Lu = Lu::new(size);
        let add =
            |row: usize, column: usize, entry| transposed.entries[column * size + row] += entry;
        self.matrix.coupled(&piece.weights, add);
        let row_sum = |i: usize| {
            transposed.entries[i..]
                .iter()
                .step_by(size)
                .map(|x| x.abs())
                .sum()
        };
        let norm = (0..size).map(row_sum).fold(0.0, f64::max);
        transposed.factor().then_some(())?;
        let inverse_sum = |i| transposed.inverse_column(i).iter().map(|x| x.abs()).sum();
        Some(norm * (0..size).map(inverse_sum).fold(0.0, f64::max))
    }

    /// How it was found, and what to know before trusting it. Its steps are the cells.
    pub fn report(&self) -> &Report {
        &self.report
    }
}

impl fmt::Debug for Piecewise {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Piecewise")
            .field("cells", &self.pieces.len())
            .field("report", &self.report)
            .finish_non_exhaustive()
    }
}
