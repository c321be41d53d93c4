//! Where a path leads, and whether two lead to the same file.

use std::fs::{self, Metadata};
use std::io;
use std::path::{Path, PathBuf};

/// Where the bytes for an output go.
#[derive(Debug, PartialEq)]
pub(crate) enum Destination {
    /// `-`, or a name for descriptor 1 such as `/dev/stdout`.
    StandardOutput,
    /// A device, a pipe, or a file that the caller holds open. It is added to, never replaced.
    Stream,
    /// A file at this path, which has no links in it. The file need not exist.
    File(PathBuf),
}

impl Destination {
    /// Follows links one at a time, since a descriptor looks like a link to an ordinary file.
    pub fn of(path: &Path) -> io::Result<Self> {
        const MOST_LINKS: usize = 40;
        if path == Path::new("-") {
            return Ok(Self::StandardOutput);
        }
        let names_folder = path.to_string_lossy().ends_with(std::path::is_separator);
        if names_folder || path.is_dir() {
            return Err(io::Error::other("this is a folder; name a file in it"));
        }
        let descriptors = fs::canonicalize("/dev/fd").ok();
        let mut path = path.to_owned();
        for _ in 0..MOST_LINKS {
            let folder = path.parent().filter(|p| !p.as_os_str().is_empty());
            let folder = fs::canonicalize(folder.unwrap_or(Path::new(".")))?;
            let name = path.file_name().ok_or(io::ErrorKind::InvalidFilename)?;
            if Some(&folder) == descriptors.as_ref() {
                let is_first = name == "1";
                return Ok(if is_first {
                    Self::StandardOutput
                } else {
                    Self::Stream
                });
            }
            path = folder.join(name);
            match fs::symlink_metadata(&path) {
                Ok(link) if link.is_symlink() => path = folder.join(fs::read_link(&path)?),
                Ok(other) if !other.is_file() => return Ok(Self::Stream),
                Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
                _ => return Ok(Self::File(path)),
            }
        }
        Err(io::Error::other("its links go round in a circle"))
    }
}

/// What tells one regular file from another, under any name.
#[derive(Clone, PartialEq)]
pub(super) enum Identity {
    /// The device and the inode.
    Node(u64, u64),
    /// For a file that is yet to be made, and on systems without inodes.
    Path(PathBuf),
}

impl Identity {
    /// `None` unless a regular file is there.
    pub fn at(path: &Path) -> Option<Self> {
        let file = fs::metadata(path).ok().filter(Metadata::is_file)?;
        #[cfg(unix)]
        {
            use std::os::unix::fs::MetadataExt;
            Some(Self::Node(file.dev(), file.ino()))
        }
        #[cfg(not(unix))]
        fs::canonicalize(path).ok().map(Self::Path)
    }

    /// The file that standard input is redirected from.
    pub fn standard_input() -> Option<Self> {
        Self::at(Path::new("/dev/stdin"))
    }

    /// The file that standard output is redirected to.
    pub fn standard_output() -> Option<Self> {
        Self::at(Path::new("/dev/stdout"))
    }
}
