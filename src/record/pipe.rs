//! The pipe that the recorded processes write to.

use std::io::{self, PipeReader, PipeWriter, Read};
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{fs, thread};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::{Errno, ioctl_fionread};

/// The most that Linux gives an ordinary user. The program runs on while the profiler is busy.
const ROOM: usize = 1 << 20;

/// A reader that waits on an empty pipe is woken for every packet, which costs the program more
/// than making the packet did. So it naps first, for less time than filling the pipe takes.
const NAP: Duration = Duration::from_millis(1);
/// With less than this to read, the reader is keeping up and can afford a nap.
const FEW_BYTES: u64 = ROOM as u64 / 16;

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

/// It ends when the program does, even if a child goes on writing. Its clones are the same pipe.
#[derive(Clone)]
pub struct Pipe {
    /// The end that is written to is held so that it has a name.
    ends: Arc<(PipeReader, PipeWriter)>,
    places: Arc<Mutex<Places>>,
    has_room: bool,
}

/// Places in the stream, in bytes. The reader may be a whole pipe behind the program, so what
/// happens to the program is noted where the writing has got to.
#[derive(Default)]
struct Places {
    read: u64,
    mark: Option<u64>,
    end: Option<u64>,
}

impl Pipe {
    pub fn new() -> io::Result<Self> {
        let ends = io::pipe()?;
        Ok(Self {
            has_room: rustix::pipe::fcntl_setpipe_size(&ends.1, ROOM).is_ok(),
            ends: Arc::new(ends),
            places: Arc::default(),
        })
    }

    /// Its path and its inode. A name outlasts an exec, and the program inherits no descriptor
    /// that it does not expect.
    pub fn name(&self) -> io::Result<(PathBuf, u64)> {
        let path = fs::canonicalize("/proc/self/fd")?.join(self.ends.1.as_raw_fd().to_string());
        let inode = fs::metadata(&path)?.ino();
        Ok((path, inode))
    }

    fn places(&self) -> MutexGuard<'_, Places> {
        self.places.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn unread(&self) -> u64 {
        ioctl_fionread(&self.ends.0).unwrap_or(0)
    }

    /// Makes what has been written so far the last that is read.
    pub fn end(&self) {
        let mut places = self.places();
        places.end = Some(places.read + self.unread());
    }

    /// Marks the end of what has been written so far. No read takes bytes from both sides.
    pub fn mark(&self) {
        let mut places = self.places();
        places.mark = Some(places.read + self.unread());
    }

    pub fn is_past_mark(&self) -> bool {
        let places = self.places();
        places.mark.is_some_and(|mark| places.read > mark)
    }
}

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.has_room && self.unread() < FEW_BYTES {
            thread::sleep(NAP);
        }
        while self.places().end.is_none() && !is_ready(&self.ends.0)? {}
        let mut places = self.places();
        let mark = places.mark.filter(|&mark| mark > places.read);
        let stop = mark.into_iter().chain(places.end).min().unwrap_or(u64::MAX);
        let count = (&self.ends.0).take(stop - places.read).read(buffer)?;
        places.read += count as u64;
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_mark_and_the_end_lie_where_the_writing_was() {
        let pipe = Pipe::new().unwrap();
        let write = |text: &str| (&pipe.ends.1).write_all(text.as_bytes()).unwrap();
        write("warm");
        pipe.mark();
        write("counted");
        pipe.end();
        write("late");
        let read = |_| {
            (
                pipe.clone().read(&mut [0; 99]).unwrap(),
                pipe.is_past_mark(),
            )
        };
        assert_eq!([0, 1, 2].map(read), [(4, false), (7, true), (0, true)]);
    }
}
