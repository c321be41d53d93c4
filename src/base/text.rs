//! Text as people save it: byte-order marks, UTF-16 and bare carriage returns.

use std::io::{self, Cursor, Read};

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

/// Turns text into UTF-8 with line feeds and no leading mark. Other bytes pass unchanged.
pub(crate) fn decoded(mut stream: Stream) -> io::Result<Stream> {
    if let Some(unit) = utf16_order(&peek(&mut stream, 256)?) {
        stream = Box::new(Utf16 {
            inner: stream,
            unit,
            ready: Cursor::default(),
        });
    }
    let head = peek(&mut stream, 4096)?;
    if head.starts_with("\u{feff}".as_bytes()) {
        stream.read_exact(&mut [0; 3])?;
    }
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

type Unit = fn([u8; 2]) -> u16;

/// Binary data can start like a byte-order mark, so the units after it must look like text too.
fn utf16_order(head: &[u8]) -> Option<Unit> {
    let orders: [Unit; 2] = [u16::from_le_bytes, u16::from_be_bytes];
    orders.into_iter().find(|unit| {
        let units: Vec<u16> = head.as_chunks().0.iter().map(|pair| unit(*pair)).collect();
        let ascii = units.iter().filter(|unit| (9..127).contains(*unit)).count();
        !units.contains(&0) && (units.first() == Some(&0xfeff) || ascii * 2 > units.len())
    })
}

struct Utf16 {
    inner: Stream,
    unit: Unit,
    ready: Cursor<Vec<u8>>,
}

impl Read for Utf16 {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.ready.position() == self.ready.get_ref().len() as u64 {
            let mut raw = Vec::new();
            self.inner.by_ref().take(1 << 16).read_to_end(&mut raw)?;
            let (pairs, []) = raw.as_chunks() else {
                return Err(io::Error::new(
                    io::ErrorKind::UnexpectedEof,
                    "the UTF-16 text ends in half a character",
                ));
            };
            // A surrogate pair split between two reads is lost, but only comments hold those.
            let units: Vec<u16> = pairs.iter().map(|pair| (self.unit)(*pair)).collect();
            self.ready = Cursor::new(String::from_utf16_lossy(&units).into_bytes());
        }
        self.ready.read(out)
    }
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
