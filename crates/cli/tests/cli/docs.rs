//! Runs the commands in the `console` and `sh` blocks of README.md and docs/*.md.
//!
//! A page runs top to bottom in one scratch folder. In a `console` block a command starts with
//! `$ `, and what follows it is compared with its output, numbers to 1e-9:
//!
//! - a line `...` stands for any lines;
//! - output that starts with `error:` is that of a command that must fail;
//! - the summary is not compared, since its timing varies;
//! - `$ cat FILE` shows a file, and creates it if no command has.

use std::path::Path;

use crate::support::Scratch;

const LAUNCHERS: [&str; 4] = [
    "qvolt ",
    "cargo run --release --bin qvolt -- ",
    "target/release/qvolt ",
    "./target/release/qvolt ",
];

struct Example {
    command: String,
    shown: Vec<String>,
}

fn examples(page: &str) -> Vec<Example> {
    let mut examples: Vec<Example> = Vec::new();
    let mut language = "";
    for line in page.replace("\r\n", "\n").replace("\\\n", " ").lines() {
        if let Some(tag) = line.trim().strip_prefix("```") {
            language = ["console", "sh"]
                .into_iter()
                .find(|&known| known == tag)
                .unwrap_or("");
            continue;
        }
        match (language, line.strip_prefix("$ ")) {
            ("", _) => {}
            ("console", None) => examples
                .last_mut()
                .expect("a command")
                .shown
                .push(line.into()),
            (_, command) => {
                examples.push(Example {
                    command: command.unwrap_or(line).into(),
                    shown: Vec::new(),
                });
            }
        }
    }
    examples
}

fn same_line(shown: &str, found: &str) -> bool {
    let words = |line| str::split(line, [',', ' ', '[', ']']).collect::<Vec<_>>();
    let same_word =
        |(shown, found): (&&str, &&str)| match (shown.parse::<f64>(), found.parse::<f64>()) {
            (Ok(a), Ok(b)) if shown.contains(['.', 'e']) => {
                (a - b).abs() <= 1e-9 * a.abs().max(1.0)
            }
            _ => shown == found,
        };
    let (shown, found) = (words(shown), words(found));
    shown.len() == found.len() && shown.iter().zip(&found).all(same_word)
}

fn same_output(shown: &[&str], found: &[&str]) -> bool {
    match (shown, found) {
        (["...", rest @ ..], _) => (0..=found.len()).any(|skip| same_output(rest, &found[skip..])),
        ([a, shown @ ..], [b, found @ ..]) => same_line(a, b) && same_output(shown, found),
        _ => shown.is_empty() && found.is_empty(),
    }
}

fn compared_lines(output: &str) -> Vec<&str> {
    let is_summary = |line: &str| {
        let phrases = [" steps in ", " inverted in ", " the negative real axis"];
        let starts = ["read ", "the kernel starts like "];
        starts.iter().any(|start| line.starts_with(start))
            || phrases.iter().any(|phrase| line.contains(phrase))
    };
    output
        .lines()
        .filter(|line| !line.is_empty() && !is_summary(line))
        .collect()
}

/// Returns how many commands it ran.
fn check_page(page: &Path) -> usize {
    let scratch = Scratch::new();
    let mut count = 0;
    for Example { command, shown } in examples(&std::fs::read_to_string(page).unwrap()) {
        let shown = shown.join("\n");
        let found = if let Some(name) = command.strip_prefix("cat ") {
            if !scratch.path(name).exists() {
                std::fs::write(scratch.path(name), &shown).unwrap();
            }
            scratch.text(name)
        } else if let Some(arguments) = LAUNCHERS.iter().find_map(|l| command.strip_prefix(l)) {
            count += 1;
            let run = scratch.run(arguments);
            let context = format!("{}: {command}\n{}", page.display(), run.stderr);
            assert_eq!(
                run.status != Some(0),
                shown.starts_with("error:"),
                "{context}"
            );
            run.stderr + &run.stdout
        } else {
            continue;
        };
        assert!(
            shown.is_empty() || same_output(&compared_lines(&shown), &compared_lines(&found)),
            "{}: {command}\nshows\n{shown}\nbut gives\n{found}",
            page.display(),
        );
    }
    count
}

#[test]
fn documented_commands_give_the_output_shown() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let pages = (root
        .join("docs")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path()))
    .chain([root.join("README.md")])
    .filter(|path| path.exists() && path.extension().is_some_and(|end| end == "md"));
    assert!(pages.map(|page| check_page(&page)).sum::<usize>() > 0);
}

#[test]
fn the_comparison_notices_a_difference() {
    assert!(same_output(
        &["...", "8,0.5"],
        &["index,y", "8,0.5000000001"]
    ));
    assert!(!same_output(
        &["...", "8,0.5"],
        &["index,y", "8,0.50000001"]
    ));
    assert!(!same_output(&["1099511627776"], &["1099511627777"]));
    assert!(!same_output(&["index,y"], &["index,y", "8,0.5"]));
}
