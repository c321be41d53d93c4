//! Decompression, within stated limits on memory.

use std::io::{self, BufRead, BufReader, Read};

use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;
use liblzma::bufread::XzDecoder;

use super::formats::champsim;
use crate::base::text::{Stream, peek};

/// A zstd window or an xz dictionary may have 2 GiB, the most that either tool writes. gzip and
/// bzip2 never need more than a few MiB.
const MAX_WINDOW_BITS: u32 = if usize::BITS > 32 { 31 } else { 30 };

type Packed = BufReader<Stream>;

/// The decoder of one member of a compressed file.
enum Member {
    Gzip(GzDecoder<Packed>),
    Zstd(zstd::Decoder<'static, Packed>),
    Xz(XzDecoder<Packed>),
    Bzip2(BzDecoder<Packed>),
}

impl Member {
    fn new(kind: &str, packed: Packed) -> io::Result<Self> {
        Ok(match kind {
            "gzip" => Self::Gzip(GzDecoder::new(packed)),
            "zstd" => {
                let mut decoder = zstd::Decoder::with_buffer(packed)?.single_frame();
                decoder.window_log_max(MAX_WINDOW_BITS)?;
                Self::Zstd(decoder)
            }
            "xz" => {
                let state = liblzma::stream::Stream::new_stream_decoder(1 << MAX_WINDOW_BITS, 0)?;
                Self::Xz(XzDecoder::new_stream(packed, state))
            }
            _ => Self::Bzip2(BzDecoder::new(packed)),
        })
    }
}

pub(super) fn decompressed(mut stream: Stream) -> io::Result<Stream> {
    // A download can wrap a compressed file once more.
    for _ in 0..2 {
        let head = peek(&mut stream, champsim::HEAD_BYTES)?;
        let kind = match head[..] {
            _ if champsim::is_evident(&head) => break,
            [0x1f, 0x8b, 8, ..] | [0x1f, 0x8b] => "gzip",
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => "zstd",
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => "xz",
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => "bzip2",
            _ => break,
        };
        let member = Some(Member::new(
            kind,
            BufReader::with_capacity(1 << 16, stream),
        )?);
        stream = worded(kind, Members { kind, member });
    }
    Ok(stream)
}

/// One member after another. Tapes and some archivers pad them with zeros.
struct Members {
    kind: &'static str,
    member: Option<Member>,
}

impl Read for Members {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = match &mut self.member {
                Some(Member::Gzip(decoder)) => decoder.read(out)?,
                Some(Member::Zstd(decoder)) => decoder.read(out)?,
                Some(Member::Xz(decoder)) => decoder.read(out)?,
                Some(Member::Bzip2(decoder)) => decoder.read(out)?,
                None => 0,
            };
            let mut rest = match self.member.take_if(|_| count == 0 && !out.is_empty()) {
                Some(Member::Gzip(decoder)) => decoder.into_inner(),
                Some(Member::Zstd(decoder)) => decoder.finish(),
                Some(Member::Xz(decoder)) => decoder.into_inner(),
                Some(Member::Bzip2(decoder)) => decoder.into_inner(),
                None => return Ok(count),
            };
            if skip_zeros(&mut rest)? {
                self.member = Some(Member::new(self.kind, rest)?);
            }
        }
    }
}

/// Returns whether anything follows them.
pub(super) fn skip_zeros(stream: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let bytes = stream.fill_buf()?;
        match bytes.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!bytes.is_empty()),
            zeros => stream.consume(zeros),
        }
    }
}

/// A decoder whose errors name the compression.
pub(super) fn worded(name: &'static str, decoder: impl Read + Send + 'static) -> Stream {
    Box::new(Worded { name, decoder })
}

struct Worded<R> {
    name: &'static str,
    decoder: R,
}

impl<R: Read> Read for Worded<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let name = self.name;
        self.decoder.read(out).map_err(|error| {
            // Neither C library has an error of its own kind for this.
            let lacks_memory = ["memory", "Allocation"]
                .iter()
                .any(|word| error.to_string().contains(word));
            if error.raw_os_error().is_some() {
                error
            } else if lacks_memory {
                io::Error::new(
                    io::ErrorKind::OutOfMemory,
                    format!(
                        "the {name} stream needs more memory to unpack than there is, or than the \
                         limit of {} GiB; unpack it first, or compress it with a smaller window",
                        1 << (MAX_WINDOW_BITS - 30)
                    ),
                )
            } else {
                io::Error::other(format!(
                    "the {name} stream is truncated or damaged ({error}); copy or compress it again"
                ))
            }
        })
    }
}
