//! `qvolt completions`.

use crate::support::run;

#[test]
fn every_shell_learns_the_commands_and_flags() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = run(&format!("completions {shell}")).stdout;
        for word in ["mittag-leffler", "t-end", "breakpoints"] {
            assert!(script.contains(word), "{shell} lacks {word}");
        }
    }
}

#[test]
fn an_unknown_shell_is_refused() {
    run("completions csh").fails(2, &["csh", "bash"]);
}
