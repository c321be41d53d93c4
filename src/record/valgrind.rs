//! Valgrind's command line, and the programs that it cannot start.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use rustix::process::{Resource, getrlimit};

use super::build::tool_option;
use super::job::Job;
use super::pipe::Pipe;
use super::process::find_program;
use crate::memory::PageSize;
use crate::trace::CacheSpec;
use crate::{Error, Result};

/// A user's own defaults are meant for other tools. Without fair scheduling, a thread that spins
/// can keep the one that it waits for from ever running. Chasing branches translates code twice,
/// which costs a short run of Python over a third more time. Valgrind has room for 30,000
/// mappings, and a thread takes about five.
const COMMON: &str = "--command-line-only=yes --vgdb=no --fair-sched=try --vex-guest-chase=no \
    --max-threads=5000";

/// The tool reads no debug information, so a crash has no callers to show, and 2 is the least.
const TOOL: &str = "--quiet --trace-children=yes --num-callers=2";

/// Without the last option, the optimiser drops the loads whose values are not used.
const LACKEY: &str = "--tool=lackey --basic-counts=no --trace-mem=yes \
    --child-silent-after-fork=yes --px-default=allregs-at-each-insn";

/// For a stack with no limit. It fits above the heap that `tool/main.c` makes room for.
const MOST_STACK_BYTES: u64 = 8 << 30;

pub struct Valgrind {
    path: PathBuf,
    /// The option that names tierform's tool, or why Lackey must serve.
    pub tool: std::result::Result<OsString, String>,
}

pub fn cannot_run(what: &str, error: io::Error) -> Error {
    Error::io(format_args!("cannot run {what}"), error)
}

impl Valgrind {
    /// Finds the program and Valgrind, and builds the tool if need be.
    pub fn prepare(job: &Job) -> Result<Self> {
        let program = find_program(&job.command[0]).map_err(|error| cannot_run(job.name, error))?;
        if let Some(why) = obstacle(&program) {
            return Err(Error::data(job.name, why));
        }
        let path = find_program("valgrind".as_ref()).map_err(|_| {
            let fix = "install it and a C compiler, as with `apt install valgrind gcc` or \
                `dnf install valgrind valgrind-tools-devel gcc`";
            cannot_run("valgrind", io::Error::new(io::ErrorKind::NotFound, fix))
        })?;
        let tool = tool_option(&path);
        Ok(Self { path, tool })
    }

    pub fn command(&self, job: &Job, cache: CacheSpec, pipe: &Pipe) -> io::Result<Command> {
        let (mut command, (pipe, inode)) = (Command::new(&self.path), pipe.name()?);
        let pipe = pipe.display();
        let (ways, sets) = (cache.ways, cache.bytes / cache.ways / PageSize::LINE_BYTES);
        let children = if job.records_children { "yes" } else { "no" };
        let own = match &self.tool {
            Ok(tool) => {
                command.arg(tool);
                format!(
                    "{TOOL} --pipe={pipe} --inode={inode} --sets={sets} \
                     --ways={ways} --recorder={} --children={children}",
                    std::process::id()
                )
            }
            Err(_) => format!("{LACKEY} --log-file={pipe}"),
        };
        // Left to itself, Valgrind gives the stack 16 MiB at most.
        let stack = getrlimit(Resource::Stack).current.unwrap_or(u64::MAX);
        command
            .args(COMMON.split(' ').chain(own.split(' ')))
            .arg(format!("--main-stacksize={}", stack.min(MOST_STACK_BYTES)))
            .args(job.valgrind_options)
            .arg("--")
            .args(job.command);
        Ok(command)
    }
}

/// Why a program cannot be recorded, and the way out. The tool checks the same at each exec.
fn obstacle(program: &Path) -> Option<&'static str> {
    const SETS_USER_OR_GROUP: u32 = 0o6000;
    let (mut file, mut head) = (File::open(program).ok()?, [0; 5]);
    if file.metadata().ok()?.permissions().mode() & SETS_USER_OR_GROUP != 0 {
        return Some(
            "it gains privileges (setuid), which Valgrind does not allow; run tierform itself with \
             them, and name the program that does the work or a plain copy of this one",
        );
    }
    file.read_exact(&mut head).ok()?;
    (head == *b"\x7fELF\x01").then_some(
        "it is a 32-bit program, and only 64-bit ones can be recorded; build it for 64 bits, or \
         pipe the output of `valgrind --tool=lackey --trace-mem=yes` into `tierform profile -`",
    )
}
