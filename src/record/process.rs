//! The recorded process: finding it, the pipe that it writes to, and its end.

use std::ffi::OsStr;
use std::io::{self, PipeReader, Read};
use std::os::fd::AsRawFd;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;
use rustix::process::{Pid, Signal, kill_process};

use crate::Cancel;

/// When a program that is to stop gets each signal. It first has time to act on a Ctrl-C, which
/// the terminal sent to it as well.
const SIGNALS: [(Duration, Signal); 2] = [
    (Duration::from_secs(1), Signal::TERM),
    (Duration::from_secs(6), Signal::KILL),
];

/// The file that a shell would run for this name.
pub fn find_program(name: &OsStr) -> io::Result<PathBuf> {
    let runnable = |path: PathBuf| {
        let file = fs::metadata(&path)?;
        if file.is_file() && file.permissions().mode() & 0o111 != 0 {
            return Ok(path);
        }
        Err(io::Error::new(
            io::ErrorKind::PermissionDenied,
            "it is not an executable file",
        ))
    };
    if name.as_encoded_bytes().contains(&b'/') {
        return runnable(name.into());
    }
    let folders = env::var_os("PATH").unwrap_or_default();
    let found = env::split_paths(&folders).find_map(|folder| runnable(folder.join(name)).ok());
    found.ok_or_else(|| {
        let problem = "it is not on PATH; for a file in this folder, write ./ before its name";
        io::Error::new(io::ErrorKind::NotFound, problem)
    })
}

/// What the process writes. It ends when the process does, even if a child still holds the pipe.
#[derive(Clone)]
pub struct Pipe(Arc<(PipeReader, AtomicBool)>);

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        const PATIENCE: Timespec = Timespec {
            tv_sec: 0,
            tv_nsec: 50_000_000,
        };
        let (reader, has_ended) = &*self.0;
        loop {
            // Asked before the pipe is, so that the process's last bytes are not missed.
            let is_last_look = has_ended.load(SeqCst);
            match poll(&mut [PollFd::new(reader, PollFlags::IN)], Some(&PATIENCE)) {
                Ok(0) if is_last_look => return Ok(0),
                Ok(0) | Err(Errno::INTR) => {}
                Ok(_) => return (&*reader).read(buffer),
                Err(error) => return Err(error.into()),
            }
        }
    }
}

/// Runs the command that `command` makes from the name of a pipe, while `read` reads that pipe.
///
/// The process is stopped on `cancel`, or if `read` returns before the pipe's end.
pub fn run<T>(
    command: impl FnOnce(&Path) -> Command,
    cancel: &Cancel,
    read: impl FnOnce(Pipe) -> T,
) -> io::Result<(T, ExitStatus)> {
    let (reader, writer) = io::pipe()?;
    // With more room the program runs on while the profiler is busy. It works without.
    let _ = rustix::pipe::fcntl_setpipe_size(&writer, 1 << 20);
    // A name outlasts an exec, and the program inherits no descriptor that it does not expect.
    let name = fs::canonicalize("/proc/self/fd")?.join(writer.as_raw_fd().to_string());
    let mut pipe = Pipe(Arc::new((reader, AtomicBool::new(false))));
    let (has_read_enough, shared) = (&AtomicBool::new(false), pipe.0.clone());
    let mut child = command(&name).spawn()?;
    let watch = move || {
        let (mut stopping_since, mut signals) = (None, SIGNALS.iter().peekable());
        let status = loop {
            // Only a host that reaps children itself gives an error, and then the status is gone.
            if let Some(status) = child.try_wait().unwrap_or(Some(ExitStatus::default())) {
                break status;
            }
            if stopping_since.is_none() && (has_read_enough.load(SeqCst) || cancel.check().is_err())
            {
                stopping_since = Some(Instant::now());
            }
            let waited = stopping_since.map(|since| since.elapsed());
            if let Some(&(_, signal)) = signals.next_if(|(delay, _)| waited >= Some(*delay)) {
                let _ = kill_process(Pid::from_child(&child), signal);
            }
            thread::sleep(Duration::from_millis(10));
        };
        shared.1.store(true, SeqCst);
        drop(writer);
        status
    };
    thread::scope(|scope| {
        let watcher = thread::Builder::new().spawn_scoped(scope, watch)?;
        let value = read(pipe.clone());
        has_read_enough.store(true, SeqCst);
        // Valgrind takes no signal while it waits to write.
        let _ = io::copy(&mut pipe, &mut io::sink());
        Ok((value, watcher.join().unwrap_or_default()))
    })
}
