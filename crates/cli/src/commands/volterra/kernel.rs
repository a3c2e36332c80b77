//! The kernel, from a formula or a file. Either gives the whole kernel, its singularity included.

use std::path::{Path, PathBuf};

use qvolt_fde_linear::{Grid, Kernel};

use crate::failure::{Result, refuse};
use crate::forcing::{all_breakpoints, check_breakpoints, formula_in_t};
use crate::numbers::real;
use crate::samples::{GridArgs, SampleArgs, Samples};
use crate::table::{Choice, Start};

#[derive(clap::Args)]
pub struct KernelArgs {
    /// The kernel, as a formula in the lag t; it may be weakly singular, like 'exp(-t)/sqrt(t)'
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    #[arg(required_unless_present = "kernel_file")]
    kernel: Option<String>,
    /// The kernel as a table, with a row for each grid point; `-` is standard input
    #[arg(long, value_name = "FILE", conflicts_with_all = ["kernel", "kernel_breakpoints"])]
    kernel_file: Option<PathBuf>,
    /// The column of --kernel-file, by name or by number from 1
    #[arg(long, value_name = "NAME|N", conflicts_with = "kernel")]
    kernel_column: Option<String>,
    /// Declares that the kernel starts like t^-B, with B below 1; a table then needs no value at
    /// t = 0 [default: detected for a formula, and 0 for a table]
    #[arg(long, value_name = "B", value_parser = real, allow_hyphen_values = true)]
    exponent: Option<f64>,
    /// Lags at which the kernel jumps, kinks or has a narrow peak
    #[arg(long, value_name = "T,..", value_delimiter = ',', value_parser = real)]
    #[arg(allow_hyphen_values = true)]
    kernel_breakpoints: Vec<f64>,
}

impl KernelArgs {
    pub fn file(&self) -> Option<&Path> {
        self.kernel_file.as_deref()
    }

    /// The table, if there is one. `--column` serves it too, unless another table needs that.
    pub fn read(
        &self,
        grid: &GridArgs,
        args: &SampleArgs,
        has_other: bool,
    ) -> Result<Option<Samples>> {
        if let Some(exponent) = self.exponent.filter(|&exponent| exponent >= 1.0) {
            refuse!("--exponent {exponent:?} makes the integral diverge; give one below 1");
        }
        let usual = args.choice();
        let choice = Choice {
            flag: "--kernel-column",
            columns: (self.kernel_column.as_deref()).or(usual.columns.filter(|_| !has_other)),
            names: &["kernel", "k"],
            start: match self.exponent {
                None | Some(0.0) => Start::NeededOr("declare a singular kernel with --exponent"),
                Some(_) => Start::Ignored,
            },
            ..usual
        };
        let read = |path| grid.read("--kernel-file", path, args, &choice);
        self.file().map(read).transpose()
    }

    pub fn build(&self, table: Option<Samples>, grid: Grid, params: &[String]) -> Result<Kernel> {
        let kernel = match table {
            Some(mut table) => Kernel::samples(table.columns.remove(0)),
            None => self.compile(grid, params)?,
        };
        Ok(self
            .exponent
            .into_iter()
            .fold(kernel, Kernel::declare_exponent))
    }

    fn compile(&self, grid: Grid, params: &[String]) -> Result<Kernel> {
        let breakpoints = &self.kernel_breakpoints;
        check_breakpoints("--kernel-breakpoints", breakpoints, grid.t_end())?;
        let text = self.kernel.as_deref().unwrap_or_default();
        let formula = formula_in_t("--kernel", text, params)?;
        let breakpoints = all_breakpoints(&formula, breakpoints, grid.t_end());
        Ok(Kernel::function(move |t| formula.eval(&[t])).breakpoints(&breakpoints))
    }
}
