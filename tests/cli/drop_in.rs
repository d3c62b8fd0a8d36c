//! bellows under the names of other tools.

use crate::shell::Shell;

#[test]
fn messages_and_exit_codes_are_the_tools() {
    let sh = Shell::new();
    sh.run(
        "bellows as --install bin; bellows as --install bin; cp -p $F/stream/named.gz a.gz; head -c 99 a.gz >cut.gz",
    );
    insta::assert_snapshot!(sh.transcript(&[
        "ls bin",
        "bin/gzip -l a.gz",
        "bin/gunzip -vkN a.gz",
        "bin/gunzip -v a",
        "bin/gzip -t text cut.gz missing",
        "bin/gzip bin",
        "bin/gzip -x",
        "bin/bzip2 -v a; bin/bzcat a.bz2 | cmp - text; bin/bzip2 a.bz2",
        "bin/bunzip2 text",
        "bin/compress -v text; bin/zcat text.Z | wc -l; bin/uncompress text",
        "echo x >small; bin/compress small",
        "ls",
    ]));
}

#[test]
fn rsyncable_output_recovers_after_a_change() {
    let sh = Shell::new();
    sh.run("seq 100000 >a; { echo new; cat a; } >b; bellows as gzip -n --rsyncable a b; bellows test a.gz b.gz");
    let [a, b] = ["a.gz", "b.gz"].map(|name| sh.read(name));
    let shared = a.iter().rev().zip(b.iter().rev()).skip(8).take_while(|(a, b)| a == b).count();
    assert!(shared > a.len() * 3 / 4, "{shared} of {}", a.len());
}
