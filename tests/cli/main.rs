//! The command, as a user runs it.

mod archives;
mod faults;
mod files;
mod images;
mod live;
mod messages;
mod shell;
mod zip;
