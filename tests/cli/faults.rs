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
fn a_signal_leaves_no_partial_file_under_a_final_name() {
    let commands = [&["compress", "-o", "out.gz"][..], &["extract", "-"], &["convert", "-", "out.zip"]];
    for (arguments, signal) in commands.into_iter().flat_map(|it| [(it, Signal::TERM), (it, Signal::KILL)]) {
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
        kill_process(Pid::from_child(&child), signal).unwrap();
        assert_eq!(child.wait().unwrap().signal(), Some(signal.as_raw()));
        if signal == Signal::KILL {
            sh.run("rm .bellows-*");
        }
        assert_eq!(sh.names(), "a.tar text");
    }
}

#[test]
fn a_source_that_shrinks_or_vanishes_leaves_a_sound_archive() {
    for format in ["tar", "zip"] {
        let sh = Shell::new();
        // The command cannot get far beyond what has been read from its pipe.
        sh.run(&format!(
            "mkdir d; head -c 40000000 /dev/urandom >d/a; touch d/b d/c
             {{ bellows create -j1 -F {format} - d 2>log || echo $? >status; }} | {{ head -c 9999; : >d/a; rm d/b; cat; }} >out"
        ));
        let log = String::from_utf8(sh.read("log")).unwrap();
        assert!(sh.read("status") == b"1\n" && log.contains("d/a: the file shrank") && log.contains("d/b: "), "{log}");
        assert_eq!(sh.run("bellows test -q out; bellows list out"), "d/\nd/a\nd/c\n");
    }
}

#[test]
fn an_ordinary_user_meets_what_it_may_not_read_or_write() {
    let sh = Shell::new();
    sh.run("cp $(command -v bellows) .; mkdir -p d/shut; cp text d/secret; cp text d/z; chmod 555 d/shut; chmod 0 d/secret; chmod 777 .");
    let user =
        if rustix::process::geteuid().is_root() { "setpriv --reuid 65534 --regid 65534 --clear-groups" } else { "" };
    assert!(sh.fails(&format!("{user} ./bellows create a.tgz d")).contains("d/secret: Permission denied"));
    assert_eq!(sh.run(&format!("{user} ./bellows extract -C out a.tgz; ls out/d")), "shut\nz\n");
    assert!(sh.fails(&format!("{user} ./bellows compress --rm -o d/shut/t.gz text")).contains("Permission denied"));
    assert_eq!(sh.run("ls -A d/shut; cmp text $F/text"), "");
}

#[test]
fn every_limit_refuses_under_a_cap_on_memory_and_names_its_flag() {
    let sh = Shell::new();
    sh.run(r"printf 'P5 99999 99999 255 ' >wide.pgm; printf '\135\0\0\0\300\1\0\0\0\0\0\0\0\0\0\0\0\0' >long.lzma");
    sh.run(
        "head -c 9000000 /dev/zero | bellows compress >z.gz; c='bellows compress'; $c <z.gz | $c | $c | $c >deep.gz",
    );
    for (arguments, words) in [
        ("wide.pgm", "--max-pixels"),
        ("long.lzma", "--max-memory"),
        ("--max-output 1M z.gz", "--max-output"),
        ("deep.gz", "more than 4 compressed layers"),
    ] {
        assert!(sh.fails(&format!("ulimit -v 200000; bellows test -j1 {arguments}")).contains(words), "{arguments}");
    }
}
