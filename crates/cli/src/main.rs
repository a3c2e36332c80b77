//! The `qvolt` command line.

fn main() {}
