//! Reading only a sample of a trace's pages.

use std::collections::BTreeSet;
use std::io::Cursor;

use tierform::profile::{Profile, Profiler};
use tierform::trace::{Access, Input, Reading, SampleRate, Trace, TraceOptions, TraceReader};

fn input(text: &str) -> Vec<Input> {
    vec![Input::stream("trace", Cursor::new(text.to_owned()))]
}

fn read(text: &str, options: &TraceOptions) -> tierform::Result<(Vec<Access>, Reading)> {
    let mut reader = TraceReader::open(input(text), options)?;
    let accesses = reader.by_ref().collect::<Result<_, _>>()?;
    Ok((accesses, reader.reading()))
}

fn sampled(rate: &str) -> TraceOptions {
    let mut options = TraceOptions::default();
    options.sample = Some(rate.parse().unwrap());
    options
}

#[test]
fn a_rate_is_one_page_in_a_whole_number() {
    for (text, shown) in [
        ("1/16", "1/16"),
        ("0.0625", "1/16"),
        ("10%", "1/10"),
        ("0.3333333333333333", "1/3"),
        ("1", "1/1"),
    ] {
        assert_eq!(text.parse::<SampleRate>().unwrap().to_string(), shown);
    }
    for text in ["0", "16", "0.3", "-1/4", "1/0", "1e-30", "some"] {
        let refusal = text.parse::<SampleRate>().unwrap_err().to_string();
        assert!(refusal.contains("such as 1/16"), "{text}");
    }
}

#[test]
fn a_sample_has_every_access_to_its_pages_and_counts_the_whole_trace() {
    let row = |n: u64| {
        let (disk, address, size) = (n % 2, n * n % 1013 * 4096, 64 << (n % 8));
        let mark = if n.is_multiple_of(3) { "W" } else { "R" };
        format!("{disk},{address},{size},{mark}\n")
    };
    let table = "disk,address,size,op\n".to_owned() + &String::from_iter((0..40_000).map(row));
    // These lines are sampled as they are decoded. Some are fetches, and some cross a page.
    let line = |n: u64| {
        let kind = ["I ", " L", " S", " L", " S", " M"][(n * n % 11 % 6) as usize];
        format!("{kind} {:08x},{}\n", n * n % 1013 * 4100, 1 << (n % 5))
    };
    let log = String::from_iter((0..60_000).map(line));
    for (text, cache) in [(&table, None), (&log, None), (&log, "4KiB".parse().ok())] {
        let mut options = sampled("1/4");
        (options.cache, options.warmup, options.limit) = (cache, Some(19_000.into()), Some(39_000));
        let (kept, reading) = read(text, &options).unwrap();
        options.sample = None;
        let (all, whole) = read(text, &options).unwrap();

        assert_eq!(
            (reading.records, reading.skipped),
            (whole.records, whole.skipped)
        );

        let page = |access: &Access| (access.device, access.address / 4096);
        let pages = BTreeSet::from_iter(kept.iter().map(page));
        let is_kept = |access: &&Access| pages.contains(&page(access));
        assert!(all.iter().filter(is_kept).eq(&kept));
        let share = pages.len() as f64 / BTreeSet::from_iter(all.iter().map(page)).len() as f64;
        assert!((0.2..0.3).contains(&share), "{share}");

        let (sampling, (warmup, counted)) = (reading.sampling.unwrap(), all.split_at(19_000));
        let writes = counted.iter().filter(|access| access.is_write).count() as u64;
        let totals = (sampling.accesses.read, sampling.accesses.write);
        assert_eq!(
            (reading.warmup, totals),
            (19_000, (20_000 - writes, writes))
        );
        let kept_warmup = warmup.iter().filter(is_kept).count() as u64;
        assert_eq!(sampling.kept_warmup, kept_warmup);
    }
}

#[test]
fn pages_at_any_aligned_stride_give_the_sample_its_share() {
    for shift in 12..=40 {
        let text = String::from_iter((0..3200u64).map(|n| format!("{:#x} R\n", n << shift)));
        let kept = read(&text, &sampled("1/16")).unwrap().0.len();
        // Chance alone would have a standard deviation of 14 pages.
        assert!(kept.abs_diff(200) <= 3, "{kept} at 2^{shift}");
    }
}

#[test]
fn a_sample_of_everything_is_none_and_one_of_nothing_is_refused() {
    let (kept, reading) = read("a000 R\n", &sampled("1/1")).unwrap();
    assert_eq!((kept.len(), reading.sampling), (1, None));
    let refusal = read("a000 R\n", &sampled("1/1000")).unwrap_err();
    assert!(
        refusal
            .to_string()
            .contains("`sample` 1/1000 keeps no access")
    );
}

/// The warm-up lasts for several rounds, so the profiler starts before its length is known.
#[test]
fn a_sampled_profile_is_the_same_by_every_path_and_on_any_threads() {
    let addresses = Vec::from_iter((0..1_300_000u64).map(|n| n * n % 4099 * 4096));
    let writes = Vec::from_iter((0..addresses.len()).map(|n| n % 3 == 0));
    let line = |(address, &is_write): (&u64, &bool)| {
        format!("{address:#x} {}\n", if is_write { 'W' } else { 'R' })
    };
    let text = String::from_iter(addresses.iter().zip(&writes).map(line));
    let mut options = sampled("1/2");
    options.warmup = Some(1_200_000.into());

    let of_trace = Profile::of(&Trace::read(input(&text), &options).unwrap());
    let mut profiler = Profiler::with_options("arrays", &options).unwrap();
    profiler.accesses(&addresses, &writes).unwrap();
    let streamed = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        pool.unwrap()
            .install(|| Profile::read(input(&text), &options))
    });
    for profile in streamed.into_iter().chain([profiler.finish()]) {
        let profile = profile.unwrap();
        assert!(profile == of_trace);
        assert_eq!(profile.reading().sampling, of_trace.reading().sampling);
    }
}
