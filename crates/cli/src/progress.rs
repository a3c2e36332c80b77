//! A progress bar that shows only on a terminal, and only once the work has proved long.

use std::ops::ControlFlow;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

const PATIENCE: Duration = Duration::from_millis(500);
const TICKS: u64 = 1000;

/// A [`bar`] as the callback of a solver, which it never cancels.
pub fn solving(quiet: bool) -> impl Fn(f64) -> ControlFlow<()> + Send + Sync + 'static {
    let show = bar("solving", quiet);
    move |fraction| {
        show(fraction);
        ControlFlow::Continue(())
    }
}

/// Returns a function to call with the fraction done. Dropping it clears the bar.
pub fn bar(task: &'static str, quiet: bool) -> impl Fn(f64) + Send + Sync + 'static {
    let target = if quiet {
        ProgressDrawTarget::hidden()
    } else {
        ProgressDrawTarget::stderr()
    };
    let style = ProgressStyle::with_template("{msg} {bar:40} {percent}% {elapsed}")
        .expect("the template is valid");
    let bar = ProgressBar::with_draw_target(Some(TICKS), target)
        .with_style(style)
        .with_message(task)
        .with_finish(ProgressFinish::AndClear);
    move |fraction| {
        if bar.elapsed() >= PATIENCE {
            bar.set_position((fraction * TICKS as f64) as u64);
        }
    }
}
