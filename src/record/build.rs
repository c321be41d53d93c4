//! Building the tool, on first use, into the user's cache folder.

use std::env::{self, consts::ARCH};
use std::ffi::OsString;
use std::fs::{self, DirBuilder};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

macro_rules! sources {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("tool/", $name)))),*] };
}

/// Each file's name and text.
const SOURCES: &[(&str, &str)] = &sources![
    "amd64.c",
    "cache.c",
    "instrument.c",
    "journal.c",
    "main.c",
    "mappings.c",
    "output.c",
    "processes.c",
    "syscalls.c"
];

/// A tool has no C library, and lies at a fixed address that programs do not use.
const FLAGS: &str = "-O2 -fno-builtin -fno-stack-protector -fno-strict-aliasing -fno-pie -DVGO_linux \
    -DVGA_{arch} -DVGP_{arch}_linux -DVGPV_{arch}_linux_vanilla main.c -o tool -static -no-pie \
    -nodefaultlibs -nostartfiles -u _start -Wl,-Ttext-segment=0x58000000,--build-id=none \
    -Wl,--wrap=do_iropt_BB,--wrap=vgPlain_di_notify_mmap \
    -lcoregrind-{arch}-linux -lvex-{arch}-linux -lgcc";

/// More levels than any installation of Valgrind lies below the root.
const DEEPEST_FOLDER: usize = 24;

/// The option that makes this Valgrind run the tool, or why there can be none.
///
/// A tool's name depends on its source and on Valgrind's core, so a change in either builds anew.
pub fn tool_option(valgrind: &Path) -> Result<OsString, String> {
    let arch = match ARCH {
        "x86_64" => "amd64",
        "aarch64" => "arm64",
        other => return Err(format!("it is not written for {other}")),
    };
    let core = format!("libcoregrind-{arch}-linux.a");
    let [headers, libraries] = installations(valgrind)
        .find(|[headers, libraries]| {
            headers.join("pub_tool_basics.h").is_file() && libraries.join(&core).is_file()
        })
        .ok_or(
            "Valgrind's headers and libraries are missing; install its development package, which \
             on Fedora is valgrind-tools-devel",
        )?;
    let stamp = fs::metadata(libraries.join(core)).map(|core| (core.len(), core.modified().ok()));
    let key = crc32fast::hash(format!("{SOURCES:?}{FLAGS}{libraries:?}{stamp:?}").as_bytes());
    let folder = cache_folder()?;

    // Valgrind runs ITS_FOLDER/NAME-PLATFORM. Climbing out of that folder leaves the program's
    // environment alone, as VALGRIND_LIB would not, and works for a path with blanks.
    let mut option = OsString::from(format!("--tool=..{}", "/..".repeat(DEEPEST_FOLDER)));
    option.push(folder.join(format!("record-{key:08x}")));
    let starts = || {
        output(
            Command::new(valgrind)
                .arg(&option)
                .args(["--command-line-only=yes", "--version"]),
        )
    };
    if starts().is_err() {
        let tool = folder.join(format!("record-{key:08x}-{arch}-linux"));
        compile(arch, [&headers, &libraries], &folder, &tool)?;
        starts()?;
    }
    Ok(option)
}

/// Where the headers and the libraries may be: under Valgrind's prefix, or else where pkg-config says.
fn installations(valgrind: &Path) -> impl Iterator<Item = [PathBuf; 2]> {
    let real = fs::canonicalize(valgrind).unwrap_or_default();
    let prefix = real.ancestors().nth(2).unwrap_or(&real);
    let beside = ["lib", "lib64", &format!("lib/{ARCH}-linux-gnu")]
        .map(|lib| ["include", lib].map(|folder| prefix.join(folder).join("valgrind")));
    let variable = |name| {
        let value = output(Command::new("pkg-config").args(["--variable", name, "valgrind"]));
        PathBuf::from(value.unwrap_or_default().trim())
    };
    let registered = move || [variable("includedir"), variable("libdir").join("valgrind")];
    let all = beside.into_iter().chain(std::iter::once_with(registered));
    all.filter(|[headers, _]| headers.is_absolute())
}

fn cache_folder() -> Result<PathBuf, String> {
    let absolute = |name| Some(PathBuf::from(env::var_os(name)?)).filter(|path| path.is_absolute());
    let caches = absolute("XDG_CACHE_HOME").or_else(|| Some(absolute("HOME")?.join(".cache")));
    Ok(caches
        .ok_or("there is no cache folder; set XDG_CACHE_HOME")?
        .join("tierform"))
}

/// Each run builds in a folder of its own and renames, so no other sees half a tool.
fn compile(
    arch: &str,
    [headers, libraries]: [&Path; 2],
    folder: &Path,
    tool: &Path,
) -> Result<(), String> {
    let unwritable = |error| {
        format!(
            "cannot write {}: {error}; set XDG_CACHE_HOME",
            folder.display()
        )
    };
    let made = DirBuilder::new().recursive(true).mode(0o700).create(folder);
    let scratch = made
        .and_then(|()| tempfile::tempdir_in(folder))
        .map_err(unwritable)?;
    for (name, text) in SOURCES {
        fs::write(scratch.path().join(name), text).map_err(unwritable)?;
    }

    let compiler = env::var("CC").unwrap_or_default();
    let mut words = compiler.split_whitespace();
    let mut command = Command::new(words.next().unwrap_or("cc"));
    command.args(words).current_dir(&scratch);
    command.arg("-I").arg(headers).arg("-L").arg(libraries);
    command.args(FLAGS.replace("{arch}", arch).split_whitespace());
    // What libgcc needs of a C library. Old releases of Valgrind have it in the core.
    let support = libraries.join(format!("libgcc-sup-{arch}-linux.a"));
    output(command.args(support.is_file().then_some(&support)))?;
    fs::rename(scratch.path().join("tool"), tool).map_err(unwritable)
}

/// What a command prints, or else its first complaint.
fn output(command: &mut Command) -> Result<String, String> {
    let name = command.get_program().display().to_string();
    let run = command.stdin(Stdio::null()).output();
    let run = run.map_err(|error| format!("cannot run {name}: {error}"))?;
    if run.status.success() {
        return Ok(String::from_utf8_lossy(&run.stdout).into());
    }
    let complaints = String::from_utf8_lossy(&run.stderr);
    let error = complaints.lines().find(|line| line.contains("error"));
    Err(match error.or(complaints.lines().next()) {
        Some(line) => format!("{name} failed: {line}"),
        None => format!("{name} failed with {}", run.status),
    })
}
