//! Saved files: those of every released format, and damaged ones.

#[cfg(unix)]
mod outputs;

use std::io::Cursor;

use proptest::prelude::*;
use tierform::bank::Bank;
use tierform::profile::Profile;
use tierform::trace::{Input, TraceOptions};

use crate::support::{Scratch, number, seeded};

const PROFILE_V1: &[u8] = include_bytes!("../fixtures/v1.profile");
const BANK_V1: &[u8] = include_bytes!("../fixtures/v1.bank");

fn read(bytes: Vec<u8>) -> tierform::Result<Profile> {
    Profile::read(
        vec![Input::stream("saved", Cursor::new(bytes))],
        &TraceOptions::default(),
    )
}

#[test]
fn a_version_1_profile_opens_whole() {
    let scratch = Scratch::new();
    scratch.write("trace", include_bytes!("../fixtures/v1.trace.xz"));
    scratch.write("saved", PROFILE_V1);
    let options = "--page-size 8KiB --cache 4KiB,2 --warmup 100";
    let mut fresh = scratch.json(&format!("profile trace {options}"));
    fresh["miniature_share"] = serde_json::Value::Null;
    assert_eq!(scratch.json("profile saved"), fresh);
    for asked in [
        "--model markov --policy two-lru",
        "--model markov,refined --policy clock-dwf,random --mig 0.1",
    ] {
        let sweep = format!("--dram 4,20 --nvm 30 {asked}");
        assert_eq!(
            scratch.json(&format!("sweep saved {sweep}")),
            scratch.json(&format!("sweep trace {options} {sweep}"))
        );
    }
    // It has no phases, so the derived formula does not replace what release 3 answered.
    let records = scratch.records("sweep saved --dram 4 --nvm 30 --model refined");
    assert!((number(&records[0], "promotions") - 57.099).abs() < 0.001);
}

#[test]
fn a_version_1_bank_opens_whole() {
    let scratch = Scratch::new();
    scratch.write("bank", BANK_V1);
    let bank = Bank::open(scratch.path("bank")).unwrap();
    bank.verify(1).unwrap();
    assert_eq!(
        bank.sections()
            .iter()
            .map(|section| section.max_r)
            .collect::<Vec<_>>(),
        [4; 6]
    );
}

#[test]
fn any_flipped_byte_or_truncation_of_a_profile_is_reported() {
    let mut whole = Vec::new();
    read(crate::support::EXAMPLE.into())
        .unwrap()
        .write(&mut whole)
        .unwrap();
    for at in 0..whole.len() {
        let mut flipped = whole.clone();
        flipped[at] ^= 0x55;
        for damaged in [flipped, whole[..at.max(1)].to_vec()] {
            let message = read(damaged).unwrap_err().to_string();
            assert!(
                message.starts_with("saved: the profile is damaged"),
                "byte {at}: {message}"
            );
        }
    }
}

#[test]
fn a_damaged_bank_is_never_evaluated() {
    let (scratch, mut damaged) = (Scratch::new(), BANK_V1.to_vec());
    damaged[BANK_V1.len() / 2] ^= 1;
    scratch.write("bank", damaged);
    for command in [
        "bank verify bank",
        "bank info bank",
        "eval example --dram 1 --nvm 1 --bank bank",
        "bank build --extend bank --max-r 5",
    ] {
        scratch.fails(
            command,
            1,
            &["bank: the formula bank is damaged", "tierform bank build"],
        );
    }
    scratch.write("profile", PROFILE_V1);
    scratch.fails("bank info profile", 1, &["a profile, not a formula bank"]);
}

#[test]
fn a_profile_refuses_options_that_contradict_it() {
    let scratch = Scratch::new();
    scratch.write("saved", PROFILE_V1);
    scratch.text("profile saved --page-size 8k --cache 4096,2 --warmup 100");
    for (option, made) in [
        ("--page-size 4KiB", "8KiB"),
        ("--cache 1MiB", "4KiB,2"),
        ("--warmup 50%", "100"),
        ("--limit 9", "none"),
    ] {
        let flag = option.split(' ').next().unwrap();
        scratch.fails(
            &format!("eval saved --dram 1 --nvm 1 {option}"),
            2,
            &[flag, &format!("made with {made}")],
        );
    }
}

#[test]
#[cfg(unix)]
fn a_build_that_is_killed_or_runs_out_of_space_leaves_the_earlier_bank() {
    let scratch = Scratch::new();
    // A limit on file size kills the process, or fails its write if the signal is ignored.
    for (signal, status) in [("", None), ("trap '' XFSZ;", Some(1))] {
        scratch.write("bank", BANK_V1);
        let script = format!(
            "{signal} ulimit -c 0; ulimit -f 40; exec \"$0\" bank build --max-r 40 -o bank"
        );
        let mut shell = std::process::Command::new("sh");
        let output = shell
            .args(["-c", &script, env!("CARGO_BIN_EXE_tierform")])
            .current_dir(scratch.path(""))
            .output()
            .unwrap();
        assert_eq!(output.status.code(), status);
        assert!(scratch.read("bank") == BANK_V1);
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn noise_fails_a_checksum(kept in 0usize..600, noise in prop::collection::vec(any::<u8>(), 1..200), ends: bool) {
        let scratch = Scratch::new();
        let [profile, bank] = [PROFILE_V1, BANK_V1].map(|file| {
            [&file[..kept], &noise, &file[file.len() - if ends { 28 } else { 0 }..]].concat()
        });
        scratch.write("bank", bank);
        prop_assert!(Bank::open(scratch.path("bank")).and_then(|bank| bank.verify(0)).is_err());
        prop_assert!(Profile::load(Input::stream("saved", Cursor::new(profile))).is_err());
    }
}
