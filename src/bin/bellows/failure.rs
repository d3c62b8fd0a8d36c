//! Why a command, or one file of it, failed, and what the user can do about it.

use std::io;

use bellows::{ErrorKind, Limit, Warning, WarningKind};

use crate::console::Shown;

pub const TRY_SALVAGE: &str = "--salvage, on decompress, extract or convert, keeps what can be saved";

pub type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Library(#[from] bellows::Error),
    #[error(transparent)]
    Misuse(#[from] Misuse),
    #[error("{0}")]
    Salvaged(Warning),
    #[error("{0} already exists")]
    Exists(Shown),
    #[error("cannot make {0}: {1}")]
    Output(Shown, bellows::Error),
    #[error("{0}: {1}")]
    About(Shown, Box<Self>),
    #[error("cannot remove it: {0}")]
    Removal(bellows::Error),
    #[error("this is a folder")]
    Folder,
    #[error("{0}: not found in the archive")]
    NoSuchMember(Shown),
    #[error("this is not an archive")]
    NoArchive,
    #[error("this text has zero bytes: use --null if they end the paths, or else save it as UTF-8")]
    ZerosInText,
    #[error("not converted, because {0} would become {1} too")]
    SameOutput(Shown, Shown),
    #[error("bellows and a tool disagree")]
    Disagreement,
    #[error("{0} did not give the input back, which is a fault in bellows")]
    NoRoundTrip(&'static str),
    #[error("nothing could be tested")]
    NothingTested,
    #[error("nothing could be archived")]
    NothingArchived,
    #[error("binary data is not written to a terminal")]
    ToTerminal,
    #[error("compressed data is not read from a terminal")]
    FromTerminal,
}

/// Arguments that make no sense together.
#[derive(Debug, thiserror::Error)]
pub enum Misuse {
    #[error("cannot tell the format from the name {0}; give it with {1}")]
    NoFormat(Shown, &'static str),
    #[error("{0} is not a compressed stream; `bellows create` makes archives, and `bellows convert` images")]
    NoStream(bellows::Format),
    #[error("expected IN and OUT; --out-dir converts several files")]
    InAndOut,
    #[error("standard input has no name for --out-dir to use")]
    NoName,
    #[error("the format {0} has no frames or pages")]
    NoFrames(bellows::Format),
    #[error("there is no page {0}; `bellows help` lists the commands")]
    NoPage(Shown),
    #[error("--output takes one input file")]
    SeveralToOne,
    #[error("several {0} streams cannot be joined; leave out --stdout, or use `bellows create`")]
    CannotJoin(bellows::StreamFormat),
    #[error("SOURCE_DATE_EPOCH must be a number of seconds since 1970")]
    Epoch,
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Library(error.into())
    }
}

impl Failure {
    pub fn kind(&self) -> Option<ErrorKind> {
        match self {
            Self::Library(error) | Self::Output(_, error) => Some(error.kind()),
            Self::Misuse(_) => Some(ErrorKind::InvalidOption),
            _ => None,
        }
    }

    pub fn hint(&self) -> Option<&'static str> {
        Some(match (self, self.kind()) {
            (Self::Exists(_), _) => "--force replaces it",
            (Self::Folder, _) => "`bellows create` archives a folder; -r takes each file in it",
            (Self::NoSuchMember(_), _) => "`bellows list` shows the members",
            (Self::ToTerminal, _) => "redirect the output, or use --force",
            (Self::FromTerminal, _) => "name a file, or redirect the input",
            (_, Some(ErrorKind::Corrupt | ErrorKind::Truncated)) => TRY_SALVAGE,
            (_, Some(ErrorKind::Exists)) => "--force replaces existing files, and --skip-existing keeps them",
            (_, Some(ErrorKind::Device)) => "--preserve-all restores devices",
            (_, Some(ErrorKind::Limit(Limit::Output))) => "--max-output sets this limit",
            (_, Some(ErrorKind::Limit(Limit::Memory))) => "--max-memory sets this limit",
            (_, Some(ErrorKind::Limit(Limit::Pixels))) => "--max-pixels sets this limit",
            (_, Some(ErrorKind::Lossy)) => "--lossy allows the loss",
            (_, Some(ErrorKind::TooManyFrames)) => {
                "%d in OUT writes a file for each, --frame picks one, and --lossy keeps the first"
            }
            (_, Some(ErrorKind::Password)) => "--password-file gives the password",
            (_, Some(ErrorKind::Limit(Limit::Layers))) => "`bellows decompress` removes one layer at a time",
            _ => return None,
        })
    }
}

pub fn hint_for(warning: &Warning) -> Option<&'static str> {
    Some(match warning.kind() {
        WarningKind::DataAfterArchive => "--ignore-zeros reads archives that were joined end to end",
        WarningKind::SetIdDropped => "--preserve-all restores these bits",
        _ => return None,
    })
}
