//! The `qvolt` binary, run as a user runs it.

mod bad_input;
mod bench;
mod docs;
mod invert;
mod mittag_leffler;
mod output;
mod solve;
mod support;
