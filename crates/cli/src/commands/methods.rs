//! `qvolt methods`: what there is to choose from.

use clap::builder::PossibleValuesParser;
use qvolt_fde_linear::Method as Linear;
use qvolt_fde_nonlinear::Method as Stepping;
use qvolt_fde_pde::Method as Pde;

use crate::failure::Result;
use crate::output::{Files, OutputArgs, Sheet, wrap};

#[derive(clap::Args)]
pub struct Args {
    /// Methods to describe in full, with their sources
    #[arg(value_name = "NAME", hide_possible_values = true)]
    #[arg(value_parser = PossibleValuesParser::new(entries().map(|entry| entry.name)))]
    names: Vec<String>,
    #[command(flatten)]
    output: OutputArgs,
}

struct Entry {
    name: &'static str,
    command: &'static str,
    order: &'static str,
    cost: &'static str,
    suits_stiff: bool,
    limits: &'static str,
    summary: &'static str,
    source: &'static str,
}

fn entries() -> impl Iterator<Item = Entry> {
    let stepping = Stepping::ALL.iter().map(|method| {
        let info = method.info();
        Entry {
            name: info.name,
            command: match Pde::ALL.iter().any(|other| other.name() == info.name) {
                true => "ode pde",
                false => "ode",
            },
            order: info.order,
            cost: info.cost,
            suits_stiff: info.suits_stiff,
            limits: info.limits,
            summary: info.summary,
            source: info.source,
        }
    });
    let linear = Linear::ALL.iter().copied().map(linear);
    linear
        .chain(stepping)
        .chain(Pde::ALL.iter().filter_map(pde))
}

/// There is none for a method that `pde` takes from `ode`.
fn pde(method: &Pde) -> Option<Entry> {
    let (summary, cost, limits) = match method {
        Pde::Sine => (
            "diffusion by a sine transform in space, and compressed solves for its modes",
            "O(log M·(M + log n))",
            "diffusion whose forcing is a sum of products; for others pde takes hybrid",
        ),
        Pde::Uniform => (
            "advection by the L1 formula and Crank-Nicolson steps, through a Toeplitz inverse",
            "O(M log M) a step",
            "advection; rings after a jump in the data",
        ),
        Pde::Direct => (
            "the scheme of uniform by forward substitution",
            "O(M²) a step",
            "advection; a slow reference",
        ),
        Pde::EqualHeight(_) => (
            "uniform without some distant nodes, by the change of the kernel between two",
            "O(M²) a step",
            "advection; converges only if --mesh-tol shrinks like the intervals",
        ),
        Pde::EqualArea(_) => (
            "uniform without some distant nodes, by the area under the kernel between two",
            "O(M²) a step",
            "those of equal-height",
        ),
        _ => return None,
    };
    let (order, source) = match method {
        Pde::Sine => ("2 in x and t", "this project"),
        _ => ("2 − α in x, 2 in t", "Javidi and Saedshoar Heris, 2023"),
    };
    Some(Entry {
        name: method.name(),
        command: "pde",
        order,
        cost,
        suits_stiff: true,
        limits,
        summary,
        source,
    })
}

/// All of these solve the system of the product trapezoidal rule.
fn linear(method: Linear) -> Entry {
    let (summary, cost, limits) = match method {
        Linear::Auto => (
            "fft for few steps and qtt-symbol for many, and another method if that one fails",
            "that of its choice",
            "linear equations with constant coefficients, like every method of solve",
        ),
        Linear::Fft => (
            "dense inversion by divide and conquer",
            "O(n log n) in all",
            "40 bytes of memory a step",
        ),
        Linear::FftBini => (
            "dense inversion by the modified Bini method",
            "O(n log n) in all",
            "approximate unless --tol is given; up to 48 bytes of memory a step",
        ),
        Linear::Qtt => (
            "inversion by divide and conquer in the QTT format",
            "O(log² n) in all",
            "the forcing must compress",
        ),
        Linear::QttBini => (
            "the modified Bini method in the QTT format",
            "O(log² n) in all",
            "approximate unless --tol is given; the forcing must compress",
        ),
        Linear::QttSymbol => (
            "the inverse in the QTT format, by contour integrals of its generating function",
            "O(log n) in all",
            "the forcing must compress",
        ),
        _ => ("", "", ""),
    };
    Entry {
        name: method.name(),
        command: "solve",
        order: "2",
        cost,
        suits_stiff: true,
        limits,
        summary,
        source: match method {
            Linear::Auto | Linear::QttSymbol => "this project",
            _ => "Roberts, Savostyanov and Tyrtyshnikov, 2014",
        },
    }
}

pub fn run(args: &Args) -> Result<()> {
    let output = args.output.check_report(&mut Files::reading(None))?;
    let is_chosen =
        |entry: &Entry| args.names.is_empty() || args.names.iter().any(|name| name == entry.name);
    let entries: Vec<_> = entries().filter(is_chosen).collect();
    let is_aligned = output.is_for_people();
    if is_aligned && !args.names.is_empty() {
        return output.write(cards(&entries));
    }
    let column = |text: fn(&Entry) -> &str, width| {
        let width = if is_aligned { width } else { usize::MAX };
        entries.iter().map(move |entry| wrap(text(entry), width))
    };
    let mut sheet = Sheet::new(entries.len() as u64)
        .words("method", entries.iter().map(|entry| entry.name))
        .words("command", entries.iter().map(|entry| entry.command))
        .words("order", column(|entry| entry.order, 15))
        .words("cost", column(|entry| entry.cost, 22))
        .flags("stiff", entries.iter().map(|entry| entry.suits_stiff))
        .words("limits", column(|entry| entry.limits, 42));
    if !is_aligned {
        sheet = (sheet.words("summary", entries.iter().map(|entry| entry.summary)))
            .words("source", entries.iter().map(|entry| entry.source));
    }
    output.write(sheet)?;
    output.summarise(
        "The cost of an ode method is that of a step. The orders hold for smooth solutions; on one \
         that starts like t^α,\nmost fall to 1 + α or less. `qvolt methods NAME` describes a method.",
    );
    Ok(())
}

/// A row for each fact about each method.
fn cards(entries: &[Entry]) -> Sheet<'static> {
    let rows = entries.iter().flat_map(|entry| {
        let stiff = if entry.suits_stiff { "yes" } else { "no" };
        [
            (entry.name, "summary", entry.summary),
            ("", "command", entry.command),
            ("", "order", entry.order),
            ("", "cost", entry.cost),
            ("", "stiff", stiff),
            ("", "limits", entry.limits),
            ("", "source", entry.source),
        ]
    });
    let rows: Vec<_> = rows.collect();
    Sheet::new(rows.len() as u64)
        .words("method", rows.clone().into_iter().map(|row| row.0))
        .words("", rows.clone().into_iter().map(|row| row.1))
        .words("", rows.into_iter().map(|row| wrap(row.2, 72)))
}
