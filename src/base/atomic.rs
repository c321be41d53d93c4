//! Files that are written whole or not at all.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;

use crate::{Error, Result};

/// Writes a file through `fill`, and replaces `path` only once all of it is on disk.
///
/// If `fill` fails, the disk fills up or the process is killed, an earlier file at `path` stays
/// as it was. A device or a pipe cannot be replaced, so it is written in place.
pub(crate) fn write_whole<T>(
    path: impl AsRef<Path>,
    fill: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<T> {
    let path = path.as_ref();
    let failed = |source| Error::io(format_args!("cannot write {}", path.display()), source);
    let write = |file: &File| {
        let mut buffer = BufWriter::new(file);
        let value = fill(&mut buffer).map_err(|error| match error {
            Error::Io { source, .. } => failed(source),
            other => other,
        })?;
        buffer.flush().map_err(failed)?;
        Ok(value)
    };

    let earlier = fs::metadata(path).ok();
    if earlier.as_ref().is_some_and(|file| !file.is_file()) {
        return write(&File::create(path).map_err(failed)?);
    }
    // Follow a link, so that the link survives and its target is replaced.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().filter(|p| !p.as_os_str().is_empty());
    let partial = tempfile::Builder::new()
        .prefix(".tierform-")
        .suffix(".partial")
        .make_in(folder.unwrap_or(Path::new(".")), |path| {
            File::create_new(path)
        })
        .map_err(failed)?;
    let value = write(partial.as_file())?;
    if let Some(earlier) = earlier {
        fs::set_permissions(partial.path(), earlier.permissions()).map_err(failed)?;
    }
    partial.as_file().sync_all().map_err(failed)?;
    partial.persist(target).map_err(|e| failed(e.error))?;
    Ok(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_keeps_the_earlier_file_and_leaves_nothing_behind() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("kept");
        fs::write(&path, "earlier").unwrap();
        let outcome: Result<()> = write_whole(&path, |out| {
            out.write_all(&[0; 100_000])?;
            Err(std::io::Error::from(std::io::ErrorKind::StorageFull).into())
        });
        assert!(outcome.unwrap_err().to_string().contains("kept"));
        assert_eq!(fs::read(&path).unwrap(), b"earlier");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
