//! `qvolt completions`: the script that completes commands and flags in a shell.

use std::io::{self, ErrorKind};

use clap_complete::{Generator, Shell};

use crate::failure::{Failure, Result};

pub const EXAMPLE: &str = "Example:
  qvolt completions bash > ~/.local/share/bash-completion/completions/qvolt";

#[derive(clap::Args)]
pub struct Args {
    /// The shell
    #[arg(ignore_case = true)]
    shell: Shell,
}

pub fn run(args: &Args, mut command: clap::Command) -> Result<()> {
    command.set_bin_name("qvolt");
    command.build();
    match args.shell.try_generate(&command, &mut io::stdout().lock()) {
        Ok(()) => Ok(()),
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Err(Failure::PipeClosed),
        Err(error) => Err(Failure::NotDelivered(format!(
            "cannot write the script: {error}; check where standard output goes"
        ))),
    }
}
