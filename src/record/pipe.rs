//! The pipe that the recorded processes write to.

use std::io::{self, PipeReader, PipeWriter, Read};
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;
use std::{fs, thread};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::{Errno, ioctl_fionread};

/// The most that Linux gives an ordinary user. The program runs on while the profiler is busy.
const ROOM: usize = 1 << 20;

/// A reader that waits on an empty pipe is woken for every packet, which costs the program more
/// than making the packet did. So it naps first, for less time than filling the pipe takes.
const NAP: Duration = Duration::from_millis(1);

/// Whether there is something to read, within the time for which an ending may go unnoticed.
fn is_ready(source: impl AsFd) -> io::Result<bool> {
    const PATIENCE: Timespec = Timespec {
        tv_sec: 0,
        tv_nsec: 10_000_000,
    };
    match poll(&mut [PollFd::new(&source, PollFlags::IN)], Some(&PATIENCE)) {
        Err(Errno::INTR) => Ok(false),
        ready => Ok(ready? > 0),
    }
}

/// It ends when the program does, even if a child goes on writing.
#[derive(Clone)]
pub struct Pipe {
    /// The end that is written to is held so that it has a name.
    ends: Arc<(PipeReader, PipeWriter)>,
    pub has_ended: Arc<AtomicBool>,
    /// Once the program has ended, the bytes that it left.
    left: Option<usize>,
    has_room: bool,
}

impl Pipe {
    pub fn new() -> io::Result<Self> {
        let ends = io::pipe()?;
        Ok(Self {
            has_room: rustix::pipe::fcntl_setpipe_size(&ends.1, ROOM).is_ok(),
            ends: Arc::new(ends),
            has_ended: Arc::default(),
            left: None,
        })
    }

    /// Its path and its inode. A name outlasts an exec, and the program inherits no descriptor
    /// that it does not expect.
    pub fn name(&self) -> io::Result<(PathBuf, u64)> {
        let path = fs::canonicalize("/proc/self/fd")?.join(self.ends.1.as_raw_fd().to_string());
        let inode = fs::metadata(&path)?.ino();
        Ok((path, inode))
    }
}

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut reader = &self.ends.0;
        if self.has_room && ioctl_fionread(reader)? < ROOM as u64 / 16 {
            thread::sleep(NAP);
        }
        while self.left.is_none() {
            if self.has_ended.load(SeqCst) {
                self.left = Some(ioctl_fionread(reader)? as usize);
            } else if is_ready(reader)? {
                return reader.read(buffer);
            }
        }
        let left = self.left.get_or_insert(0);
        let count = reader.take(*left as u64).read(buffer)?;
        *left -= count;
        Ok(count)
    }
}
