//! A first run without Valgrind, for its CPU time, and the same input for the second.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileExt, FileTypeExt};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;

use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;
use rustix::event::{PollFd, PollFlags, poll};

use super::job::Job;
use super::process;

pub struct NativeRun {
    /// In the program and the kernel, over all threads and the children that were waited for.
    pub cpu_seconds: f64,
    pub status: ExitStatus,
}

pub fn time(job: &Job, input: &Input) -> io::Result<NativeRun> {
    let children_seconds = || -> io::Result<f64> {
        let usage = getrusage(UsageWho::RUSAGE_CHILDREN)?;
        Ok((usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6)
    };
    let before = children_seconds()?;
    let child = input.spawn(Command::new(&job.command[0]).args(&job.command[1..]))?;
    let status = process::wait(child, || job.cancel.check().is_err());
    let cpu_seconds = children_seconds()? - before;
    Ok(NativeRun {
        cpu_seconds,
        status,
    })
}

/// Standard input, as each run of the program gets it.
pub enum Input {
    /// It is read once, or it is a terminal or a device.
    Inherited,
    /// A file, and the place where each run starts.
    Rewound(File, u64),
    /// A pipe or a socket, and a temporary file of all that has come out of it.
    Copied(Arc<Mutex<(File, File)>>),
}

impl Input {
    /// One that a second run can read again.
    pub fn repeatable() -> io::Result<Self> {
        let mut input = File::from(io::stdin().as_fd().try_clone_to_owned()?);
        let kind = input.metadata()?.file_type();
        Ok(if kind.is_file() {
            let start = input.stream_position()?;
            Self::Rewound(input, start)
        } else if kind.is_fifo() || kind.is_socket() {
            Self::Copied(Arc::new(Mutex::new((input, tempfile::tempfile()?))))
        } else {
            Self::Inherited
        })
    }

    pub fn spawn(&self, command: &mut Command) -> io::Result<Child> {
        match self {
            Self::Inherited => command.spawn(),
            Self::Rewound(file, start) => {
                (&*file).seek(SeekFrom::Start(*start))?;
                command.spawn()
            }
            Self::Copied(files) => {
                let (mut child, files) = (command.stdin(Stdio::piped()).spawn()?, files.clone());
                let program = child.stdin.take().expect("it was asked for");
                // An error means that the program reads no more, or gives it an early end of input.
                thread::Builder::new().spawn(move || {
                    let (input, copy) = &*files.lock().unwrap_or_else(PoisonError::into_inner);
                    feed(program, input, copy)
                })?;
                Ok(child)
            }
        }
    }
}

/// Gives the program the copy, and adds to that from the input whenever it runs out.
fn feed(mut program: impl Write + AsFd, mut input: &File, copy: &File) -> io::Result<()> {
    let (mut buffer, mut place) = (vec![0; 1 << 16], 0);
    loop {
        let mut count = copy.read_at(&mut buffer, place)?;
        if count == 0 {
            // The input may never end, so this also watches for the program closing its pipe.
            let mut ends = [
                PollFd::new(&input, PollFlags::IN),
                PollFd::new(&program, PollFlags::empty()),
            ];
            rustix::io::retry_on_intr(|| poll(&mut ends, None))?;
            if ends[1].revents().is_empty() {
                count = input.read(&mut buffer)?;
            }
            if count == 0 {
                return Ok(());
            }
            copy.write_all_at(&buffer[..count], place)?;
        }
        program.write_all(&buffer[..count])?;
        place += count as u64;
    }
}
