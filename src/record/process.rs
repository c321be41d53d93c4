//! The program's process: finding it, waiting for it, and stopping it with its descendants.

use std::ffi::OsStr;
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::{Child, ExitStatus};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use rustix::process::{Pid, Signal, kill_process};

/// When a program that is to stop gets each signal. It first has time to act on a Ctrl-C, which
/// the terminal sent to it as well.
const SIGNALS: [(Duration, Signal); 2] = [
    (Duration::from_secs(1), Signal::TERM),
    (Duration::from_secs(6), Signal::KILL),
];

/// How often a waiting thread looks at the process.
const GLANCE: Duration = Duration::from_millis(10);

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

/// The parent of a process, unless that process has ended.
pub fn parent_of(process: u32) -> Option<u32> {
    let stat = fs::read(format!("/proc/{process}/stat")).ok()?;
    // It reads "12 (any name) S 7 ...", with Z in place of S once the process has ended.
    let stat = String::from_utf8_lossy(&stat);
    let mut fields = stat.rsplit_once(')')?.1.split_whitespace();
    fields.next().filter(|&state| state != "Z")?;
    fields.next()?.parse().ok()
}

/// Drops the processes that have ended, and adds the descendants of the others.
fn update(family: &mut Vec<u32>) {
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    let all = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
    let running: Vec<(u32, u32)> = all.filter_map(|id| Some((id, parent_of(id)?))).collect();
    family.retain(|member| running.iter().any(|(id, _)| id == member));
    while let Some(&(child, _)) =
        (running.iter()).find(|(id, parent)| family.contains(parent) && !family.contains(id))
    {
        family.push(child);
    }
}

/// Waits for a process. Once it `must_stop`, this ends it and all that it has started.
pub fn wait(mut child: Child, must_stop: impl Fn() -> bool) -> ExitStatus {
    let mut family = vec![child.id()];
    // Only a host that reaps children itself gives an error, and then the status is gone.
    let mut status = || child.try_wait().unwrap_or(Some(ExitStatus::default()));
    while !must_stop() {
        if let Some(status) = status() {
            return status;
        }
        thread::sleep(GLANCE);
    }
    let (since, mut signals) = (Instant::now(), SIGNALS.iter().peekable());
    loop {
        update(&mut family);
        if let Some(status) = status().filter(|_| family.is_empty() || signals.len() == 0) {
            return status;
        }
        if let Some(&(_, signal)) = signals.next_if(|(delay, _)| since.elapsed() >= *delay) {
            for id in family.iter().filter_map(|&id| Pid::from_raw(id as i32)) {
                let _ = kill_process(id, signal);
            }
        }
        thread::sleep(GLANCE);
    }
}
