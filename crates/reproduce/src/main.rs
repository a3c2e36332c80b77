//! `qvolt-reproduce`: each paper's tables and figures, through the library's public API.

mod chart;
mod models;
mod paper;
mod papers;
mod reference;
mod report;
mod study;
mod verdict;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use clap::Parser;
use qvolt_cli::failure::{self, Failure, tell};
use qvolt_cli::output::units;
use qvolt_cli::progress;

use paper::Paper;
use report::Folder;
use study::Effort;

/// What a recipe returns. An error is reported, and the run goes on.
type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

const EXAMPLE: &str = "\
Each paper gets DIR/NN/report.md, results.csv and its figures; DIR/index.md sums them up.
The exit status is 1 if a value that should reproduce does not.

Examples:
  qvolt-reproduce 02 --out results
  qvolt-reproduce all --quick --out results";

/// Recompute the tables and figures of the papers, and compare them with the published values
#[derive(Parser)]
#[command(name = "qvolt-reproduce", version, after_help = format!("{}\n{EXAMPLE}", papers::list()))]
struct Args {
    /// The number of a paper, or all
    #[arg(value_name = "NN|all", required = true, value_parser = papers::named)]
    papers: Vec<&'static [Paper]>,
    /// The folder for the results
    #[arg(short, long, value_name = "DIR")]
    out: PathBuf,
    /// Check every row, but draw the costly figures from fewer and smaller runs
    #[arg(long)]
    quick: bool,
    /// Check the rows only: no figures, and no claims
    #[arg(long)]
    no_figures: bool,
    /// Take the rows from this folder's files, named as in data/papers, instead of the built-in ones
    #[arg(long, value_name = "DIR")]
    reference: Option<PathBuf>,
    /// Show no progress; failures still show
    #[arg(short, long)]
    quiet: bool,
}

fn run(args: &Args) -> failure::Result<()> {
    let is_chosen = |paper: &&Paper| {
        (args.papers.iter().copied().flatten()).any(|chosen| chosen.file == paper.file)
    };
    let with_rows = |paper| Ok((paper, reference::load(paper, args.reference.as_deref())?));
    let jobs: Vec<_> =
        (papers::ALL.iter().filter(is_chosen).map(with_rows)).collect::<failure::Result<_>>()?;
    Folder::check(&args.out, &Vec::from_iter(jobs.iter().map(|job| job.0)))?;
    let out = Folder::create(&args.out)?;
    let effort = Effort {
        is_quick: args.quick,
        has_figures: !args.no_figures,
    };
    let say = |line: String| {
        if !args.quiet {
            tell(line);
        }
    };
    let mut failures = 0;
    for (paper, rows) in jobs {
        let (number, start) = (paper.number(), Instant::now());
        let folder = out.within(number)?;
        say(format!("{number} {}", paper.title));
        let study = paper.study(rows, effort, &progress::bar(number, args.quiet));
        report::write_paper(paper, &study, &folder)?;
        report::write_index(&out)?;
        for failure in study.failures() {
            tell(format_args!("   failed: {failure}"));
            failures += 1;
        }
        let time = units::seconds(start.elapsed().as_secs_f64());
        say(format!("   {}, in {time}", report::summary(&study)));
    }
    let index = args.out.join(report::INDEX);
    if failures > 0 {
        return Err(Failure::NotDelivered(format!(
            "{} did not come out as expected; see {}",
            units::counted(failures, "result"),
            index.display()
        )));
    }
    say(format!("see {}", index.display()));
    Ok(())
}

fn main() -> ExitCode {
    run(&Args::parse()).map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}
