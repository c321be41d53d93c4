//! Text as people save it: byte-order marks, UTF-16 and bare carriage returns.

use std::io::{self, Cursor, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;

use super::escape::one_line;

pub(crate) type Stream = Box<dyn Read + Send>;

/// Returns the first `count` bytes, or all if there are fewer, and puts them back.
pub(crate) fn peek(stream: &mut Stream, count: usize) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    stream.by_ref().take(count as u64).read_to_end(&mut head)?;
    let rest = std::mem::replace(stream, Box::new(io::empty()));
    *stream = Box::new(Cursor::new(head.clone()).chain(rest));
    Ok(head)
}

/// Turns text into UTF-8 with line feeds and no byte-order mark. Other bytes pass unchanged.
pub(crate) fn decoded(stream: Stream) -> io::Result<Stream> {
    let mut decoder = DecodeReaderBytesBuilder::new();
    let mut stream: Stream = Box::new(decoder.utf8_passthru(true).strip_bom(true).build(stream));
    let head = peek(&mut stream, 4096)?;
    if head.contains(&b'\r') && !head.contains(&b'\n') && !head.contains(&0) {
        stream = Box::new(CarriageReturns(stream));
    }
    Ok(stream)
}

/// A short, printable form of some bytes, for a message.
pub(crate) fn excerpt(bytes: &[u8]) -> String {
    const SHOWN: usize = 80;
    let bytes = bytes.trim_ascii();
    let text = String::from_utf8_lossy(&bytes[..bytes.len().min(SHOWN)]);
    let text = one_line(&text.replace('\t', " "));
    text + if bytes.len() > SHOWN { "..." } else { "" }
}

struct CarriageReturns(Stream);

impl Read for CarriageReturns {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(out)?;
        for byte in out[..count].iter_mut().filter(|byte| **byte == b'\r') {
            *byte = b'\n';
        }
        Ok(count)
    }
}

/// With its first letter in upper case.
pub(crate) fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(letters)
        .collect()
}
