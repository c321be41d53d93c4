//! The library's requests: keys and values, shared workloads, observers and cancelling.

use std::sync::Mutex;

use serde_json::json;
use tierform::memory::Metric;
use tierform::profile::Profile;
use tierform::study::{
    self, EvalRequest, Observer, Options, ProfileRequest, Progress, SweepRequest, TuneRequest,
};
use tierform::trace::Input;
use tierform::{Cancel, Error};

use crate::support::{EXAMPLE, Scratch};

fn example() -> study::Source {
    Input::stream("example", EXAMPLE.as_bytes()).into()
}

fn sweep(options: serde_json::Value, input: study::Source) -> tierform::Result<String> {
    let (mut request, mut out) = (
        serde_json::from_value::<SweepRequest>(options).unwrap(),
        Vec::new(),
    );
    request.inputs = vec![input];
    study::sweep(&request, &())?.value.write(&mut out)?;
    Ok(String::from_utf8(out).unwrap())
}

#[test]
fn natural_values_give_what_the_flags_give() {
    let scratch = Scratch::new();
    scratch.write("d", "nvm_read_ns = 200");
    scratch.write(
        "custom.toml",
        "[parameters]\nhot = 1\n[promote]\nread_threshold = 'hot'\nwrite_threshold = inf",
    );
    let flags = scratch.text(
        "sweep example --dram 1,2 --nvm 2 --policy random,custom.toml --mig 10%,1/2 --param hot=0,3 \
         --devices d --set disk_ns=1e3 --define x=max(misses,7) --limit 1e1 --csv",
    );
    let policy = json!({"parameters": {"hot": 1}, "promote": {"read_threshold": "hot", "write_threshold": "inf"}});
    let natural = json!({
        "dram": [1, 2], "nvm": 2, "policy": ["random", policy], "mig": [0.1, 0.5],
        "param": {"hot": [0, 3]}, "devices": {"nvm_read_ns": 200}, "set": {"disk_ns": 1000.0},
        "define": {"x": "max(misses,7)"}, "limit": 10, "csv": true, "threads": 3, "total": null,
    });
    assert_eq!(sweep(natural, example()).unwrap(), flags);
    assert_eq!(flags.lines().count(), 9);
}

#[test]
fn a_bad_request_names_keys_and_never_flags() {
    let refusal = |options| {
        serde_json::from_value::<EvalRequest>(options)
            .err()
            .unwrap()
            .to_string()
    };
    assert!(refusal(json!({"treshold": 4})).contains("did you mean `threshold`"));
    assert!(refusal(json!({"page_size": 3000})).starts_with("`page_size`: "));
    assert!(refusal(json!({"json": "yes"})).contains("true or false"));
    let error = sweep(json!({"dram": 1, "nvm": 1, "mig": 0.5}), example()).unwrap_err();
    assert_eq!(
        error.to_string(),
        "`mig` needs `policy` probabilistic or random"
    );
}

#[test]
fn text_from_below_the_requests_names_keys_plainly() {
    let trace = Input::stream("cpu", &b" L 04a000,8\n S 04b000,8\n"[..]);
    let profile = Profile::read(vec![trace], &Default::default()).unwrap();
    let warning = profile.warnings().remove(0);
    assert!(warning.contains("as `cache` 2MiB"), "{warning}");
}

#[test]
fn one_workload_serves_many_requests() {
    let mut request = ProfileRequest::default();
    request.inputs = vec![example()];
    let profiled = study::profile(&request, &()).unwrap().value;
    assert!(
        study::profile(&request, &()).is_err(),
        "a stream serves once"
    );
    let shared = || profiled.workload().clone().into();
    for policy in ["two-lru", "clock-dwf"] {
        let options =
            json!({"dram": 1, "nvm": "1..3", "policy": policy, "model": "markov,calibrated"});
        assert_eq!(
            sweep(options.clone(), shared()).unwrap(),
            sweep(options, example()).unwrap()
        );
    }
    let error = sweep(json!({"dram": 1, "nvm": 1, "warmup": 2}), shared()).unwrap_err();
    assert!(
        error.to_string().contains("read already; give `warmup`"),
        "{error}"
    );
}

#[test]
fn a_profiled_file_is_read_again_in_the_same_way_to_be_simulated() {
    let scratch = Scratch::new();
    let mut request: ProfileRequest = serde_json::from_value(json!({"warmup": 3})).unwrap();
    request.inputs = vec![(&scratch.path("example")).into()];
    let profiled = study::profile(&request, &()).unwrap().value;
    let options = json!({"dram": 1, "nvm": 2, "model": "simulated", "csv": true});
    let flags = "sweep example --dram 1 --nvm 2 --model simulated --csv --warmup 3";
    assert_eq!(
        sweep(options, (&profiled).into()).unwrap(),
        scratch.text(flags)
    );
}

#[test]
fn the_library_gives_the_commands_table_and_warnings() {
    let [table, said] = Scratch::new().outputs("eval example", 0);
    let mut request = EvalRequest::default();
    request.inputs = vec![example()];
    let (answer, mut out) = (study::eval(&request, &()).unwrap(), Vec::new());
    answer.value.write(&mut out).unwrap();
    assert_eq!(String::from_utf8(out).unwrap(), table);
    let heard: String = answer
        .diagnostics
        .iter()
        .map(|own| format!("{own}\n"))
        .collect();
    let as_flag = |key: &str| format!("--{}", key.replace('_', "-"));
    let keys = request.options().into_iter().map(|option| option.key);
    let heard = keys.fold(heard, |text, key| {
        text.replace(&format!("`{key}`"), &as_flag(key))
    });
    assert!(heard == said && said.contains("--dram"), "{heard}");
    assert_eq!(answer.value.record().margin(Metric::MemoryNs), Some(0.0));
}

/// Cancels at the tenth step of a task, and keeps the last step that it heard of.
#[derive(Default)]
struct Impatient(Cancel, Mutex<u64>);

impl Observer for Impatient {
    fn progress(&self, progress: Option<Progress<'_>>) {
        if let Some(progress) = progress.filter(|progress| progress.done >= 10) {
            *self.1.lock().unwrap() = progress.done;
            self.0.cancel();
        }
    }

    fn cancel(&self) -> Cancel {
        self.0.clone()
    }
}

#[test]
fn an_observer_can_cancel_a_sweep_or_a_search() {
    let mut options = json!({"dram": "1..100", "nvm": "1..1000", "threads": 1});
    let mut sweep: SweepRequest = serde_json::from_value(options.clone()).unwrap();
    options["minimize"] = json!("misses");
    let mut tune: TuneRequest = serde_json::from_value(options).unwrap();
    (sweep.inputs, tune.inputs) = (vec![example()], vec![example()]);
    let observers = [Impatient::default(), Impatient::default()];
    let outcomes = [
        study::sweep(&sweep, &observers[0]).err(),
        study::tune(&tune, &observers[1]).err(),
    ];
    for (outcome, observer) in outcomes.into_iter().zip(observers) {
        assert!(matches!(outcome, Some(Error::Cancelled)));
        assert!(*observer.1.lock().unwrap() < 1000);
    }
}

#[test]
fn tuning_memory_time_over_sizes_warns_that_misses_are_left_out() {
    let scratch = Scratch::new();
    let warns = |options: &str| {
        let [_, said] = scratch.outputs(&format!("tune example --minimize memory_ns {options}"), 0);
        said.contains("--minimize slowdown")
    };
    assert!(warns("--dram 1..3 --nvm 1") && warns("--dram 1 --total 2,4"));
    assert!(!warns("--dram 1..3 --nvm rest") && !warns("--dram 1 --nvm 1 --threshold 0..4"));
    assert!(!warns("--dram 1..3 --nvm 1 --subject-to hit_ratio>=0.1"));
}

#[test]
fn best_static_is_placed_anew_for_each_set_of_devices() {
    let trace = || {
        Input::stream(
            "two",
            &b"a000 R\na000 R\na000 R\na000 R\nb000 W\nb000 W\n"[..],
        )
        .into()
    };
    let rows = |devices| {
        let options = json!({"dram": 1, "nvm": 1, "policy": "best-static", "devices": devices, "columns": "nvm_reads,nvm_writes"});
        let table = sweep(options, trace()).unwrap();
        Vec::from_iter(table.lines().skip(1).map(str::to_owned))
    };
    let (slow_reads, slow_writes) = (json!({"nvm_read_ns": 1e4}), json!({"nvm_write_ns": 1e4}));
    let apart = [rows(slow_reads.clone()), rows(slow_writes.clone())];
    assert_ne!(apart[0], apart[1]);
    assert_eq!(rows(json!([slow_reads, slow_writes])), apart.concat());
}

/// A trace that never ends, and that cancels its own reading after some bytes.
struct Endless(Cancel, usize);

impl std::io::Read for Endless {
    fn read(&mut self, out: &mut [u8]) -> std::io::Result<usize> {
        for byte in out.iter_mut() {
            *byte = b"0xa000 R\n"[self.1 % 9];
            self.1 += 1;
        }
        assert!(self.1 < 32 << 20, "reading went on");
        if self.1 > 2 << 20 {
            self.0.cancel();
        }
        Ok(out.len())
    }
}

#[test]
fn an_observer_can_cancel_reading_and_nothing_is_saved() {
    let (scratch, observer) = (Scratch::new(), Impatient::default());
    let mut request = ProfileRequest::default().with("threads", 1).unwrap();
    request.inputs = vec![Input::stream("endless", Endless(observer.cancel(), 0)).into()];
    request.output = Some(scratch.path("saved"));
    assert!(matches!(
        study::profile(&request, &observer),
        Err(Error::Cancelled)
    ));
    assert!(!scratch.path("saved").exists());
}

#[test]
fn the_check_finds_refined_wrong_at_the_few_low_thresholds_of_a_long_range() {
    let scratch = Scratch::with_sample();
    for command in ["sweep", "tune --minimize memory_ns"] {
        let arguments = format!("{command} sample --dram 1% --nvm rest --threshold 0..1024");
        let [_, said] = scratch.outputs(&arguments, 0);
        assert!(said.contains("too high in dram_share"), "{said}");
    }
}
