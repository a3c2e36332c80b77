//! A module for each paper.

mod adams;
mod advection;
mod atangana_baleanu;
mod chebyshev;
mod diffusive;
mod euler_polynomials;
mod exponential_rates;
mod fapi;
mod freeplay;
mod high_order;
mod hybrid;
mod infinite_state;
mod jacobi;
mod kernelized;
mod lubich;
mod regions;
mod short_memory;
mod simpson;
mod splines;
mod superfast;
mod yuan_agrawal;

use crate::paper::Paper;

pub static ALL: [Paper; 20] = [
    superfast::PAPER,
    lubich::PAPER,
    adams::PAPER,
    regions::PAPER,
    short_memory::PAPER,
    high_order::PAPER,
    jacobi::PAPER,
    atangana_baleanu::PAPER,
    simpson::PAPER,
    advection::PAPER,
    kernelized::PAPER,
    yuan_agrawal::PAPER,
    freeplay::PAPER,
    infinite_state::PAPER,
    exponential_rates::PAPER,
    hybrid::PAPER,
    chebyshev::PAPER,
    splines::PAPER,
    fapi::PAPER,
    euler_polynomials::PAPER,
];

/// The papers that an argument names.
pub fn named(name: &str) -> Result<&'static [Paper], &'static str> {
    match ALL
        .iter()
        .find(|paper| paper.number() == format!("{name:0>2}"))
    {
        Some(paper) if !name.is_empty() => Ok(std::slice::from_ref(paper)),
        _ if name == "all" => Ok(&ALL),
        _ => Err("no paper has that number; give 00 to 19, or all"),
    }
}

pub fn list() -> String {
    let line = |paper: &Paper| format!("  {} {}\n", paper.number(), paper.title);
    format!("Papers:\n{}", ALL.iter().map(line).collect::<String>())
}
