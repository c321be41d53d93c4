//! Profiles: what they hold, how far they go, and files that lie behind good checksums.

use std::fmt::Write;
use std::io::Cursor;

use proptest::prelude::*;
use proptest::sample::Index;
use tierform::Error;
use tierform::memory::{Memory, Metric, Model, PageSize, Policy};
use tierform::model::{Setup, Workload};
use tierform::profile::{Profile, Profiler};
use tierform::trace::{Input, TraceOptions};

use crate::support::{Scratch, number, seeded};

/// Addresses that crowd toward the low pages, and whether each writes.
fn accesses(length: u64, pages: u64) -> impl Iterator<Item = (u64, bool)> {
    (1..=length).map(move |at| {
        let bits = (at / 2 * at).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 20;
        (((bits >> 20) % (1 + bits % pages)) << 12, bits % 7 < 2)
    })
}

fn text(length: u64, pages: u64) -> String {
    accesses(length, pages).fold(String::new(), |mut text, (address, is_write)| {
        writeln!(text, "{address:#x} {}", if is_write { 'W' } else { 'R' }).unwrap();
        text
    })
}

fn input(bytes: impl Into<Vec<u8>>) -> Input {
    Input::stream("stream", Cursor::new(bytes.into()))
}

#[test]
fn a_profiler_a_trace_and_a_saved_file_give_one_profile() {
    let mut options = TraceOptions::default();
    options.warmup = Some(1000.into());
    let read = Profile::read(vec![input(text(70_000, 3000))], &options).unwrap();
    let mut profiler = Profiler::with_warmup(PageSize::default(), 1000);
    let (addresses, writes): (Vec<_>, Vec<_>) = accesses(70_000, 3000).unzip();
    profiler.access(addresses[0], writes[0]).unwrap();
    assert!(profiler.accesses(&addresses[1..], &writes).is_err());
    profiler.accesses(&addresses[1..], &writes[1..]).unwrap();
    let fed = profiler.finish().unwrap();
    let loaded = Profile::from_bytes(read.to_bytes().unwrap()).unwrap();
    assert!(read == fed && read == loaded);
    assert_eq!([fed, loaded].map(|p| p.miniature_share()), [Some(1.0); 2]);
}

#[test]
fn the_summary_gives_the_share_of_pages_kept_and_a_profile_keeps_its_budget() {
    let scratch = Scratch::new();
    scratch.write("trace", text(20_000, 2000));
    let summary = scratch.json("profile trace --miniature 2000 -o saved");
    let share = number(&summary, "miniature_share");
    assert!((0.05..0.2).contains(&share), "{share}");
    assert_eq!(scratch.json("profile saved --miniature 2000"), summary);
    scratch.fails(
        "profile saved --miniature 3000",
        2,
        &["--miniature", "made with 2000"],
    );
}

#[test]
fn a_version_2_profile_opens_with_its_miniature() {
    let scratch = Scratch::new();
    scratch.write("trace", include_bytes!("../fixtures/v1.trace.xz"));
    scratch.write("saved", include_bytes!("../fixtures/v2.profile"));
    let options = "--cache 4KiB,2 --warmup 100";
    assert_eq!(
        scratch.text("profile saved --pairs"),
        scratch.text(&format!("profile trace {options} --pairs"))
    );
    let share = number(&scratch.json("profile saved"), "miniature_share");
    assert!(0.0 < share && share < 1.0, "{share}");
    let eval = "--dram 20% --nvm 40% --model";
    let [calibrated, simulated] = [
        format!("saved {eval} calibrated"),
        format!("trace {options} {eval} simulated"),
    ]
    .map(|call| {
        number(
            &scratch.records(&format!("eval {call}"))[0],
            "nvm_total_writes",
        )
    });
    assert!(
        (calibrated / simulated - 1.0).abs() < 0.1,
        "{calibrated}, not {simulated}"
    );
}

#[test]
fn a_version_2_profile_that_was_sampled_in_time_answers_with_a_warning() {
    let bytes = include_bytes!("../fixtures/v2-stretches.profile").to_vec();
    let workload = Workload::from_profile("loop", Profile::from_bytes(bytes).unwrap());
    let (memory, setup) = (
        Memory::new(4, 6, Policy::two_lru(0)).unwrap(),
        Setup::default(),
    );
    let record = workload
        .evaluate(Model::Calibrated, &memory, &setup)
        .unwrap();
    // It loops over ten pages, so each of its 400,000 accesses but the first few demotes one.
    assert!((record.get(Metric::Demotions).unwrap() / 4e5 - 1.0).abs() < 0.01);
    let doubts = workload.doubts(&[record], &setup).concat();
    assert!(doubts.contains("profile the trace again"), "{doubts}");
}

#[test]
fn a_version_3_profile_opens_with_its_totals() {
    let scratch = Scratch::new();
    scratch.write("trace", include_bytes!("../fixtures/v1.trace.xz"));
    scratch.write("saved", include_bytes!("../fixtures/v3.profile"));
    let nvm_reads = |input: &str| {
        let call = format!("eval {input} --dram 20% --nvm rest --policy first-touch");
        number(&scratch.records(&call)[0], "nvm_reads")
    };
    assert_eq!(
        nvm_reads("saved --model calibrated"),
        nvm_reads("trace --cache 4KiB,2 --warmup 100 --model simulated")
    );
    assert_eq!(
        number(&scratch.json("profile saved"), "miniature_share"),
        0.25
    );
}

#[test]
fn a_version_4_profile_opens_with_its_phases_and_its_sample() {
    let scratch = Scratch::new();
    scratch.write("trace", include_bytes!("../fixtures/v1.trace.xz"));
    scratch.write("saved", include_bytes!("../fixtures/v4.profile"));
    let [saved, fresh] = ["saved", "trace --cache 4KiB,2 --warmup 100 --sample 1/2"].map(|input| {
        let call = format!("eval {input} --dram 20% --nvm 40% --model refined");
        scratch.records(&call).remove(0)
    });
    assert_eq!(number(&saved, "sample_share"), 0.5);
    assert!(number(&saved, "promotions") > 0.0);
    for field in ["accesses", "misses", "promotions", "nvm_writes"] {
        assert_eq!(saved[field], fresh[field], "{field}");
    }
}

#[test]
fn a_page_is_the_same_only_on_the_same_device_and_at_the_same_address() {
    let (scratch, mut table) = (Scratch::new(), "address,op,device\n".to_owned());
    for device in ["a", "b", "c", "a", "b", "c"] {
        for address in [0x1000, 1 << 44 | 0x1000, 1 << 45 | 0x1000, u64::MAX - 4095] {
            writeln!(table, "{address:#x},W,{device}").unwrap();
        }
    }
    scratch.write("table.csv", table);
    let pairs = scratch.text("profile table.csv --pairs");
    assert_eq!(pairs, "r,u,count\n11,11,12\ninf,inf,12\n");
}

#[test]
fn a_footprint_past_the_limit_is_refused_before_a_later_fault() {
    let mut options = TraceOptions::default();
    let scan: String = (0..5000)
        .map(|page| format!("{:#x} R\n", page << 12))
        .collect();
    options.max_pages = Some(5000);
    assert_eq!(
        Profile::read(vec![input(&*scan)], &options)
            .unwrap()
            .pages(),
        5000
    );
    options.max_pages = Some(4999);
    let error = Profile::read(vec![input(scan + "0xq R\n")], &options).unwrap_err();
    assert!(matches!(error, Error::TooLarge { .. }), "{error}");
    assert!(error.to_string().contains("limit of 4999 distinct pages"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_footprint_past_the_memory_to_be_had_is_refused() {
    let scratch = Scratch::new();
    let rows: String = (0..40u64)
        .map(|row| format!("{:#x},W,{}\n", row << 32, 1u64 << 32))
        .collect();
    scratch.write("huge.csv", format!("address,op,size\n{rows}"));
    let script = "ulimit -v 280000; MALLOC_ARENA_MAX=1 exec \"$0\" profile huge.csv --threads 1";
    let output = std::process::Command::new("sh")
        .args(["-c", script, env!("CARGO_BIN_EXE_tierform")])
        .current_dir(scratch.path(""))
        .output()
        .unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(1), "{message}");
    assert!(
        message.contains("huge.csv: there is not enough memory") && message.contains("--page-size")
    );
}

/// A file taken apart, as docs/file-formats.md lays it out.
#[derive(Clone)]
struct Unpacked {
    header: Vec<u8>,
    miniature: Vec<u8>,
    /// Without the miniature's extent.
    index: Vec<u8>,
}

fn varint(number: u64) -> Vec<u8> {
    let (tag, width) = match number {
        0..251 => return vec![number as u8],
        251..0x1_0000 => (251, 2),
        0x1_0000..0x1_0000_0000 => (252, 4),
        _ => (253, 8),
    };
    [&[tag], &number.to_le_bytes()[..width]].concat()
}

/// The end of the index, which points to this block just after the header.
fn extent(block: &[u8]) -> Vec<u8> {
    let fields = [1, 16, block.len() as u64, crc32fast::hash(block).into()];
    fields.into_iter().flat_map(varint).collect()
}

impl Unpacked {
    fn example() -> Self {
        let mut options = TraceOptions::default();
        (options.warmup, options.miniature) = (Some(10.into()), Some(60));
        let profile = Profile::read(vec![input(text(400, 24))], &options).unwrap();
        let file = profile.to_bytes().unwrap();
        let (body, footer) = file.split_at(file.len() - 28);
        let index_at = u64::from_le_bytes(footer[..8].try_into().unwrap()) as usize;
        let (miniature, index) = (&body[16..index_at], &body[index_at..]);
        let index = zstd::decode_all(index).unwrap();
        Self {
            header: file[..16].to_vec(),
            miniature: zstd::decode_all(miniature).unwrap(),
            index: index.strip_suffix(&extent(miniature)[..]).unwrap().to_vec(),
        }
    }

    fn load(&self) -> tierform::Result<Profile> {
        let pack = |plain: &[u8]| zstd::encode_all(plain, 1).unwrap();
        let miniature = pack(&self.miniature);
        let index = pack(&[&self.index[..], &extent(&miniature)].concat());
        let footer = [
            16 + miniature.len(),
            index.len(),
            crc32fast::hash(&index) as usize,
        ];
        let footer: Vec<u8> = footer
            .iter()
            .flat_map(|&n| (n as u64).to_le_bytes())
            .collect();
        let checksum = crc32fast::hash(&footer).to_le_bytes();
        Profile::load(input(
            [&self.header[..], &miniature, &index, &footer, &checksum].concat(),
        ))
    }
}

/// Each model must answer in numbers, or refuse.
fn use_in(models: &[Model], profile: Profile) {
    assert!(profile.lru_miss_ratio(3).is_finite());
    let workload = Workload::from_profile("forged", profile);
    let policies = [
        Policy::two_lru(2),
        Policy::Probabilistic { mig: 0.2 },
        Policy::Random { mig: 0.2 },
        Policy::ClockDwf {
            expiration: 8.into(),
        },
    ];
    for (policy, [dram, nvm]) in
        policies
            .into_iter()
            .zip([["2", "5"], ["9", "30"], ["3", "3"], ["4", "8"]])
    {
        let memory = workload
            .memory(dram.parse().unwrap(), nvm.parse().unwrap(), policy)
            .unwrap();
        for &model in models {
            if let Ok(record) = workload.evaluate(model, &memory, &Setup::default()) {
                let values = Metric::ALL
                    .iter()
                    .filter_map(|&metric| record.value(metric));
                assert!(!values.into_iter().any(f64::is_nan), "{model} {policy:?}");
            }
        }
    }
}

#[test]
fn no_forged_profile_makes_the_loader_or_a_model_panic() {
    let (example, accepted) = (Unpacked::example(), std::cell::Cell::new(0));
    let honest = example.load().unwrap();
    let numbers = prop_oneof![
        0..4u64,
        0..300u64,
        (8..64u32).prop_map(|bits| 1 << bits),
        Just(u64::MAX)
    ];
    let edits = prop::collection::vec((0..5, any::<Index>(), numbers), 1..3);
    let outcome = proptest::test_runner::TestRunner::new(seeded(200)).run(&edits, |edits| {
        let mut forged = example.clone();
        for (part, at, number) in edits {
            let bytes = if part == 0 {
                &mut forged.miniature
            } else {
                &mut forged.index
            };
            let at = at.index(bytes.len());
            bytes.splice(at..=at, varint(number));
        }
        match forged.load() {
            Ok(profile) => {
                accepted.set(accepted.get() + 1);
                // `markov` reads only the pairs and the histogram, and is slow without optimisation.
                let models = [Model::Markov, Model::Refined, Model::Calibrated];
                let is_as_before = profile.pairs() == honest.pairs();
                use_in(&models[usize::from(is_as_before)..], profile);
            }
            Err(error) => prop_assert!(!error.to_string().contains("checksum"), "{error}"),
        }
        Ok(())
    });
    outcome.unwrap();
    assert!(
        accepted.get() >= 10,
        "only {} reached the models",
        accepted.get()
    );
}

#[test]
fn a_list_longer_than_any_real_one_is_refused() {
    // The index opens with the format's name.
    let with_name = |length: u64| {
        let mut forged = Unpacked::example();
        let name = [varint(length), vec![b'x'; length as usize]].concat();
        forged.index.splice(..="plain".len(), name);
        forged.load()
    };
    assert!(with_name(255).is_ok());
    assert!(
        with_name(256)
            .unwrap_err()
            .to_string()
            .contains("cannot be decoded")
    );
}
