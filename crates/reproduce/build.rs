//! Tells the crate where its published values and errata are.
//!
//! A packaged crate has copies of them, made through the links in `data/` and `docs/`. A checkout
//! reads the originals, since Git on Windows may not create links.

use std::path::Path;

fn main() {
    let is_packaged = Path::new("Cargo.toml.orig").exists();
    let root = if is_packaged { "." } else { "../.." };
    println!("cargo::rustc-env=WAY_TO_DATA=/{root}");
    println!("cargo::rerun-if-changed=build.rs");
}
