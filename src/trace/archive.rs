//! Zip archives: DynamoRIO's, which hold a trace in numbered chunks, and those of a single file.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};

use flate2::CrcReader;
use flate2::bufread::DeflateDecoder;
use zip::{CompressionMethod, ZipArchive};

use super::unpack::{skip_zeros, worded};
use crate::base::text::{Stream, excerpt};

pub(super) const SIGNATURE: &[u8] = b"PK\x03\x04";

struct Member {
    name: Vec<u8>,
    start: u64,
    stored_bytes: u64,
    is_deflated: bool,
    checksum: u32,
}

impl Member {
    fn chunk_number(&self) -> Option<u64> {
        str::from_utf8(self.name.strip_prefix(b"chunk.")?)
            .ok()?
            .parse()
            .ok()
    }
}

/// The trace in an archive, or why there is none.
pub(super) fn contents(file: File) -> Result<Stream, String> {
    let damaged =
        |error| format!("the zip archive is truncated or damaged ({error}); copy it again");
    let mut archive = ZipArchive::new(file).map_err(damaged)?;
    let (mut members, mut first_header, mut last_entry) = (Vec::new(), u64::MAX, 0);
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index).map_err(damaged)?;
        first_header = first_header.min(entry.header_start());
        last_entry = last_entry.max(entry.central_header_start());
        let name = entry.name_raw().to_vec();
        if entry.is_dir() || name.starts_with(b"__MACOSX/") {
            continue;
        } else if name == b"[Content_Types].xml" || name == b"content.xml" {
            return Err("this is a workbook; save the sheet as CSV".into());
        }
        let is_deflated = entry.compression() == CompressionMethod::Deflated;
        let is_readable =
            !entry.encrypted() && (is_deflated || entry.compression() == CompressionMethod::Stored);
        let Some(start) = entry.data_start().filter(|_| is_readable) else {
            return Err(format!(
                "`{}` in this zip archive is encrypted, or compressed with other than deflate; unpack it",
                excerpt(&name)
            ));
        };
        let (stored_bytes, checksum) = (entry.compressed_size(), entry.crc32());
        members.push(Member {
            name,
            start,
            stored_bytes,
            is_deflated,
            checksum,
        });
    }
    let file = archive.into_inner();
    if first_header > 0 || goes_on(&file, last_entry).unwrap_or(true) {
        return Err(
            "this is a zip archive with other bytes before or after it, as when several \
                    files are joined; give each as a file of its own"
                .into(),
        );
    }
    members.sort_by_key(Member::chunk_number);
    let first = members.first().and_then(Member::chunk_number);
    let are_chunks = first.is_some_and(|first| {
        members
            .iter()
            .zip(0..)
            .all(|(member, place)| member.chunk_number() == first.checked_add(place))
    });
    if members.len() != 1 && !are_chunks {
        return Err(format!(
            "this is a zip archive of {} files that are not one run of drmemtrace chunks; unpack \
             it, or pipe one in with `unzip -p ARCHIVE MEMBER`",
            members.len()
        ));
    }
    let (members, open) = (members.into_iter(), None);
    Ok(worded(
        "zip",
        Members {
            file,
            members,
            open,
        },
    ))
}

/// Whether anything but zeros follows the record that ends the archive, after its directory's last
/// entry.
fn goes_on(mut file: &File, last_entry: u64) -> io::Result<bool> {
    const ENTRY_BYTES: u64 = 46;
    let mut tail = Vec::new();
    file.seek(SeekFrom::Start(last_entry + ENTRY_BYTES))?;
    // The entry's name, extras and comment, and the archive's comment, have up to 64 KiB each.
    file.take(1 << 19).read_to_end(&mut tail)?;
    let end = memchr::memmem::find(&tail, b"PK\x05\x06").and_then(|at| tail.get(at + 20..));
    let Some([low, high, rest @ ..]) = end else {
        return Ok(true);
    };
    let after_comment = rest.get(u16::from_le_bytes([*low, *high]).into()..);
    skip_zeros(
        &mut after_comment
            .unwrap_or_default()
            .chain(BufReader::new(file)),
    )
}

/// The members end to end. The `zip` crate's own readers borrow the archive, so cannot be kept.
struct Members {
    file: File,
    members: std::vec::IntoIter<Member>,
    /// With the checksum that it should come to.
    open: Option<(CrcReader<Stream>, u32)>,
}

impl Read for Members {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            if let Some((reader, checksum)) = &mut self.open {
                match reader.read(out)? {
                    0 if !out.is_empty() && reader.crc().sum() != *checksum => {
                        return Err(io::Error::other("a member's checksum is wrong"));
                    }
                    0 if !out.is_empty() => {}
                    count => return Ok(count),
                }
            }
            let Some(member) = self.members.next() else {
                return Ok(0);
            };
            self.file.seek(SeekFrom::Start(member.start))?;
            let stored = self.file.try_clone()?.take(member.stored_bytes);
            let bytes: Stream = if member.is_deflated {
                Box::new(DeflateDecoder::new(BufReader::with_capacity(
                    1 << 16,
                    stored,
                )))
            } else {
                Box::new(stored)
            };
            self.open = Some((CrcReader::new(bytes), member.checksum));
        }
    }
}
