//! The table of a benchmark, and its summary.

use serde_json::{Value, json};

use super::Args;
use super::crossover::crossovers;
use super::sweep::{Row, Status, Sweep};
use crate::output::{Cell, Sheet, units};

/// The processor, and how many threads a solve may use.
pub fn machine() -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = (info.lines().filter(|line| line.starts_with("model name")))
        .find_map(|line| line.split_once(": "))
        .map_or(std::env::consts::ARCH, |(_, model)| model.trim());
    match rayon::current_num_threads() {
        1 => format!("{model}, 1 thread"),
        threads => format!("{model}, {threads} threads"),
    }
}

pub fn sheet<'a>(sweeps: &'a [Sweep], args: &Args) -> Sheet<'a> {
    let owners = || (sweeps.iter()).flat_map(|sweep| sweep.rows.iter().map(move |_| sweep));
    let rows = || sweeps.iter().flat_map(|sweep| &sweep.rows);
    let rounded = |row: &Row, value: Option<f64>, unit: fn(f64) -> String| {
        let sign = if row.status == Status::Extrapolated {
            "~"
        } else {
            ""
        };
        Some(format!("{sign}{}", unit(value?)))
    };
    let whole = |bytes: f64| Cell::Index(bytes as u64);
    let reference = |row: &Row| Some(Cell::Text(row.reference?.to_string()));
    Sheet::new(rows().count() as u64)
        .report(report(sweeps, args))
        .reals("alpha", owners().map(|sweep| sweep.alpha))
        .reals("mass", owners().map(|sweep| sweep.mass))
        .indices("steps", rows().map(|row| row.steps))
        .shown_as("steps", rows().map(|row| Some(units::steps(row.steps))))
        .words("method", rows().map(|row| row.method))
        .cells("seconds", rows().map(|row| row.seconds.map(Cell::Real)))
        .shown_as(
            "time",
            rows().map(|row| rounded(row, row.seconds, units::seconds)),
        )
        .cells("runs", rows().map(|row| row.runs.map(Cell::Index)))
        .cells(
            "peak_bytes",
            rows().map(move |row| row.peak_bytes.map(whole)),
        )
        .shown_as(
            "memory",
            rows().map(|row| rounded(row, row.peak_bytes, units::bytes)),
        )
        .cells("max_rank", rows().map(|row| row.rank.map(Cell::Index)))
        .cells("error", rows().map(|row| row.error.map(Cell::Real)))
        .shown_as(
            "error",
            rows().map(|row| Some(format!("{:.1e}", row.error?))),
        )
        .cells("reference", rows().map(reference))
        .words("status", rows().map(|row| row.status.name()))
        .words("note", rows().map(|row| &row.note))
}

fn report(sweeps: &[Sweep], args: &Args) -> Vec<(&'static str, Value)> {
    let crossovers = sweeps.iter().flat_map(|sweep| {
        crossovers(sweep).map(|crossover| {
            json!({
                "alpha": sweep.alpha,
                "mass": sweep.mass,
                "method": crossover.method.name(),
                "steps": crossover.steps,
                "seconds": crossover.seconds,
                "extrapolated": crossover.is_extrapolated,
            })
        })
    });
    vec![
        ("version", env!("CARGO_PKG_VERSION").into()),
        ("machine", machine().into()),
        ("y0", args.y0.into()),
        ("t_end", args.t_end.into()),
        ("forcing", args.forcing.text().into()),
        ("tol", args.tol.into()),
        ("crossovers", crossovers.collect()),
    ]
}

pub fn summary(sweeps: &[Sweep]) -> impl Iterator<Item = String> {
    let crossovers = sweeps.iter().flat_map(|sweep| {
        crossovers(sweep).map(|crossover| {
            let (alpha, mass) = (sweep.alpha, sweep.mass);
            let words = crossover.describe(|bits| format!("2^{bits:.1} steps"));
            format!("alpha {alpha:?}, mass {mass:?}: {words}")
        })
    });
    let key = "error is the distance from the reference method, relative to max|y|";
    std::iter::once(format!("timed on {}; {key}", machine())).chain(crossovers)
}
