//! compress, decompress and convert.

use std::os::unix::fs::MetadataExt;

use crate::shell::Shell;

#[test]
fn output_takes_the_mode_and_time_of_its_source() {
    let sh = Shell::new();
    sh.run("chmod 640 text; bellows compress text; bellows convert text.gz b.Z; bellows decompress b.Z; cmp b text");
    for name in ["text.gz", "b.Z", "b"] {
        let metadata = sh.path(name).metadata().unwrap();
        assert_eq!((metadata.mode() & 0o777, metadata.mtime()), (0o640, 1_000_000_000));
    }
}

#[test]
fn the_format_comes_from_the_flag_or_the_suffix() {
    let sh = Shell::new();
    sh.run("bellows compress -F pack text; bellows compress -o a.Z text; bellows compress -o b.bin text");
    assert_eq!(["text.z", "a.Z", "b.bin"].map(|name| sh.read(name)[1]), [0x1e, 0x9d, 0x8b]);
    sh.run("bellows decompress b.bin; cmp b.bin.out text");
    sh.run("bellows compress -F deflate <text | bellows decompress -F deflate | cmp - text");
}

#[test]
fn the_name_and_time_are_stored_unless_refused() {
    let sh = Shell::new();
    sh.run("bellows compress text; bellows compress -n -o n.gz text; bellows convert text.gz kept.gz; bellows convert -n text.gz m.gz");
    assert_eq!(sh.read("text.gz")[3..15], *b"\x08\0\xca\x9a\x3b\0\x03text\0");
    assert_eq!(sh.read("n.gz")[3..8], [0; 5]);
    sh.run("cmp kept.gz text.gz; cmp m.gz n.gz; bellows compress <text | cmp - n.gz");
}

#[test]
fn the_last_level_counts() {
    let sh = Shell::new();
    sh.run("bellows compress --level 0 -9 -1 -o a.gz text; bellows compress -1 --level 0 -o b.gz text");
    assert!(sh.read("a.gz")[8] == 4 && sh.read("b.gz").len() > sh.read("text").len());
}

#[test]
fn folders_are_taken_only_with_recursion() {
    let sh = Shell::new();
    sh.run("mkdir -p d/e; cp text d/a; cp text d/e/b; cp $F/stream/named.gz d; ln -s a d/l");
    sh.fails("bellows compress d");
    assert_eq!(sh.run("bellows compress -r --rm d; find d -type f | sort"), "d/a.gz\nd/e/b.gz\nd/named.gz\n");
    assert_eq!(sh.run("bellows decompress -r --rm d; find d -type f | sort"), "d/a\nd/e/b\nd/named\n");
}

#[test]
fn one_bad_file_does_not_stop_the_others() {
    let sh = Shell::new();
    sh.fails("bellows compress missing text");
    assert_eq!(sh.names(), "text text.gz");
}

#[test]
fn rm_never_removes_the_only_copy() {
    let sh = Shell::new();
    sh.run(
        "bellows compress text; bellows convert -f --rm -9 text.gz text.gz; bellows compress --rm -o /dev/null text",
    );
    sh.run("cat text.gz text >junk.gz; bellows decompress --rm junk.gz");
    assert_eq!(sh.names(), "junk junk.gz text text.gz");
}

#[test]
fn tar_is_converted_byte_for_byte() {
    let sh = Shell::new();
    sh.run("bellows decompress -o a.tar $F/archive/tree-gnu.tar.Z; bellows convert $F/archive/tree-gnu.tar.Z b.tgz");
    sh.run("bellows compress b.tgz; bellows convert b.tgz.gz c.tar; cmp a.tar c.tar");
    sh.run("bellows convert --to tar.Z - - <a.tar | bellows decompress | cmp - a.tar");
}
