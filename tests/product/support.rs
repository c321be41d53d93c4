//! Running the binary in a scratch folder.

use std::path::PathBuf;

use assert_cmd::Command;
use serde_json::Value;

pub const SAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/samples/python.trace.xz");

/// The paper's example, A C B B D E B D A D A.
pub const EXAMPLE: &str = "1000\n3000\n2000\n2000 W\n4000\n5000\n2000\n4000 W\n1000\n4000\n1000\n";

pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(7),
        failure_persistence: None,
        ..Default::default()
    }
}

/// A folder that holds `example`, and in which commands run.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        let scratch = Self(tempfile::tempdir().unwrap());
        scratch.write("example", EXAMPLE);
        scratch
    }

    /// The same, with the sample's profile as `sample`.
    pub fn with_sample() -> Self {
        let scratch = Self::new();
        scratch
            .command("profile -o sample")
            .arg(SAMPLE)
            .assert()
            .success();
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// The arguments are split at blanks.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tierform"));
        command
            .current_dir(self.0.path())
            .args(arguments.split_whitespace());
        command
    }

    /// The standard output and error of a command that must end with this status.
    #[track_caller]
    pub fn outputs(&self, arguments: &str, status: i32) -> [String; 2] {
        let output = self.command(arguments).output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(status), "{arguments}: {err}");
        [out, err]
    }

    #[track_caller]
    pub fn text(&self, arguments: &str) -> String {
        let [out, _] = self.outputs(arguments, 0);
        out
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.text(&format!("{arguments} --json"))).unwrap()
    }

    #[track_caller]
    pub fn records(&self, arguments: &str) -> Vec<Value> {
        self.json(arguments).as_array().unwrap().clone()
    }

    /// The command must fail with this status, print no result, and say each of these things.
    #[track_caller]
    pub fn fails(&self, arguments: &str, status: i32, phrases: &[&str]) {
        let [out, err] = self.outputs(arguments, status);
        assert_eq!(out, "", "{arguments}");
        for phrase in phrases {
            assert!(err.contains(phrase), "{arguments}: no `{phrase}` in: {err}");
        }
    }
}

#[track_caller]
pub fn number(record: &Value, field: &str) -> f64 {
    record[field]
        .as_f64()
        .unwrap_or_else(|| panic!("no {field} in {record}"))
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64) {
    assert!(
        (found - expected).abs() <= 1e-9 * expected.abs().max(1.0),
        "{found} is not {expected}"
    );
}
