//! `qvolt invert`: the inverse of a lower triangular Toeplitz matrix.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Instant;

use qvolt_toeplitz::{Bini, Plan, memory_shortage};

use crate::failure::{Result, refuse};
use crate::output::{Files, OutputArgs, Sheet, units};
use crate::progress;
use crate::table::{Table, TableArgs};

/// The inversion takes ten transforms, and the product that checks it seven.
const INVERSION_SHARE: f64 = 0.6;

#[derive(clap::Args)]
pub struct Args {
    /// A table that holds the matrix's first column; `-` is standard input
    file: PathBuf,
    /// How to invert
    #[arg(long, default_value = "fft")]
    method: Method,
    #[command(flatten)]
    table: TableArgs,
    #[command(flatten)]
    output: OutputArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Method {
    /// Divide and conquer, accurate to rounding
    Fft,
    /// The modified Bini method, which is approximate
    FftBini,
}

pub fn run(args: &Args) -> Result<()> {
    let output = args.output.check(&mut Files::reading(Some(&args.file)))?;
    let table = Table::read(&args.file, &args.table)?;
    let column = table.value_column(&args.table, None)?;
    let origin = table.describe(column);
    let matrix = table.into_values(column)?;

    let needed = Plan::<f64>::workspace_bytes(matrix.len() as u64) + size_of_val(&*matrix) as u128;
    if let Some(free) = memory_shortage(needed) {
        let [needed, free] = [needed as f64, free as f64].map(units::bytes);
        refuse!("the inversion needs {needed} of memory, and {free} is available; give fewer rows");
    }

    let show = progress::bar("inverting", args.output.quiet);
    let stage = |from: f64, to: f64| {
        let show = &show;
        move |done: f64| {
            show(from + done * (to - from));
            ControlFlow::Continue(())
        }
    };
    let start = Instant::now();
    let mut plan = Plan::new(matrix.len())?;
    let (method, inverse) = match args.method {
        Method::Fft => (
            "fft",
            plan.invert_with_progress(&matrix, &mut stage(0.0, INVERSION_SHARE))?,
        ),
        Method::FftBini => ("fft-bini", plan.invert_bini(&matrix, Bini::modified())?),
    };
    let seconds = start.elapsed().as_secs_f64();
    // The matrices commute, so the product can take the place of the input.
    let mut product = matrix;
    plan.multiply_with_progress(&inverse, &mut product, &mut stage(INVERSION_SHARE, 1.0))?;
    drop((plan, show));
    product[0] -= 1.0;
    let residual = product.into_iter().map(f64::abs).fold(0.0, f64::max);

    output.summarise(&origin);
    output.summarise(&format!(
        "{method}: inverted in {seconds:.3} s, residual {residual:.1e}"
    ));
    let rows = inverse.len() as u64;
    let report = vec![
        ("method", method.into()),
        ("seconds", seconds.into()),
        ("residual", residual.into()),
    ];
    let sheet = Sheet::new(rows).report(report);
    output.write(
        sheet
            .indices("index", 0..rows)
            .reals("value", inverse.into_iter()),
    )
}
