//! create, extract and list.

use crate::shell::Shell;

#[test]
fn a_tree_survives_in_every_format_and_through_pipes() {
    let sh = Shell::new();
    sh.plant();
    sh.run("ln t/text t/twin; mkfifo t/fifo");
    for format in ["tar", "tar.gz", "tar.Z", "tar.pack", "tar.zlib"] {
        sh.run(&format!("bellows c -F {format} - t | bellows x -C {format} -"));
        assert_eq!(sh.describe(&format!("{format}/t")), sh.describe("t"));
    }
}

#[test]
fn members_are_sorted_and_each_comes_once() {
    let sh = Shell::new();
    sh.run("mkdir -p d/b d/a; touch d/b/2 d/b/1 d/c; ln -s d l");
    assert_eq!(
        sh.run("bellows c - text d/b l/c l d/ ./text | bellows ls -"),
        "d/\nd/a/\nd/b/\nd/b/1\nd/b/2\nd/c\nl\nl/c\ntext\n"
    );
    assert_eq!(sh.run("bellows c -C d/b - . ../c | bellows ls -"), "./\n./1\n./2\nc\n");
}

#[test]
fn an_archive_never_contains_itself() {
    let sh = Shell::new();
    assert_eq!(sh.run("bellows c a.tar .; bellows c -f a.tar .; bellows ls a.tar"), "./\n./text\n");
    assert_eq!(sh.run("bellows c - . >a.tar; bellows ls a.tar"), "./\n./text\n");
}

#[test]
fn members_are_chosen_and_renamed() {
    let sh = Shell::new();
    sh.run("cp $F/archive/tree-pax.tar.gz a; bellows x -C o --strip-components 1 --exclude link a 'tree/*n*' tree/text --exclude 'folder*'");
    assert_eq!(sh.run("ls o"), "run\ntext\n");
    assert_eq!(sh.run("bellows x --stdout a tree/run"), "exit 0\n");
    assert!(sh.fails("bellows x -C p a tree/run tree/nothing").contains("tree/nothing: not found"));
    assert_eq!(
        sh.run("echo mine >p/tree/run; bellows x --skip-existing -C p a; cat p/tree/run; cmp p/tree/text text"),
        "mine\n"
    );
}

#[test]
fn a_compressed_file_that_is_no_archive_is_one_file() {
    let sh = Shell::new();
    sh.run(
        "bellows x -C o $F/stream/16-bits.Z; bellows x -C o - <$F/stream/named.gz; bellows x -C o - <$F/stream/text.zz",
    );
    assert_eq!(sh.run("cmp o/16-bits text; ls o"), "16-bits\nstdin.out\ntext\n");
    sh.run(r"printf '\037\213\010\010\0\0\0\0\0\003../up\0\003\0\0\0\0\0\0\0\0\0' | bellows x -C p -; test -f p/up");
}

#[test]
fn lists_of_files_as_people_write_them() {
    let sh = Shell::new();
    sh.run("touch a 'b c'");
    for list in [r"a\nb c", r"\357\273\277a\r\n\r\nb c\r\n", r"a\rb c\r", r"\377\376a\0\r\0\n\0b\0 \0c\0"] {
        assert_eq!(sh.run(&format!("printf '{list}' | bellows c -T - - | bellows ls -")), "a\nb c\n");
    }
    assert_eq!(sh.run(r"printf 'a\0b c\0' | bellows c --null -T - - | bellows ls -"), "a\nb c\n");
}

#[test]
fn links_can_be_followed_and_folders_left_out() {
    let sh = Shell::new();
    sh.run("mkdir -p d/skip e; touch d/skip/x d/z e/y; ln -s ../e d/l");
    assert_eq!(sh.run("bellows c -L --exclude skip - d | bellows ls -"), "d/\nd/l/\nd/l/y\nd/z\n");
    sh.fails("ln -s .. d/loop; bellows c -L a.tar d");
}

#[test]
fn a_reproducible_archive_does_not_depend_on_when_it_was_made() {
    let sh = Shell::new();
    sh.run("export SOURCE_DATE_EPOCH=86400; bellows c --reproducible a.tgz text; touch text; bellows c --reproducible b.tgz text");
    assert_eq!(
        sh.run("cmp a.tgz b.tgz; bellows ls -l a.tgz").split_whitespace().collect::<Vec<_>>()[1..4],
        ["0/0", "2388", "1970-01-02"]
    );
}

#[test]
fn listings() {
    let sh = Shell::new();
    sh.run("cp $F/archive/tree-pax.tar.gz a.tgz");
    insta::assert_snapshot!(sh.transcript(&[
        "bellows list -l a.tgz",
        "bellows list --json a.tgz tree/link tree/run",
        "bellows list --json a.tgz --exclude tree",
    ]));
}
