//! Converting images, singly and in batches.

use crate::shell::Shell;

#[test]
fn frames_are_picked_or_numbered() {
    let sh = Shell::new();
    sh.run("cat $F/pictures/colour.ppm $F/pictures/deep.pgm $F/pictures/page.pbm >all.pnm; bellows convert all.pnm all.tif");
    sh.run("bellows convert all.tif p%02d.pnm; cat p01.pnm p02.pnm p03.pnm | cmp - all.pnm");
    sh.run("bellows convert --frame 2 --to pgm - - <all.tif | cmp - $F/pictures/deep.pgm");
}

#[test]
fn a_folder_is_converted_in_spite_of_bad_files() {
    let sh = Shell::new();
    sh.run("mkdir -p in/sub; cp text in; cp $F/image/page.g3 in/sub/f001; cp $F/image/colour.gif in/a.gif");
    sh.run("cp $F/image/deep.png in/a.png; cp $F/image/page-g3.tif in/b.tif; head -c 99 in/a.png >in/cut.png");
    insta::assert_snapshot!(
        sh.transcript(&["bellows convert -j1 --to pdf --out-dir out -r in", "find out -type f | sort"])
    );
}

#[test]
fn refusals_say_what_to_do_and_leave_no_file() {
    let sh = Shell::new();
    sh.run("cp $F/pictures/colour.ppm $F/image/page-twice-g4.tif .");
    sh.run("{ head -c 100 $F/image/page.g3; printf xx; tail -c +103 $F/image/page.g3; } >noisy.g3");
    let before = sh.names();
    insta::assert_snapshot!(sh.transcript(&[
        "bellows convert colour.ppm o.g3",
        "bellows convert page-twice-g4.tif o.png",
        "bellows convert --frame 3 page-twice-g4.tif o.png",
        "bellows convert --max-pixels 100 colour.ppm o.png",
        "bellows convert --compression lzw colour.ppm o.png",
        "bellows convert --from g3 text o.png",
        "bellows convert --to pbm noisy.g3 - >/dev/null",
        "bellows test noisy.g3",
    ]));
    assert_eq!(sh.names(), before);
}

#[test]
fn the_resolution_is_carried_or_made_square() {
    let sh = Shell::new();
    sh.run("bellows convert --resolution standard $F/image/page.g3 a.png; bellows convert a.png a.tif");
    let size = |flag| sh.run(&format!("bellows convert -q {flag} --to pbm a.tif - | sed -n 2p"));
    assert_eq!([size(""), size("--square-pixels")], ["1728 29\n", "1728 60\n"]);
}
