//! `qvolt eval`: values of a stored solution.

use std::path::PathBuf;

use qvolt_fde_linear::Solution;

use crate::failure::{Result, refuse};
use crate::output::Files;
use crate::view::{About, ViewArgs};

#[derive(clap::Args)]
pub struct Args {
    /// A file written by `qvolt solve --save` or `qvolt volterra --save`
    file: PathBuf,
    #[command(flatten)]
    view: ViewArgs,
}

pub fn run(args: &Args) -> Result<()> {
    if args.file.as_os_str() == "-" {
        refuse!("eval does not read standard input; give the path of the .npz file");
    }
    let solution = Solution::load(&args.file)?;
    let view = args
        .view
        .check(solution.grid(), &mut Files::reading(Some(&args.file)))?;
    view.show(&solution, About::stored(&solution))
}
