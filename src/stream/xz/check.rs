//! The checks of a block's content (section 3.4).

use sha2::{Digest, Sha256};

#[derive(Clone)]
pub(super) enum Check {
    None,
    Crc32(crc32fast::Hasher),
    Crc64(crc64fast::Digest),
    Sha256(Box<Sha256>),
}

impl Check {
    pub(super) const CRC_64: u8 = 4;

    pub(super) fn new(id: u8) -> Option<Self> {
        Some(match id {
            0 => Self::None,
            1 => Self::Crc32(crc32fast::Hasher::new()),
            Self::CRC_64 => Self::Crc64(crc64fast::Digest::new()),
            10 => Self::Sha256(Box::default()),
            _ => return None,
        })
    }

    pub(super) fn name(&self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Crc32(_) => "CRC-32",
            Self::Crc64(_) => "CRC-64",
            Self::Sha256(_) => "SHA-256",
        }
    }

    pub(super) fn update(&mut self, data: &[u8]) {
        match self {
            Self::None => {}
            Self::Crc32(crc) => crc.update(data),
            Self::Crc64(crc) => crc.write(data),
            Self::Sha256(hash) => hash.update(data),
        }
    }

    pub(super) fn value(&self) -> Vec<u8> {
        match self.clone() {
            Self::None => Vec::new(),
            Self::Crc32(crc) => crc.finalize().to_le_bytes().into(),
            Self::Crc64(crc) => crc.sum64().to_le_bytes().into(),
            Self::Sha256(hash) => hash.finalize().to_vec(),
        }
    }
}
