//! `qvolt invert`: the inverse of a lower triangular Toeplitz matrix.

use std::path::PathBuf;
use std::time::Instant;

use qvolt_toeplitz::LowerToeplitz;

use crate::failure::Result;
use crate::output::{Files, OutputArgs, Sheet};
use crate::table::{Table, TableArgs};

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
    let matrix = LowerToeplitz::new(table.into_values(column)?)?;

    let start = Instant::now();
    let (method, inverse) = match args.method {
        Method::Fft => ("fft", matrix.inverse()?),
        Method::FftBini => ("fft-bini", matrix.inverse_modified_bini()?),
    };
    let seconds = start.elapsed().as_secs_f64();
    let mut product = matrix.apply(inverse.column())?;
    product[0] -= 1.0;
    let residual = product.into_iter().map(f64::abs).fold(0.0, f64::max);

    output.summarise(&origin);
    output.summarise(&format!(
        "{method}: inverted in {seconds:.3} s, residual {residual:.1e}"
    ));
    let rows = matrix.size() as u64;
    let report = vec![
        ("method", method.into()),
        ("seconds", seconds.into()),
        ("residual", residual.into()),
    ];
    let sheet = Sheet::new(rows).report(report);
    output.write(
        sheet
            .indices("index", 0..rows)
            .reals("value", inverse.column().iter().copied()),
    )
}
