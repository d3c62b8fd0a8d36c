//! A scratch folder in which shell lines run with `bellows` on the path.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Output;
use std::time::Duration;

use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_bellows");

pub struct Shell(TempDir);

impl Shell {
    /// The folder starts with the file `text`. `$F` is the folder of fixtures.
    pub fn new() -> Self {
        let shell = Self(TempDir::new().unwrap());
        shell.run("cp -p $F/text text; chmod 644 text; touch -t 200109090146.40 text");
        shell
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn output(&self, line: &str) -> Output {
        let path = format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), std::env::var("PATH").unwrap());
        let mut command = assert_cmd::Command::new("sh");
        command
            .args(["-ec", &format!("umask 022; {line}")])
            .current_dir(self.0.path())
            .timeout(Duration::from_secs(300));
        command.envs([("PATH", &path[..]), ("F", concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures")), ("TZ", "UTC")]);
        command.env("LC_ALL", "C.UTF-8").env_remove("SOURCE_DATE_EPOCH").write_stdin("").output().unwrap()
    }

    /// Runs a line that must succeed, and returns what it prints.
    #[track_caller]
    pub fn run(&self, line: &str) -> String {
        let output = self.output(line);
        assert!(output.status.success(), "`{line}`: {}\n{}", output.status, String::from_utf8_lossy(&output.stderr));
        String::from_utf8_lossy(&output.stdout).into_owned()
    }

    /// Runs a line that must exit with 1, and returns its messages.
    #[track_caller]
    pub fn fails(&self, line: &str) -> String {
        let output = self.output(line);
        let messages = String::from_utf8_lossy(&output.stderr).into_owned();
        assert_eq!(output.status.code(), Some(1), "`{line}`: {messages}");
        messages
    }

    /// The lines with all that they print and their exit status, for a snapshot.
    pub fn transcript(&self, lines: &[&str]) -> String {
        let entry = |line: &&str| {
            let Output { status, stdout, stderr } = self.output(line);
            format!(
                "$ {line}\n{}[exit {}]\n",
                String::from_utf8_lossy(&[stdout, stderr].concat()),
                status.code().unwrap()
            )
        };
        lines.iter().map(entry).collect::<Vec<_>>().join("\n")
    }

    /// The names in the folder, hidden ones too.
    pub fn names(&self) -> String {
        self.run("ls -A").split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// Makes the folder `t` with every ordinary kind of thing in it.
    pub fn plant(&self) {
        let deep = "deep-folder-name/".repeat(18);
        self.run(&format!(
            "mkdir -p t/empty t/{deep}; cp text t; cd t; : >zero; echo x >'é 日本 -x'; echo y >{deep}{}
             echo 'exit 0' >run; chmod 755 run; ln -s text link; ln -s gone dangling
             find . -type f -exec touch -t 200109090146.40 {{}} +",
            "n".repeat(150)
        ));
    }

    /// All that an archive keeps of a tree, one line for each thing in it.
    pub fn describe(&self, folder: &str) -> Vec<String> {
        use std::os::unix::fs::MetadataExt;
        let root = self.path(folder);
        let line = |item: walkdir::DirEntry| {
            let (path, metadata) = (item.path(), item.path().symlink_metadata().unwrap());
            let file = metadata
                .is_file()
                .then(|| (crc32fast::hash(&fs::read(path).unwrap()), metadata.mtime(), metadata.nlink()));
            format!(
                "{:?} {:o} {file:?} {:?}",
                path.strip_prefix(&root).unwrap(),
                metadata.mode(),
                path.read_link().ok()
            )
        };
        walkdir::WalkDir::new(&root).sort_by_file_name().into_iter().map(|item| line(item.unwrap())).collect()
    }
}
