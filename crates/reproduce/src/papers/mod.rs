//! A module for each paper.

mod adams;
mod atangana_baleanu;
mod fapi;
mod high_order;
mod jacobi;
mod lubich;
mod regions;
mod short_memory;
mod simpson;
mod superfast;

use crate::paper::Paper;

pub static ALL: [Paper; 10] = [
    superfast::PAPER,
    lubich::PAPER,
    adams::PAPER,
    regions::PAPER,
    short_memory::PAPER,
    high_order::PAPER,
    jacobi::PAPER,
    atangana_baleanu::PAPER,
    simpson::PAPER,
    fapi::PAPER,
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
