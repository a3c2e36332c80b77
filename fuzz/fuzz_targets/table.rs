//! Any file is a table of finite numbers, or an error.

#![no_main]

use std::path::Path;
use std::sync::LazyLock;

use qvolt_cli::failure::Result;
use qvolt_cli::table::{Choice, Table, TableArgs};
use tempfile::NamedTempFile;

fn as_samples(path: &Path) -> Result<Vec<f64>> {
    let args = TableArgs::default();
    let table = Table::read(path, &args)?;
    let (times, columns) = table.choose(&Choice::new(&args, None))?;
    if let Some(times) = times {
        let _ = (
            table.grid_end(times, None),
            table.spacing(times, None, false),
        );
    }
    table.into_values(columns[0])
}

fn as_matrix(path: &Path) -> Result<Vec<f64>> {
    Ok(Table::open(path, None, true)?.into_matrix()?.concat())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    static FILE: LazyLock<NamedTempFile> = LazyLock::new(|| NamedTempFile::new().unwrap());
    std::fs::write(FILE.path(), bytes).unwrap();
    for values in [as_samples(FILE.path()), as_matrix(FILE.path())]
        .into_iter()
        .flatten()
    {
        assert!(values.iter().all(|value| value.is_finite()));
    }
});
