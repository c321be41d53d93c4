//! The frame around banks and profiles: a header, compressed blocks, an index and a footer.
//! Every byte is under a checksum. `docs/file-formats.md` specifies the layout.
//!
//! This is the only module that uses bincode.

use std::borrow::Cow;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, PoisonError};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::{Error, Result};

const HEADER_BYTES: u64 = 16;
const FOOTER_BYTES: u64 = 28;
/// No block may decompress to more than this.
const MAX_BLOCK_BYTES: usize = 1 << 30;
const ZSTD_LEVEL: i32 = 9;

/// One kind of framed file.
pub(crate) struct Format {
    magic: [u8; 8],
    /// The format version written, and the newest one read.
    pub version: u32,
    /// How many times its stored length a block may unpack to, beyond a small allowance.
    most_growth: u64,
    noun: &'static str,
    remedy: &'static str,
}

pub(crate) const PROFILE: Format = Format {
    magic: *b"\x89TFPROF\n",
    version: 4,
    // A histogram may be nearly all zeros. The lists in a profile have limits of their own.
    most_growth: u64::MAX,
    noun: "profile",
    remedy: "make it again with `tierform profile`",
};

pub(crate) const BANK: Format = Format {
    magic: *b"\x89TFBANK\n",
    version: 2,
    // A bank of version 1 to r = 64 reaches 37.
    most_growth: 512,
    noun: "formula bank",
    remedy: "make it again with `tierform bank build`",
};

impl Format {
    /// Whether a file that starts with `head` is of this kind, damaged or not: its magic number
    /// may be cut short or have one wrong byte.
    pub fn claims(&self, head: &[u8]) -> bool {
        let wrong = self.magic.iter().zip(head).filter(|(a, b)| a != b).count();
        !head.is_empty() && wrong <= usize::from(head.len() >= self.magic.len())
    }

    /// The version of a file, from at least as many of its first bytes as the shortest file has.
    pub fn version_in(&self, head: &[u8], name: &str) -> Result<u32> {
        let Format { noun, remedy, .. } = self;
        let header = &head[..head.len().min(HEADER_BYTES as usize)];
        if !self.claims(header) {
            let is = match [PROFILE, BANK].iter().find(|kind| kind.claims(header)) {
                Some(other) => format!("a {}, not a {noun}", other.noun),
                None => format!("not a {noun}"),
            };
            return Err(Error::data(name, format!("this is {is}; {remedy}")));
        }
        if (head.len() as u64) < HEADER_BYTES + FOOTER_BYTES {
            return Err(self.damaged(name, "it is truncated"));
        }
        let (version, newest) = (little_endian(&header[8..12]), self.version.into());
        match unsealed(header) {
            Some(_) if (1..=newest).contains(&version) && header[..8] == self.magic => {
                Ok(version as u32)
            }
            Some(_) if version > newest => Err(Error::data(
                name,
                format!(
                    "this {noun} has format version {version}, newer than the version {newest} \
                     that this release reads; upgrade tierform"
                ),
            )),
            None if version > newest => Err(self.damaged(
                name,
                format_args!(
                    "its header fails its checksum, and names format version {version}, newer than \
                 the version {newest} that this release reads"
                ),
            )),
            _ => Err(self.damaged(name, "its header fails its checksum")),
        }
    }

    fn damaged(&self, name: &str, why: impl Display) -> Error {
        let Format { noun, remedy, .. } = self;
        Error::data(name, format!("the {noun} is damaged: {why}; {remedy}"))
    }
}

/// Where a block lies and what it must hash to.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Extent {
    offset: u64,
    pub length: u64,
    checksum: u32,
}

/// A value that is encoded and compressed, ready to be appended.
pub(crate) struct Block(Vec<u8>);

impl Block {
    pub fn of(value: &impl Serialize) -> Result<Self> {
        let encoded = bincode::serde::encode_to_vec(value, encoding()).map_err(io::Error::other)?;
        if encoded.len() > MAX_BLOCK_BYTES {
            return Err(Error::request("a block outgrew the file format's 1 GiB"));
        }
        Ok(Self(zstd::bulk::compress(&encoded, ZSTD_LEVEL)?))
    }
}

fn encoding() -> impl bincode::config::Config {
    // The limit counts an integer at its full width, up to 8 times its encoded length.
    bincode::config::standard().with_limit::<{ MAX_BLOCK_BYTES.saturating_mul(8) }>()
}

fn sealed(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

fn unsealed(bytes: &[u8]) -> Option<&[u8]> {
    let (body, checksum) = bytes.split_last_chunk()?;
    (crc32fast::hash(body) == u32::from_le_bytes(*checksum)).then_some(body)
}

fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rfold(0, |n, &byte| n << 8 | u64::from(byte))
}

pub(crate) struct Writer<'a> {
    out: &'a mut dyn Write,
    offset: u64,
}

impl<'a> Writer<'a> {
    pub fn new(kind: &Format, out: &'a mut dyn Write) -> Result<Self> {
        out.write_all(&sealed(
            [&kind.magic[..], &kind.version.to_le_bytes()].concat(),
        ))?;
        let offset = HEADER_BYTES;
        Ok(Self { out, offset })
    }

    pub fn append(&mut self, Block(bytes): &Block) -> Result<Extent> {
        self.out.write_all(bytes)?;
        let extent = Extent {
            offset: self.offset,
            length: bytes.len() as u64,
            checksum: crc32fast::hash(bytes),
        };
        self.offset += extent.length;
        Ok(extent)
    }

    pub fn finish(mut self, index: &impl Serialize) -> Result<()> {
        let extent = self.append(&Block::of(index)?)?;
        let footer = [extent.offset, extent.length, extent.checksum.into()];
        let footer = footer.iter().flat_map(|n| n.to_le_bytes()).collect();
        Ok(self.out.write_all(&sealed(footer))?)
    }
}

pub(crate) enum Storage {
    Memory(Cow<'static, [u8]>),
    Disk(Mutex<File>),
}

/// An open file whose header and footer have been checked. Blocks are read on demand.
pub(crate) struct Reader {
    kind: &'static Format,
    name: String,
    storage: Storage,
    pub length: u64,
    pub version: u32,
}

impl Reader {
    /// Returns the reader and where the index lies. Its type depends on the version.
    pub fn locate(kind: &'static Format, name: String, storage: Storage) -> Result<(Self, Extent)> {
        let length = match &storage {
            Storage::Memory(bytes) => Ok(bytes.len() as u64),
            Storage::Disk(file) => lock(file).metadata().map(|file| file.len()),
        };
        let mut reader = Self {
            length: length.map_err(|error| Error::io(&name, error))?,
            kind,
            name,
            storage,
            version: 0,
        };
        let head = reader.bytes(0, reader.length.min(HEADER_BYTES + FOOTER_BYTES))?;
        reader.version = kind.version_in(&head, &reader.name)?;
        let footer = reader.bytes(reader.length - FOOTER_BYTES, FOOTER_BYTES)?;
        let footer = unsealed(&footer)
            .ok_or_else(|| reader.damaged("it is truncated, or its footer fails its checksum"))?;
        let index = Extent {
            offset: little_endian(&footer[..8]),
            length: little_endian(&footer[8..16]),
            checksum: little_endian(&footer[16..]) as u32,
        };
        if index.offset.checked_add(index.length) != Some(reader.length - FOOTER_BYTES) {
            return Err(reader.damaged("its index is not where its footer says"));
        }
        Ok((reader, index))
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn damaged(&self, why: impl Display) -> Error {
        self.kind.damaged(&self.name, why)
    }

    fn bytes(&self, offset: u64, length: u64) -> Result<Vec<u8>> {
        if offset.checked_add(length).is_none_or(|e| e > self.length) {
            return Err(self.damaged("a block reaches past the end of the file"));
        }
        match &self.storage {
            Storage::Memory(bytes) => Ok(bytes[offset as usize..][..length as usize].to_vec()),
            Storage::Disk(file) => {
                let mut file = lock(file);
                // Unlike a vector of the stated length, this fails cleanly if memory runs out.
                let mut bytes = Vec::new();
                file.seek(SeekFrom::Start(offset))
                    .and_then(|_| (&*file).take(length).read_to_end(&mut bytes))
                    .map_err(|error| Error::io(&self.name, error))?;
                Ok(bytes)
            }
        }
    }

    /// The block as stored, once its checksum holds.
    pub fn block(&self, extent: Extent) -> Result<Block> {
        let bytes = self.bytes(extent.offset, extent.length)?;
        if crc32fast::hash(&bytes) != extent.checksum {
            let at = extent.offset;
            return Err(self.damaged(format_args!("the block at byte {at} fails its checksum")));
        }
        Ok(Block(bytes))
    }

    /// Memory grows with the bytes that are really there, never with a length that the file
    /// states. That holds for sequences but not for `String`, so stored types use none.
    pub fn decode<T: DeserializeOwned>(&self, extent: Extent) -> Result<T> {
        let Block(stored) = self.block(extent)?;
        let grown = extent.length.saturating_mul(self.kind.most_growth);
        let most = grown.saturating_add(1 << 16).min(MAX_BLOCK_BYTES as u64);
        let mut plain = Vec::new();
        let decoded = zstd::Decoder::with_buffer(&stored[..])
            .and_then(|zstd| zstd.take(most).read_to_end(&mut plain))
            .ok()
            .and_then(|_| bincode::serde::decode_from_slice(&plain, encoding()).ok());
        match decoded {
            Some((value, used)) if used == plain.len() => Ok(value),
            _ => Err(self.damaged(format_args!(
                "the block at byte {} cannot be decoded",
                extent.offset
            ))),
        }
    }
}

fn lock(file: &Mutex<File>) -> std::sync::MutexGuard<'_, File> {
    file.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn framed(kind: &Format, index: &impl Serialize) -> Vec<u8> {
        let mut bytes = Vec::new();
        Writer::new(kind, &mut bytes)
            .unwrap()
            .finish(index)
            .unwrap();
        bytes
    }

    fn open(bytes: Vec<u8>) -> Result<Vec<u64>> {
        let (reader, index) = Reader::locate(&BANK, "file".into(), Storage::Memory(bytes.into()))?;
        reader.decode(index)
    }

    #[test]
    fn a_newer_version_is_named_as_such() {
        let newer = Format {
            version: 99,
            ..BANK
        };
        let message = open(framed(&newer, &vec![1u64])).unwrap_err().to_string();
        assert!(message.contains("version 99, newer") && message.contains("upgrade"));
    }

    #[test]
    fn a_forged_length_under_valid_checksums_is_refused() {
        assert_eq!(open(framed(&BANK, &(2u64, 7u64, 8u64))).unwrap(), [7, 8]);
        let forged = framed(&BANK, &(1u64 << 60, 7u64, 8u64));
        assert!(open(forged).unwrap_err().to_string().contains("damaged"));
    }
}
