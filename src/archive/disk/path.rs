//! Paths that stay inside the destination.

use super::Refusal;

/// A relative path without `..`, `.` or empty components. The empty path is the destination itself.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Inside(Vec<u8>);

impl Inside {
    /// A leading `/` is dropped.
    pub(super) fn new(stored: &[u8]) -> Result<Self, Refusal> {
        let components: Vec<_> =
            stored.split(|&byte| byte == b'/').filter(|&part| !matches!(part, b"" | b".")).collect();
        if components.contains(&&b".."[..]) { Err(Refusal::Dots) } else { Ok(Self(components.join(&b'/'))) }
    }

    pub(super) fn components(&self) -> impl DoubleEndedIterator<Item = &[u8]> {
        self.0.split(|&byte| byte == b'/').filter(|part| !part.is_empty())
    }

    /// The folders on the way, and the last component.
    pub(super) fn split(&self) -> Result<(impl Iterator<Item = &[u8]>, &[u8]), Refusal> {
        let mut components = self.components();
        let name = components.next_back().ok_or(Refusal::NoName)?;
        Ok((components, name))
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_whole_component_of_two_dots_is_refused() {
        assert_eq!(Inside::new(b"//./a/.../..b/./c../").unwrap().bytes(), b"a/.../..b/c..");
        assert!(["..", "../a", "a/..", "a/../b", "/../"].iter().all(|path| Inside::new(path.as_bytes()).is_err()));
    }
}
