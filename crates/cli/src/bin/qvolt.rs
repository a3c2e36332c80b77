//! The `qvolt` binary.

fn main() -> std::process::ExitCode {
    qvolt_cli::run()
}
