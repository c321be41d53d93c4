//! Keeping the accesses as a `plain` trace.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::Result;
use crate::base::atomic::write_whole_or_beside;
use crate::trace::Access;

/// Writes the accesses that `work` hands over, compressed as the file's extension says.
///
/// A failure to write does not stop the work, and comes back beside its result. At the end
/// `rename` may choose another name for the file.
pub fn with_trace_file<T>(
    path: &Path,
    rename: impl FnOnce(PathBuf) -> PathBuf,
    work: impl FnOnce(&mut dyn FnMut(&[Access])) -> Result<T>,
) -> Result<(T, Result<()>)> {
    let mut outcome = None;
    let fill = |out: &mut dyn Write| {
        let mut written = Ok(());
        let value = work(&mut |accesses| {
            if written.is_ok() {
                written = write_lines(out, accesses);
            }
        });
        // Failed work must not replace an earlier trace.
        if outcome.insert(value).is_ok() {
            written
        } else {
            Err(io::ErrorKind::Other.into())
        }
    };
    let written = write_whole_or_beside(path, |out| Ok(compressed(path, out, fill)?), rename);
    match (outcome, written) {
        (Some(value), written) => Ok((value?, written)),
        (None, written) => Err(written.expect_err("only an error keeps `fill` from running")),
    }
}

fn write_lines(out: &mut dyn Write, accesses: &[Access]) -> io::Result<()> {
    let mut text = Vec::with_capacity(20 * accesses.len());
    for access in accesses {
        let mark = if access.is_write { 'W' } else { 'R' };
        writeln!(text, "{:#x} {mark}", access.address)?;
    }
    out.write_all(&text)
}

/// The levels are quick ones, for the program waits on them.
fn compressed(
    path: &Path,
    out: &mut dyn Write,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    macro_rules! through {
        ($encoder:expr) => {{
            let mut encoder = $encoder;
            fill(&mut encoder)?;
            encoder.finish().map(drop)
        }};
    }
    match path
        .extension()
        .unwrap_or_default()
        .to_ascii_lowercase()
        .to_str()
    {
        Some("gz") => through!(flate2::write::GzEncoder::new(
            out,
            flate2::Compression::new(2)
        )),
        Some("zst" | "zstd") => through!(zstd::Encoder::new(out, 3)?),
        Some("xz") => through!(liblzma::write::XzEncoder::new(out, 1)),
        Some("bz2") => through!(bzip2::write::BzEncoder::new(
            out,
            bzip2::Compression::fast()
        )),
        _ => fill(out),
    }
}
