//! Failures lose nothing and leave nothing behind.

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use crate::shell::{BINARY, Shell};

#[test]
fn damaged_input_changes_nothing() {
    let sh = Shell::new();
    sh.run("head -c 300 $F/stream/named.gz >text.gz");
    sh.fails("bellows decompress --force --rm text.gz");
    sh.fails("bellows convert --rm text.gz new.Z");
    assert_eq!(sh.names(), "text text.gz");
    sh.run("cmp text $F/text");
}

#[test]
fn a_full_disk_changes_nothing() {
    let sh = Shell::new();
    sh.run("bellows create a.tar text");
    for command in ["compress --level 0 --rm text", "create b.tar text", "extract -f a.tar"] {
        assert!(sh.fails(&format!("ulimit -f 1; bellows {command}")).contains("File too large"));
        assert_eq!(sh.names(), "a.tar text");
    }
}

#[test]
fn the_checksum_after_the_last_member_is_seen() {
    let sh = Shell::new();
    sh.run("bellows create a.tgz text");
    let mut bytes = sh.read("a.tgz");
    *bytes.iter_mut().nth_back(6).unwrap() ^= 1;
    std::fs::write(sh.path("a.tgz"), bytes).unwrap();
    for command in ["test a.tgz", "list a.tgz", "extract -C o a.tgz", "convert a.tgz b.tar"] {
        assert!(sh.fails(&format!("bellows {command}")).contains("checksum"));
    }
}

#[test]
fn a_plain_archive_that_is_cut_short_is_noticed_despite_seeking() {
    let sh = Shell::new();
    sh.run("head -c 300000 /dev/zero >z; bellows create - z | head -c 200000 >a.tar");
    assert!(sh.fails("bellows list a.tar").contains("cut short"));
}

#[test]
fn what_cannot_be_read_is_left_out_of_an_archive() {
    let sh = Shell::new();
    sh.fails("bellows create a.tar missing text");
    sh.fails("bellows create b.tar missing");
    assert_eq!((sh.run("bellows list a.tar"), sh.names()), ("text\n".into(), "a.tar text".into()));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let sh = Shell::new();
    sh.run("head -c 9000000 /dev/zero | bellows compress >z.gz; (bellows decompress -c z.gz z.gz 2>log; echo $? >>log) | head -c1");
    assert_eq!(sh.read("log"), b"0\n");
}

#[test]
fn a_signal_leaves_no_partial_file() {
    for arguments in [&["compress", "-o", "out.gz"][..], &["extract", "-"]] {
        let sh = Shell::new();
        sh.run("head -c 3000000 /dev/zero >z; bellows create a.tar z; rm z");
        let mut child =
            Command::new(BINARY).args(arguments).current_dir(sh.path("")).stdin(Stdio::piped()).spawn().unwrap();
        // Held open, so that the command waits for more.
        let mut input = child.stdin.take().unwrap();
        input.write_all(&sh.read("a.tar")[..2_000_000]).unwrap();
        while !sh.names().contains(".bellows-") {
            assert!(child.try_wait().unwrap().is_none());
            std::thread::sleep(Duration::from_millis(10));
        }
        kill_process(Pid::from_child(&child), Signal::TERM).unwrap();
        assert_eq!((child.wait().unwrap().signal(), sh.names()), (Some(Signal::TERM.as_raw()), "a.tar text".into()));
    }
}
