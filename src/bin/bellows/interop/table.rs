//! The one table of standard tools, and of what each is asked to do.
//!
//! A command is words separated by spaces, and `;` separates commands. It runs in a folder that holds
//! its input as `in`, which is its standard input too. Its result is the file or folder whose name starts
//! with `out` if it makes one, and else what it prints. The result for an image may be in any format.

use bellows::archive::Method;
use bellows::image::{BitOrder, Compression};
use bellows::internal::{Layer, Value};
use bellows::{Format, ImageFormat, StreamFormat, WriteOptions};

use super::samples::Sample;

/// Programs, their Debian package, and the argument that makes them print their version.
pub(super) const PACKAGES: &[(&[&str], &str, &str)] = &[
    (&["gzip"], "gzip", "--version"),
    (&["pigz"], "pigz", "--version"),
    (&["bgzip"], "tabix", "--version"),
    (&["compress"], "ncompress", "-V"),
    (&["bzip2"], "bzip2", "--help"),
    (&["lbzip2"], "lbzip2", "--version"),
    (&["xz"], "xz-utils", "--version"),
    (&["tar"], "tar", "--version"),
    (&["bsdtar"], "libarchive-tools", "--version"),
    (&["zip"], "zip", "-h"),
    (&["unzip"], "unzip", "-v"),
    (&["7z"], "p7zip-full", "-h"),
    (&["giftopnm", "pamtogif", "pngtopam", "pnmtopng", "pamtopam", "pnmtoplainpnm"], "netpbm", "--version"),
    (&["g3topbm", "pbmtog3", "tifftopnm", "pamtotiff"], "netpbm", "--version"),
    (&["tiffcp", "fax2tiff"], "libtiff-tools", "-h"),
    (&["ffmpeg"], "ffmpeg", "-version"),
    (&["jbgtopbm", "pbmtojbg", "jbgtopbm85", "pbmtojbg85"], "jbigkit-bin", "-h"),
    (&["qpdf"], "qpdf", "--version"),
    (&["pdfimages"], "poppler-utils", "-v"),
];

/// How much of an image a tool shows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sight {
    Everything,
    /// Of an animation, the first frame.
    FirstFrame,
    /// The first frame or page without alpha, at its own size and perhaps with rows added.
    FirstPatch,
}

pub(super) struct Pairing {
    pub(super) format: Format,
    /// What sets it apart from other pairings of the format.
    pub(super) variant: &'static str,
    pub(super) options: WriteOptions,
    pub(super) samples: &'static [Sample],
    pub(super) reads: Option<&'static str>,
    pub(super) writes: Option<&'static str>,
    pub(super) sight: Sight,
    /// Whether the reading command suits a user's file.
    pub(super) suits: fn(&Layer) -> bool,
}

impl Pairing {
    fn new(format: impl Into<Format>, samples: &'static [Sample], reads: &'static str, writes: &'static str) -> Self {
        let [reads, writes] = [reads, writes].map(|command| Some(command).filter(|it| !it.is_empty()));
        let (format, options) = (format.into(), WriteOptions::new());
        Self { format, variant: "", options, samples, reads, writes, sight: Sight::Everything, suits: |_| true }
    }

    /// With other options on our side. It says nothing new about a user's file.
    fn variant(self, variant: &'static str, options: WriteOptions) -> Self {
        Self { variant, options, suits: |_| false, ..self }
    }

    fn seeing(self, sight: Sight) -> Self {
        Self { sight, ..self }
    }

    fn suiting(self, suits: fn(&Layer) -> bool) -> Self {
        Self { suits, ..self }
    }
}

fn is_raw_fax(layer: &Layer, coding: &str, lsb_first: bool) -> bool {
    let wanted =
        [("coding", Value::Text(coding.into())), ("lsb_first", Value::Flag(lsb_first)), ("width", Value::Number(1728))];
    wanted.iter().all(|fact| layer.facts.contains(fact))
}

fn streams() -> Vec<Pairing> {
    use StreamFormat::*;
    let pair =
        |format, reads, writes| Pairing::new(format, &[Sample::Empty, Sample::Byte, Sample::Mixed], reads, writes);
    let options = WriteOptions::new;
    vec![
        pair(Gzip, "gzip -dc", "gzip -c"),
        pair(Gzip, "gzip -dc", "gzip -1c").variant("level 1", options().level(1)),
        pair(Gzip, "gzip -dc", "gzip -9c").variant("level 12", options().level(12)),
        pair(Gzip, "gzip -dc", "gzip --rsyncable -c").variant("rsyncable", options().rsyncable(true)),
        pair(Gzip, "pigz -dc", "pigz -c"),
        pair(Gzip, "pigz -dc", "pigz -0c").variant("stored", options().level(0)),
        pair(Gzip, "bgzip -dc", "bgzip -c").variant("BGZF", options().bgzf(true)),
        pair(Zlib, "pigz -dzc", "pigz -zc"),
        pair(Compress, "compress -dc", "compress -fc"),
        pair(Compress, "compress -dc", "compress -fc -b 10").variant("10 bits", options().bits(10)),
        pair(Compress, "compress -dc", "compress -fc -b 13").variant("13 bits", options().bits(13)),
        pair(Compress, "gzip -dc", ""),
        pair(Pack, "gzip -dc", ""),
        pair(Bzip2, "bzip2 -dc", "bzip2 -c"),
        pair(Bzip2, "bzip2 -dc", "bzip2 -1c").variant("level 1", options().level(1)),
        pair(Bzip2, "lbzip2 -dc", "lbzip2 -c"),
        pair(Xz, "xz -dc", "xz -c"),
        pair(Xz, "xz -dc", "xz -c -T2 --block-size=200K -C sha256 --x86 --delta --lzma2")
            .variant("level 0", options().level(0)),
        pair(Lzma, "xz -F lzma -dc", "xz -F lzma -c"),
    ]
}

fn archives() -> Vec<Pairing> {
    let pair = |format, reads, writes| Pairing::new(format, &[Sample::Tree], reads, writes);
    let (tar, method) = (Format::Tar, |method| WriteOptions::new().method(method));
    vec![
        pair(tar(None), "tar -xf in --no-same-owner -C out", "tar -cf out.tar in"),
        pair(tar(None), "bsdtar -xf in --no-same-owner -C out", "bsdtar -cf out.tar in"),
        pair(tar(Some(StreamFormat::Gzip)), "tar -xzf in -C out", "tar --posix -czf out.tar in"),
        pair(tar(Some(StreamFormat::Compress)), "bsdtar -xf in -C out", "bsdtar -cZf out.tar in"),
        pair(tar(Some(StreamFormat::Bzip2)), "bsdtar -xf in -C out", "bsdtar -cjf out.tar in"),
        pair(tar(Some(StreamFormat::Xz)), "bsdtar -xf in -C out", "bsdtar -cJf out.tar in"),
        pair(Format::Zip, "unzip -qo in -d out", "zip -qry out.zip in"),
        pair(Format::Zip, "unzip -qo in -d out", "zip -qry -Z bzip2 out.zip in")
            .variant("bzip2", method(Method::Bzip2)),
        pair(Format::Zip, "bsdtar -xf in --no-same-owner -C out", "bsdtar --format zip -cf out.zip in"),
        pair(Format::Zip, "7z x -y -oout in", "").variant("stored", method(Method::Store)),
    ]
}

fn images() -> Vec<Pairing> {
    use ImageFormat::*;
    use Sample::{Deep, Page, Palette, Photo};
    let (options, compressed) = (WriteOptions::new, |how| WriteOptions::new().compression(how));
    let tiff = |samples, writes| Pairing::new(Tiff, samples, "tiffcp -c none in out.tif", writes);
    let (any, fax) = (&[Page, Palette, Photo, Deep], &[Page]);
    vec![
        Pairing::new(Gif, &[Page, Palette], "giftopnm", "pamtogif").seeing(Sight::FirstPatch),
        Pairing::new(Gif, &[Palette], "giftopnm", "pamtogif -interlace")
            .variant("interlaced", options().interlace(true)),
        Pairing::new(Png, any, "pngtopam -alphapam", "pnmtopng").seeing(Sight::FirstFrame),
        Pairing::new(Png, any, "pngtopam", "pnmtopng -interlace").variant("interlaced", options().interlace(true)),
        Pairing::new(Pam, any, "pamtopam", "pamtopam"),
        Pairing::new(Pnm, any, "pamtopam", "pnmtoplainpnm"),
        Pairing::new(G3, fax, "g3topbm", "pbmtog3").seeing(Sight::FirstPatch).suiting(|it| is_raw_fax(it, "g3", false)),
        Pairing::new(G3, fax, "g3topbm -reversebits", "pbmtog3 -reversebits")
            .variant("LSB first", options().bit_order(BitOrder::LsbFirst))
            .seeing(Sight::FirstPatch)
            .suiting(|it| is_raw_fax(it, "g3", true)),
        Pairing::new(G3, fax, "fax2tiff -2 -M -u -o out.tif in", "")
            .variant("g3-2d", compressed(Compression::Group3TwoDimensional))
            .seeing(Sight::FirstPatch)
            .suiting(|it| is_raw_fax(it, "g3-2d", false)),
        Pairing::new(G4, fax, "fax2tiff -4 -M -u -o out.tif in", "")
            .seeing(Sight::FirstPatch)
            .suiting(|it| is_raw_fax(it, "g4", false)),
        Pairing::new(Tiff, any, "tifftopnm -byrow in", "pamtotiff -truecolor -output out.tif").suiting(|_| false),
        tiff(any, "pamtotiff -output a.tif; tiffcp -c zip -B -t a.tif out.tif"),
        tiff(fax, "pamtotiff -output a.tif; tiffcp -c g4 a.tif out.tif").variant("g4", compressed(Compression::Group4)),
        tiff(fax, "pamtotiff -output a.tif; tiffcp -c g3 a.tif out.tif").variant("g3", compressed(Compression::Group3)),
        tiff(fax, "pamtotiff -output a.tif; tiffcp -c g3:2d a.tif out.tif")
            .variant("g3-2d", compressed(Compression::Group3TwoDimensional)),
        tiff(any, "pamtotiff -output a.tif; tiffcp -c lzw -8 a.tif out.tif")
            .variant("lzw", compressed(Compression::Lzw)),
        tiff(any, "pamtotiff -output a.tif; tiffcp -c packbits a.tif out.tif")
            .variant("packbits", compressed(Compression::PackBits)),
        Pairing::new(
            JpegLs,
            &[Photo, Deep],
            "ffmpeg -v error -f jpegls_pipe -i in out.pam",
            "ffmpeg -v error -i in out.jls",
        ),
        Pairing::new(LosslessJpeg, &[Photo, Deep], "ffmpeg -v error -f jpeg_pipe -i in out.pam", ""),
        Pairing::new(LosslessJpeg, &[Photo], "", "ffmpeg -v error -i in -pix_fmt bgr24 out.ljpg"),
        Pairing::new(Jbig, fax, "jbgtopbm in", "pbmtojbg -d 3 in"),
        Pairing::new(Jbig, fax, "jbgtopbm85 in out.pbm", "pbmtojbg85 in out.jbg").variant("T.85", options()),
        Pairing::new(Pdf, &[Page, Palette, Photo], "qpdf --check in; pdfimages in out", ""),
    ]
}

pub(super) fn pairings() -> impl Iterator<Item = Pairing> {
    [streams(), archives(), images()].into_iter().flatten()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_program_has_a_package_that_the_checks_install() {
        let script = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/.ci/run")).unwrap();
        for command in pairings().flat_map(|it| [it.reads, it.writes]).flatten().flat_map(|it| it.split(';')) {
            let program = command.split_whitespace().next().unwrap();
            let (_, package, _) = PACKAGES.iter().find(|(programs, ..)| programs.contains(&program)).expect(program);
            assert!(script.split([' ', '(', ')', '\n']).any(|word| word == *package), "{package}");
        }
    }
}
