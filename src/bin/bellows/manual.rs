//! Man pages and completions, made from the command line's definition.

use clap::Command;
use clap_complete::Shell;

const DATE: &str = "2026-12-21";

/// The names and the roff of all pages, that of `bellows` first.
pub fn pages(mut command: Command) -> Vec<(String, String)> {
    command = command.disable_help_subcommand(true);
    command.build();
    let tools = crate::drop_in::commands().map(|tool| {
        let name = tool.get_name().to_owned();
        tool.display_name(format!("bellows-as-{name}")).bin_name(format!("bellows as {name}"))
    });
    [command.clone()].into_iter().chain(command.get_subcommands().cloned()).chain(tools).map(page).collect()
}

fn page(command: Command) -> (String, String) {
    let (name, mut roff) = (command.get_display_name().unwrap_or(command.get_name()).to_owned(), Vec::new());
    let source = concat!("bellows ", env!("CARGO_PKG_VERSION"));
    let man = clap_mangen::Man::new(command).title(name.to_uppercase()).date(DATE).source(source);
    man.render(&mut roff).expect("memory can be written to");
    (name, tidy(&String::from_utf8_lossy(&roff)))
}

/// Without what `mandoc -T lint` objects to: long lines, spaces at their ends, and breaks beside empty lines.
fn tidy(roff: &str) -> String {
    let mut out = String::new();
    for line in roff.replace(".br\n\n.br\n", ".sp\n").lines().map(str::trim_end) {
        let mut length = 0;
        for (index, word) in line.split(' ').enumerate() {
            // At the start of a line, these would be requests.
            let may_break =
                !line.starts_with('.') && !word.is_empty() && !word.starts_with(['.', '\'']) && !out.ends_with(' ');
            if index > 0 {
                let breaks = may_break && length + word.len() > 70;
                out.push(if breaks { '\n' } else { ' ' });
                length = if breaks { 0 } else { length + 1 };
            }
            out += word;
            length += word.len();
        }
        out.push('\n');
    }
    out
}

pub fn completions(mut command: Command, shell: Shell) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "bellows", &mut script);
    script
}

/// `UPDATE_MANUAL=1 cargo test --bin bellows manual` writes `man/` and `completions/` anew.
#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;
    use std::fs;
    use std::path::Path;

    use clap::CommandFactory;

    use super::*;
    use crate::cli::Cli;

    fn keep_current(name: &str, fresh: BTreeMap<String, Vec<u8>>) {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(name);
        if std::env::var_os("UPDATE_MANUAL").is_some() {
            _ = fs::remove_dir_all(&folder);
            fs::create_dir(&folder).unwrap();
            fresh.iter().for_each(|(file, content)| fs::write(folder.join(file), content).unwrap());
        }
        let files = fs::read_dir(folder).unwrap().map(Result::unwrap);
        let committed: BTreeMap<_, _> =
            files.map(|it| (it.file_name().into_string().unwrap(), fs::read(it.path()).unwrap())).collect();
        assert!(committed == fresh, "{name}/ is stale: run this test with UPDATE_MANUAL=1");
    }

    #[test]
    fn man_pages_are_current() {
        keep_current("man", pages(Cli::command()).into_iter().map(|(name, roff)| (name + ".1", roff.into())).collect());
    }

    #[test]
    fn completions_are_current() {
        let files = [("bellows.bash", Shell::Bash), ("bellows.fish", Shell::Fish), ("_bellows", Shell::Zsh)];
        keep_current(
            "completions",
            files.map(|(name, shell)| (name.into(), completions(Cli::command(), shell))).into(),
        );
    }
}
