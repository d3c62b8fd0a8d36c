//! Keeps `man/` and `completions/` in step with the command line's definition.
//!
//! `UPDATE_MANUAL=1 cargo test --bin bellows manual` writes them anew.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use clap::CommandFactory;
use clap_complete::Shell;

use crate::arguments::Cli;

fn files_in(folder: &Path) -> BTreeMap<std::ffi::OsString, String> {
    let files = fs::read_dir(folder).unwrap().map(Result::unwrap);
    files.map(|file| (file.file_name(), fs::read_to_string(file.path()).unwrap())).collect()
}

fn keep_current(name: &str, generate: impl Fn(&Path)) {
    let (committed, fresh) = (Path::new(env!("CARGO_MANIFEST_DIR")).join(name), tempfile::tempdir().unwrap());
    if std::env::var_os("UPDATE_MANUAL").is_some() {
        _ = fs::remove_dir_all(&committed);
        fs::create_dir(&committed).unwrap();
        generate(&committed);
    }
    generate(fresh.path());
    assert!(files_in(&committed) == files_in(fresh.path()), "{name}/ is stale: run this test with UPDATE_MANUAL=1");
}

#[test]
fn man_pages_are_current() {
    keep_current("man", |folder| {
        clap_mangen::generate_to(Cli::command(), folder).unwrap();
        for command in crate::drop_in::commands() {
            let tool = command.get_name().to_owned();
            let page = command.display_name(format!("bellows-as-{tool}")).bin_name(format!("bellows as {tool}"));
            clap_mangen::Man::new(page).generate_to(folder).unwrap();
        }
    });
}

#[test]
fn completions_are_current() {
    keep_current("completions", |folder| {
        for shell in [Shell::Bash, Shell::Fish, Shell::Zsh] {
            clap_complete::generate_to(shell, &mut Cli::command(), "bellows", folder).unwrap();
        }
    });
}
