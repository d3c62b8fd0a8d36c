//! Removing compressed layers until an archive or plain data appears.

use super::tar;
use crate::error::Result;
use crate::format::{Format, StreamFormat};
use crate::options::ReadOptions;
use crate::stream::detect::{Expectation, by_content, outermost};
use crate::stream::layers::{Source, Stack};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Container {
    Tar,
}

/// Returns the innermost layer, and the kind of archive that it holds, if any.
pub(crate) fn unwrap<'a>(source: Source<'a>, options: &ReadOptions) -> Result<(Stack<'a>, Option<Container>)> {
    let mut stack = source.into_stack();
    let mut next = outer_layer(&mut stack, options)?;
    while let Some(format) = next {
        stack = stack.peel(format, options)?;
        next = match tar::is_header(stack.peek(tar::BLOCK)?) {
            true => None,
            false => by_content(&mut stack, Expectation::Anything)?,
        };
    }
    let container = container(&mut stack, options)?;
    Ok((stack, container))
}

/// The compressed layer around the input, if any. A valid tar header wins over a signature that its
/// first name happens to spell.
pub(crate) fn outer_layer(stack: &mut Stack<'_>, options: &ReadOptions) -> Result<Option<StreamFormat>> {
    if options.format.is_none() && tar::is_header(stack.peek(tar::BLOCK)?) {
        Ok(None)
    } else {
        outermost(stack, options)
    }
}

/// The kind of archive that starts here.
pub(crate) fn container(stack: &mut Stack<'_>, options: &ReadOptions) -> Result<Option<Container>> {
    if let Some(Format::Tar(_)) = options.format {
        return Ok(Some(Container::Tar));
    }
    let head = stack.peek(tar::BLOCK)?;
    if tar::is_header(head) || tar::has_magic(head) {
        return Ok(Some(Container::Tar));
    }
    // An archive without members is nothing but zeros, and so are other files.
    let head = stack.peek(tar::RECORD + 1)?;
    let is_zeros = head.len() >= tar::BLOCK && head.iter().take(tar::RECORD).all(|&byte| byte == 0);
    let is_empty_tar = match options.hint() {
        Some(hint) => matches!(hint, Format::Tar(_)),
        None => head.len() <= tar::RECORD && head.len().is_multiple_of(tar::BLOCK),
    };
    Ok((is_zeros && is_empty_tar).then_some(Container::Tar))
}
