//! Files that are written whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

use super::place::Destination;
use crate::{Error, Result};

/// The paths of the [`Partial`] files that there are now.
fn partial_paths() -> MutexGuard<'static, Vec<PathBuf>> {
    static PATHS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    PATHS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every half-written file, and lets no other be started or finished while `exit` runs.
/// It is for a process that a signal is about to end.
pub fn abandon_partial_files(exit: impl FnOnce()) {
    let paths = partial_paths();
    for path in paths.iter() {
        let _ = fs::remove_file(path);
    }
    exit();
}

/// A hidden file that is being filled. Dropping it removes it.
pub(super) struct Partial(NamedTempFile);

impl Partial {
    pub fn beside(target: &Path) -> io::Result<Self> {
        let mut paths = partial_paths();
        let file = tempfile::Builder::new()
            .prefix(".tierform-")
            .suffix(".partial")
            .make_in(folder_of(target), |path| File::create_new(path))?;
        paths.push(file.path().to_owned());
        Ok(Self(file))
    }

    fn replace(self, target: &Path) -> io::Result<()> {
        if let Ok(earlier) = fs::metadata(target) {
            self.0.as_file().set_permissions(earlier.permissions())?;
        }
        self.0.as_file().sync_all()?;
        let paths = partial_paths();
        fs::rename(self.0.path(), target)?;
        drop(paths);
        // The new name survives a power cut only once its folder is on disk too. Some file systems
        // cannot sync a folder, and the file is whole either way.
        let _ = File::open(folder_of(target)).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

impl Drop for Partial {
    fn drop(&mut self) {
        let mut paths = partial_paths();
        let _ = fs::remove_file(self.0.path());
        paths.retain(|path| path != self.0.path());
    }
}

fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new("."))
}

pub(super) fn cannot_write(path: &Path, source: io::Error) -> Error {
    Error::io(format_args!("cannot write {}", path.display()), source)
}

/// Writes a file through `fill`, and replaces `path` only once all of it is on disk.
///
/// If `fill` fails, the disk fills up or the process is killed, an earlier file at `path` stays
/// as it was. A link survives, and its target is replaced. `-` is standard output, which like a
/// device or a pipe is added to.
pub(crate) fn write_whole<T>(
    path: impl AsRef<Path>,
    fill: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<T> {
    write_whole_or_beside(path.as_ref(), fill, |target| target)
}

/// As [`write_whole`], but once the file is filled `rename` may give it another name in its folder.
pub(crate) fn write_whole_or_beside<T>(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> Result<T>,
    rename: impl FnOnce(PathBuf) -> PathBuf,
) -> Result<T> {
    let failed = |source| cannot_write(path, source);
    let write = |out: &mut dyn Write| {
        let mut buffer = BufWriter::new(out);
        let value = fill(&mut buffer).map_err(|error| match error {
            Error::Io { source, .. } => failed(source),
            other => other,
        })?;
        buffer.flush().map_err(failed)?;
        Ok(value)
    };
    match Destination::of(path).map_err(failed)? {
        Destination::StandardOutput => write(&mut io::stdout()),
        Destination::Stream => write(&mut File::options().append(true).open(path).map_err(failed)?),
        Destination::File(target) => {
            let partial = Partial::beside(&target).map_err(failed)?;
            let value = write(&mut partial.0.as_file())?;
            partial.replace(&rename(target)).map_err(failed)?;
            Ok(value)
        }
    }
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
