//! What is particular to zip, and converting between archives.

use crate::shell::Shell;

#[test]
fn a_tree_survives_conversion_there_and_back() {
    let sh = Shell::new();
    sh.plant();
    sh.run("bellows c a.tar.Z t; bellows convert a.tar.Z b.zip; cat b.zip | bellows convert --to tgz - c.tgz");
    sh.run("bellows x -C o c.tgz; bellows compress -c b.zip | bellows x -C p -");
    assert_eq!([sh.describe("o/t"), sh.describe("p/t")], [sh.describe("t"), sh.describe("t")]);
}

#[test]
fn hard_links_become_copies_where_possible() {
    let sh = Shell::new();
    sh.run("mkdir -p t/d; cp text t/a; ln t/a t/d/b; mkfifo t/fifo; bellows c a.tar t");
    assert!(sh.run("bellows c a.zip t 2>&1; bellows convert a.tar b.zip").contains("t/fifo: left out"));
    assert!(sh.run("cat a.tar | bellows convert - c.zip 2>&1").contains("t/d/b: stored as a symbolic link"));
    sh.run("for z in a b c; do bellows x -C $z $z.zip; cmp text $z/t/d/b; done; test ! -L a/t/d/b -a ! -L b/t/d/b");
}

#[test]
fn passwords_come_from_the_first_line_of_a_file() {
    let sh = Shell::new();
    sh.run(r"ln -s text link; printf sesame >plain; printf '\357\273\277sesame\r\n' >windows; echo 'sesame ' >wrong");
    sh.run("bellows c --password-file windows a.zip text link; bellows x --password-file plain -C o a.zip");
    sh.run("cmp text o/link; bellows test --password-file windows $F/archive/one-*.zip");
    assert_eq!(sh.run("bellows ls a.zip"), "link\ntext\n");
    insta::assert_snapshot!(sh.transcript(&[
        "bellows x -C p a.zip",
        "bellows test --password-file wrong - <$F/archive/one-aes.zip",
        "bellows convert --password-file plain a.zip a.tar",
        "bellows c --password-file plain b.tgz text",
        "bellows c --password-file /dev/null b.zip text",
        "bellows decompress a.zip",
        "ls -A p",
    ]));
}

#[test]
fn a_reproducible_archive_does_not_depend_on_the_time_zone() {
    let sh = Shell::new();
    let create = "SOURCE_DATE_EPOCH=900000000 bellows c --reproducible";
    sh.run(&format!("{create} a.zip text; TZ=JST-9 {create} b.zip text; cmp a.zip b.zip"));
}
