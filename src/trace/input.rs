//! Files and pipes: opening them, decompressing them, and naming what is not a trace.

use std::fs::{self, File};
use std::io::{self, BufReader, Read, Seek};
use std::path::{Path, PathBuf};

use crate::base::container::{BANK, PROFILE};
use crate::base::text::{self, Stream, peek};
use crate::{Error, Result};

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

    pub(crate) fn is_profile(&mut self) -> Result<bool> {
        let head = match &mut self.origin {
            Origin::Stream(stream) => peek(stream, 8),
            _ => self
                .duplicate()?
                .raw()
                .and_then(|mut raw| peek(&mut raw, 8)),
        };
        Ok(PROFILE.claims(&head.map_err(|error| Error::io(&self.name, error))?))
    }

    /// A second input over the same bytes, to be read to its end before this one is started.
    pub(super) fn duplicate(&mut self) -> Result<Self> {
        let name = self.name.clone();
        let failed = |error| Error::io(format_args!("{name}: cannot keep a copy"), error);
        let origin = match &mut self.origin {
            Origin::Path(path) => Origin::Path(path.clone()),
            Origin::Spool(file) => Origin::Spool(file.try_clone().map_err(failed)?),
            Origin::Stream(stream) => {
                let mut file = tempfile::tempfile().map_err(failed)?;
                io::copy(stream, &mut file).map_err(failed)?;
                self.origin = Origin::Spool(file);
                return self.duplicate();
            }
        };
        Ok(Self { name, origin })
    }

    /// The bytes of a saved profile, decompressed.
    #[allow(dead_code)]
    pub(crate) fn profile_bytes(self) -> Result<Vec<u8>> {
        let (name, mut bytes) = (self.name.clone(), Vec::new());
        let stream = self.raw().and_then(decompressed);
        let read = stream.and_then(|mut stream| stream.read_to_end(&mut bytes));
        read.map(|_| bytes).map_err(|error| Error::io(name, error))
    }

    /// The bytes as they are.
    pub(crate) fn raw(self) -> io::Result<Stream> {
        Ok(match self.origin {
            Origin::Path(path) => Box::new(File::open(path)?),
            Origin::Spool(mut file) => Box::new(file.rewind().map(|()| file)?),
            Origin::Stream(stream) => stream,
        })
    }

    /// The bytes decompressed and, if they are text, as UTF-8.
    pub(super) fn decoded(self) -> Result<Stream> {
        let name = self.name.clone();
        let failed = |error| Error::io(&name, error);
        let mut stream = self.raw().and_then(decompressed).map_err(failed)?;
        match not_a_trace(&peek(&mut stream, 512).map_err(failed)?) {
            Some(problem) => Err(Error::data(name, problem)),
            None => text::decoded(stream).map_err(failed),
        }
    }
}

fn decompressed(mut stream: Stream) -> io::Result<Stream> {
    // A download can wrap a compressed file once more.
    for _ in 0..2 {
        let head = peek(&mut stream, 6)?;
        let buffered = |stream| BufReader::with_capacity(1 << 16, stream);
        let (name, inner): (_, Stream) = match head[..] {
            [0x1f, 0x8b, 8, ..] | [0x1f, 0x8b] => {
                let decoder = flate2::bufread::MultiGzDecoder::new(buffered(stream));
                ("gzip", Box::new(decoder))
            }
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                let mut decoder = zstd::Decoder::with_buffer(buffered(stream))?;
                decoder.window_log_max(if usize::BITS > 32 { 31 } else { 30 })?;
                ("zstd", Box::new(decoder))
            }
            [0xfd, b'7', b'z', b'X', b'Z', 0] => {
                let decoder = liblzma::bufread::XzDecoder::new_multi_decoder(buffered(stream));
                ("xz", Box::new(decoder))
            }
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => {
                let decoder = bzip2::bufread::MultiBzDecoder::new(buffered(stream));
                ("bzip2", Box::new(decoder))
            }
            _ => break,
        };
        stream = Box::new(Decompressor { name, inner });
    }
    Ok(stream)
}

/// Words a decoder's errors so that they name the compression.
struct Decompressor {
    name: &'static str,
    inner: Stream,
}

impl Read for Decompressor {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.inner.read(out).map_err(|error| {
            if error.raw_os_error().is_some() {
                return error;
            }
            let name = self.name;
            io::Error::other(format!(
                "the {name} stream is truncated or damaged ({error}); copy or compress it again"
            ))
        })
    }
}

fn not_a_trace(head: &[u8]) -> Option<&'static str> {
    Some(if head.get(257..262) == Some(b"ustar") {
        "this is a tar archive; unpack it, or pipe one member in with `tar -xOf ARCHIVE MEMBER`"
    } else if head.starts_with(b"version https://git-lfs") {
        "this is a Git LFS pointer, not the trace that it points to; run `git lfs pull`"
    } else if PROFILE.claims(head) {
        "this is a saved profile, and the trace itself is needed here"
    } else if BANK.claims(head) {
        "this is a formula bank, not a trace; pass it with --bank"
    } else if head.starts_with(b"PK\x03\x04") {
        "this is a zip archive or a workbook; unpack it, or save the sheet as CSV"
    } else {
        return None;
    })
}
