//! Decompression, within stated limits on memory.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;
use liblzma::bufread::XzDecoder;

use crate::base::text::{Stream, peek};

/// A zstd window or an xz dictionary may have 2 GiB, the most that either tool writes. gzip and
/// bzip2 never need more than a few MiB.
const MAX_WINDOW_BITS: u32 = if usize::BITS > 32 { 31 } else { 30 };

pub(super) fn decompressed(mut stream: Stream) -> io::Result<Stream> {
    // A download can wrap a compressed file once more.
    for _ in 0..2 {
        let head = peek(&mut stream, 6)?;
        let buffered = |stream| BufReader::with_capacity(1 << 16, stream);
        stream = match head[..] {
            [0x1f, 0x8b, 8, ..] | [0x1f, 0x8b] => {
                worded("gzip", GzipMembers(Some(GzDecoder::new(buffered(stream)))))
            }
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                let mut decoder = zstd::Decoder::with_buffer(buffered(stream))?;
                decoder.window_log_max(MAX_WINDOW_BITS)?;
                worded("zstd", decoder)
            }
            [0xfd, b'7', b'z', b'X', b'Z', 0] => {
                let (limit, flags) = (1 << MAX_WINDOW_BITS, liblzma::stream::CONCATENATED);
                let state = liblzma::stream::Stream::new_stream_decoder(limit, flags)?;
                worded("xz", XzDecoder::new_stream(buffered(stream), state))
            }
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => worded(
                "bzip2",
                bzip2::bufread::MultiBzDecoder::new(buffered(stream)),
            ),
            _ => break,
        };
    }
    Ok(stream)
}

/// One gzip member after another. Tapes and some archivers pad them with zeros.
struct GzipMembers(Option<GzDecoder<BufReader<Stream>>>);

impl Read for GzipMembers {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            match member.read(out)? {
                0 if !out.is_empty() => {}
                count => return Ok(count),
            }
            let has_more = skip_zeros(member.get_mut())?;
            let rest = self
                .0
                .take()
                .filter(|_| has_more)
                .map(GzDecoder::into_inner);
            self.0 = rest.map(GzDecoder::new);
        }
        Ok(0)
    }
}

/// Returns whether anything follows them.
fn skip_zeros(stream: &mut impl BufRead) -> io::Result<bool> {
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
