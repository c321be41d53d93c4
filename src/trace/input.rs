//! Files and pipes: opening them, and reading them twice if need be.

use std::fs::{self, File};
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};

use super::formats::champsim;
use super::unpack::decompressed;
use super::{archive, foreign};
use crate::base::container::PROFILE;
use crate::base::text::{self, Stream, peek};
use crate::{Error, Result};

const MAX_PROFILE_BYTES: u64 = 1 << 32;

/// A named source of bytes: a file, standard input or any reader.
pub struct Input {
    name: String,
    origin: Origin,
}

enum Origin {
    /// A regular file, which can be opened again.
    Path(PathBuf),
    /// A nameless copy of a stream that has to be read twice.
    Spool(File),
    Stream(Stream),
}

impl Input {
    /// A file, or standard input for `-`.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if path == Path::new("-") {
            return Ok(Self::stream("standard input", io::stdin()));
        }
        let name = path.display().to_string();
        let failed = |error| Error::io(&name, error);
        let origin = match fs::metadata(path).map_err(failed)? {
            file if file.is_dir() => {
                return Err(Error::data(name, "this is a folder; name the files in it"));
            }
            file if file.is_file() => Origin::Path(path.to_owned()),
            _ => Origin::Stream(Box::new(File::open(path).map_err(failed)?)),
        };
        Ok(Self { name, origin })
    }

    /// Any reader, with the name that errors should use for it.
    pub fn stream(name: impl Into<String>, reader: impl Read + Send + 'static) -> Self {
        Self {
            name: name.into(),
            origin: Origin::Stream(Box::new(reader)),
        }
    }

    /// The name that messages use.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name of several inputs that are read as one.
    pub fn joint_name(inputs: &[Self]) -> String {
        inputs
            .iter()
            .map(Self::name)
            .collect::<Vec<_>>()
            .join(" + ")
    }

    /// Whether it is a saved profile, compressed or not.
    pub(crate) fn is_profile(&mut self) -> Result<bool> {
        // bzip2 yields nothing before it has a whole block, of up to 900 kB.
        let head = match self.head(8)? {
            head if PROFILE.claims(&head) => return Ok(true),
            head if head.starts_with(b"BZh") => self.head(1 << 20)?,
            _ => self.head(1 << 18)?,
        };
        let unpacked = decompressed(Box::new(io::Cursor::new(head)));
        let head = unpacked.and_then(|mut stream| peek(&mut stream, 8));
        Ok(head.is_ok_and(|head| PROFILE.claims(&head)))
    }

    /// The first bytes as they are, which are left to be read.
    fn head(&mut self, count: usize) -> Result<Vec<u8>> {
        let head = match &mut self.origin {
            Origin::Stream(stream) => peek(stream, count),
            _ => (self.duplicate()?.raw()).and_then(|mut raw| peek(&mut raw, count)),
        };
        head.map_err(|error| Error::io(&self.name, error))
    }

    /// A second input over the same bytes, to be read to its end before this one is started.
    pub(super) fn duplicate(&mut self) -> Result<Self> {
        let name = self.name.clone();
        let failed = |error| Error::io(format_args!("{name}: cannot keep a copy"), error);
        let origin = match &mut self.origin {
            Origin::Path(path) => Origin::Path(path.clone()),
            Origin::Spool(file) => Origin::Spool(file.try_clone().map_err(failed)?),
            Origin::Stream(stream) => {
                self.origin = Origin::Spool(spool(stream).map_err(failed)?);
                return self.duplicate();
            }
        };
        Ok(Self { name, origin })
    }

    /// The bytes of a saved profile, decompressed.
    pub(crate) fn profile_bytes(self) -> Result<Vec<u8>> {
        let name = self.name.clone();
        let failed = |error| Error::io(&name, error);
        let mut stream = self.raw().and_then(decompressed).map_err(failed)?;
        PROFILE.version_in(&peek(&mut stream, 64).map_err(failed)?, &name)?;
        let mut bytes = Vec::new();
        match stream.take(MAX_PROFILE_BYTES).read_to_end(&mut bytes) {
            Ok(length) if (length as u64) < MAX_PROFILE_BYTES => Ok(bytes),
            Err(error) if error.kind() != io::ErrorKind::OutOfMemory => Err(failed(error)),
            _ => Err(Error::too_large(
                "this is larger than the memory that there is, or than any saved profile (4 GiB)",
            )
            .at(name)),
        }
    }

    fn raw(self) -> io::Result<Stream> {
        Ok(match self.origin {
            Origin::Stream(stream) => stream,
            _ => Box::new(self.file()?),
        })
    }

    /// A file at its start. A stream is copied to one.
    fn file(self) -> io::Result<File> {
        let mut file = match self.origin {
            Origin::Path(path) => return File::open(path),
            Origin::Spool(file) => file,
            Origin::Stream(mut stream) => spool(&mut stream)?,
        };
        file.rewind().map(|()| file)
    }

    /// The bytes unpacked and, if they are text, as UTF-8.
    pub(super) fn decoded(mut self) -> Result<Stream> {
        let name = self.name.clone();
        let failed = |error| Error::io(&name, error);
        let head = self.head(champsim::HEAD_BYTES)?;
        let stream = if head.starts_with(archive::SIGNATURE) && !champsim::is_evident(&head) {
            let contents = archive::contents(self.file().map_err(failed)?);
            contents.map_err(|problem| Error::data(&name, problem))?
        } else {
            self.raw().map_err(failed)?
        };
        let mut stream = decompressed(stream).map_err(failed)?;
        let head = peek(&mut stream, champsim::HEAD_BYTES).map_err(failed)?;
        match foreign::by_signature(&head) {
            _ if champsim::is_evident(&head) => Ok(stream),
            Some(problem) => Err(Error::data(name, problem)),
            None => text::decoded(stream).map_err(failed),
        }
    }
}

fn spool(stream: &mut Stream) -> io::Result<File> {
    let mut file = tempfile::tempfile()?;
    io::copy(stream, &mut file).map(|_| file)
}
