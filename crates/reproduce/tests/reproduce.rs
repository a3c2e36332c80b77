//! Runs the binary as a user does.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

const ADAMS: &str = "02-adams-pece-diethelm-2002.csv";

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../..")
        .join(path)
}

struct Scratch(TempDir);

impl Scratch {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The exit status and standard error.
    fn run(&self, arguments: &str) -> (i32, String) {
        let output = Command::new(env!("CARGO_BIN_EXE_qvolt-reproduce"))
            .args(arguments.split(' '))
            .current_dir(self.0.path())
            .output()
            .unwrap();
        (
            output.status.code().unwrap(),
            String::from_utf8(output.stderr).unwrap(),
        )
    }

    /// Runs paper 02 on its file with one text replaced.
    fn run_changed(&self, old: &str, new: &str) -> (i32, String) {
        let rows = fs::read_to_string(project("data/papers").join(ADAMS)).unwrap();
        assert!(rows.contains(old));
        fs::write(self.path(ADAMS), rows.replacen(old, new, 1)).unwrap();
        self.run("02 --no-figures --reference . --out out")
    }
}

#[test]
fn every_row_of_papers_01_to_19_comes_out_as_expected() {
    let (scratch, mut reproduced) = (Scratch::new(), 0);
    let numbers = Vec::from_iter((1..20).map(|number| number.to_string()));
    let (status, said) = scratch.run(&format!("{} --no-figures --out out", numbers.join(" ")));
    assert_eq!(status, 0, "{said}");
    for file in project("data/papers")
        .read_dir()
        .unwrap()
        .map(Result::unwrap)
    {
        let name = file.file_name().into_string().unwrap();
        if name.starts_with("00") || !name.ends_with(".csv") {
            continue;
        }
        let reference = fs::read_to_string(file.path()).unwrap();
        let results = scratch.text(&format!("out/{}/results.csv", &name[..2]));
        assert_eq!(results.lines().count(), reference.lines().count());
        assert!(
            results
                .starts_with("table,problem,method,params,quantity,published,computed,verdict\n")
        );
        for (wanted, found) in reference.lines().zip(results.lines()).skip(1) {
            let [wanted, found] = [wanted, found].map(|line| Vec::from_iter(line.split(',')));
            assert_eq!((&found[..6], found.len()), (&wanted[..6], 8));
            if wanted[7] == "reproduces" {
                let [published, computed] = [5, 6].map(|k| found[k].parse::<f64>().unwrap());
                // Some are printed with two digits.
                assert!((computed / published - 1.0).abs() < 0.05, "{found:?}");
                assert_eq!(found[7], "reproduces");
                reproduced += 1;
            }
        }
    }
    assert_eq!(reproduced, 1633);
    assert!(scratch.text("out/index.md").contains("| **All** | 2256 |"));
}

#[test]
fn a_row_that_should_reproduce_and_does_not_is_status_1() {
    let scratch = Scratch::new();
    let (status, said) = scratch.run_changed("-5.53e-3", "-5.83e-3");
    assert!(
        status == 1 && said.contains("should reproduce -5.83e-3"),
        "{said}"
    );
    assert!(
        scratch
            .text("out/02/results.csv")
            .lines()
            .nth(1)
            .unwrap()
            .ends_with(",differs")
    );
    assert!(scratch.text("out/02/report.md").contains("## Failures"));

    for (old, new, cause) in [
        ("-3.7512e-04", "-3.7612e-04", "the recomputed value is"),
        ("nonlinear-power", "other", "has no `other`"),
        ("n=10;", "n=-1;", "no whole number n"),
        ("alpha=1.25", "alpha=-1", "alpha"),
    ] {
        let (status, said) = scratch.run_changed(old, new);
        assert!(status == 1 && said.contains(cause), "{said}");
    }
}

#[test]
fn bad_input_is_status_2_before_any_work() {
    let scratch = Scratch::new();
    fs::write(scratch.path("file"), "kept").unwrap();
    let runs = [
        (scratch.run("20 --out out"), "00 to 19"),
        (scratch.run("02"), "--out"),
        (scratch.run("02 --out file"), "cannot be made a folder"),
        (scratch.run("02 --out out --reference nowhere"), "nowhere"),
        (
            scratch.run_changed("-5.53e-3", "nan"),
            "line 2: `nan` is not a number",
        ),
        (scratch.run_changed(",pece,", ","), "7 fields"),
        (scratch.run_changed("table,", ""), "first line"),
        (scratch.run_changed("reproduces", "reproduce"), "the status"),
    ];
    for ((status, said), cause) in runs {
        assert!(status == 2 && said.contains(cause), "{said}");
    }
    assert!(!scratch.path("out").exists());
    assert_eq!(scratch.text("file"), "kept");
}

#[test]
fn files_of_others_are_not_replaced() {
    for name in ["index.md", "02/report.md", "02/results.csv"] {
        let scratch = Scratch::new();
        fs::create_dir(scratch.path("02")).unwrap();
        fs::write(scratch.path(name), "mine").unwrap();
        let (status, said) = scratch.run("02 --no-figures --out .");
        assert!(status == 2 && said.contains("would be replaced"), "{said}");
        assert_eq!(scratch.text(name), "mine");
    }
    assert_eq!(Scratch::new().run_changed("table,", "\u{feff}table,").0, 0);
}

#[test]
fn the_index_keeps_earlier_runs_and_a_report_shows_its_figures() {
    let scratch = Scratch::new();
    assert_eq!(scratch.run("02 --quiet --out out"), (0, String::new()));
    assert_eq!(scratch.run("4 --out out").0, 0);
    let index = scratch.text("out/index.md");
    assert!(
        index.contains("(02/report.md) | 136 | 116 | 0 | 0 | 20 | 1 | 2 | 0 |"),
        "{index}"
    );
    assert!(index.contains("| **All** | 165 | 117 |"));
    assert_eq!(index.matches("not run").count(), 18);

    let report = scratch.text("out/04/report.md");
    assert!(report.contains("| **no** |") && report.contains("| 15.6 |"));
    let figures = Vec::from_iter(
        report
            .lines()
            .filter_map(|line| line.strip_prefix("![")?.split_once("](")),
    );
    assert_eq!(figures.len(), 2);
    for (_, name) in figures {
        assert!(
            scratch
                .text(&format!("out/04/{}", name.trim_end_matches(')')))
                .contains("<polyline")
        );
    }
}

#[test]
fn the_manual_shows_what_a_run_says() {
    let page = fs::read_to_string(project("docs/reproduction.md")).unwrap();
    let example = page.split_once("```console\n$ qvolt-reproduce ").unwrap().1;
    let (arguments, shown) = example
        .split_once("```")
        .unwrap()
        .0
        .split_once('\n')
        .unwrap();
    let untimed = |text: &str| {
        Vec::from_iter(
            text.lines()
                .filter_map(|line| line.split(", in ").next())
                .map(str::to_owned),
        )
    };
    let (status, said) = Scratch::new().run(arguments);
    assert_eq!((status, untimed(&said)), (0, untimed(shown)));
}
