//! The matrix `I + D` of a step, on each of the meshes.

use qvolt_toeplitz::{LowerToeplitz, Plan};

use crate::solve::Job;
use crate::{Error, Method, Result};

/// The share of the domain from which a panel of a thinned mesh is reported.
const WIDEST_PANEL: f64 = 0.25;

/// One panel of the L1 formula, by the distance of its far end from the row's point.
#[derive(Clone, Copy)]
pub(super) struct Panel {
    /// The distance of its near end.
    near: usize,
    /// The factor of the difference of `u` across it.
    weight: f64,
}

pub(super) enum Operator {
    Inverse {
        plan: Box<Plan<f64>>,
        column: Vec<f64>,
        /// What the boundary value adds to each right-hand side.
        inflow: Vec<f64>,
    },
    Substitution {
        matrix: LowerToeplitz<f64>,
        inflow: Vec<f64>,
    },
    /// A row's panels depend only on distances, so one chain serves all the rows in `O(M)` memory.
    Thinned(Vec<Panel>),
}

/// `(far^power − near^power)/(far − near)`, without cancellation.
fn slope(power: f64, far: usize, near: usize) -> f64 {
    let (near, width) = (near as f64, (far - near) as f64);
    if near == 0.0 {
        return width.powf(power - 1.0);
    }
    near.powf(power) * (power * (width / near).ln_1p()).exp_m1() / width
}

impl Operator {
    pub fn new(job: &mut Job) -> Result<Self> {
        let (alpha, h, size) = (job.problem.alpha, job.spacing(), job.options.intervals);
        let (method, power) = (job.report.method, 1.0 - alpha);
        if let Method::EqualHeight(own) | Method::EqualArea(own) = method
            && let Some(tol) = own.mesh_tol
        {
            let is_valid = tol > 0.0 && tol.is_finite();
            Error::require(is_valid, "mesh_tol", tol, "positive and finite")?;
        }
        let scale = 0.5 * job.problem.coefficient * job.time.step_size();
        let scale = scale / (h.powf(alpha) * libm::tgamma(2.0 - alpha));
        let panel = |far: usize| {
            let r = far as f64 * h;
            let reach = match method {
                Method::EqualHeight(own) => {
                    (r.powf(-alpha) + own.mesh_tol.unwrap_or(h)).powf(-alpha.recip())
                }
                Method::EqualArea(own) => (r.powf(power) - power * own.mesh_tol.unwrap_or(h))
                    .max(0.0)
                    .powf(power.recip()),
                _ => r,
            };
            // The slack keeps a point that lies on the grid from being lost to rounding.
            let near = ((reach / h - 1e-9).ceil() as usize).max(1).min(far - 1);
            let weight = scale * slope(power, far, near);
            Panel { near, weight }
        };
        let none = Panel {
            near: 0,
            weight: 0.0,
        };
        let panels: Vec<_> = [none].into_iter().chain((1..=size).map(panel)).collect();

        let mut nodes = vec![1u64; size + 1];
        (1..=size).for_each(|far| nodes[far] += nodes[panels[far].near]);
        job.report.nodes_per_step =
            Some(nodes[1..].iter().fold(0, |sum, &n| n.saturating_add(sum)));
        let widest = (1..=size)
            .map(|far| far - panels[far].near)
            .max()
            .unwrap_or(1);
        if widest > 1 && widest as f64 > WIDEST_PANEL * size as f64 {
            job.report.warnings.push(format!(
                "one panel of the {method} mesh spans {widest} of the {size} intervals, and more \
                 intervals will not lower its error; shrink the mesh's tolerance, or use uniform"
            ));
        }
        if !matches!(method, Method::Uniform | Method::Direct) {
            return Ok(Self::Thinned(panels));
        }

        let inflow = panels[1..].iter().map(|panel| panel.weight).collect();
        let mut column: Vec<_> = panels
            .windows(2)
            .map(|pair| pair[1].weight - pair[0].weight)
            .collect();
        column[0] += 1.0;
        if method == Method::Direct {
            let matrix = LowerToeplitz::new(column)?;
            return Ok(Self::Substitution { matrix, inflow });
        }
        let mut plan = Box::new(Plan::new(size)?);
        Ok(Self::Inverse {
            column: plan.invert(&column)?,
            plan,
            inflow,
        })
    }

    /// Replaces a right-hand side by the solution. Entry 0 is the boundary value, and stays.
    pub fn solve(&mut self, u: &mut [f64]) -> Result<()> {
        if let Self::Inverse { inflow, .. } | Self::Substitution { inflow, .. } = self {
            let left = u[0];
            (u[1..].iter_mut().zip(inflow)).for_each(|(u, weight)| *u += *weight * left);
        }
        match self {
            Self::Inverse { plan, column, .. } => plan.multiply(column, &mut u[1..])?,
            Self::Substitution { matrix, .. } => {
                let solved = matrix.solve_by_substitution(&u[1..])?;
                u[1..].copy_from_slice(&solved);
            }
            Self::Thinned(panels) => {
                for row in 1..u.len() {
                    let (mut far, mut sum) = (row, 0.0);
                    while far > 1 {
                        let Panel { near, weight } = panels[far];
                        sum += weight * (u[row - near] - u[row - far]);
                        far = near;
                    }
                    let last = panels[1].weight;
                    u[row] = (u[row] - sum + last * u[row - 1]) / (1.0 + last);
                }
            }
        }
        Ok(())
    }
}
