//! Every public item that release 3 added, which is mostly `study`, with its type and traits.

// Clippy does not see the lifetimes that are used inside macros.
#![allow(clippy::type_complexity, clippy::extra_unused_lifetimes)]

use std::ffi::OsString;
use std::fmt::{Debug, Display};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitStatus;

use serde::de::DeserializeOwned;
use tierform::bank::Section;
use tierform::chain::{Family, Symbol, Unique};
use tierform::explore::{
    Accuracy, Baseline, ClosedForm, Fit, Grid, Over, Picks, Point, Report, ReportRow, Shape,
    Summary,
};
use tierform::export::{Cell, Expression, Figure, FigureSize, Form, Style, TableFormat, Target};
use tierform::memory::{
    Devices, Epoch, History, Metric, Model, PageSize, PolicyKind, Record, Rules, Scheme,
};
use tierform::model::{Setup, Workload};
use tierform::profile::{Profile, Profiler};
use tierform::study::{
    self, Accesses, AccessesRequest, Answer, BankBuildRequest, BankInfoRequest, BankSummary,
    BankVerifyRequest, ChainFormula, Choice, ClosedFormRequest, ColumnOptions, Diagnostic, Errors,
    EvalRequest, Evaluation, ExportOptions, ExportRequest, FormulaRequest, Kept, Law, Level,
    LogAxis, MemoryOptions, Observer, OptionInfo, Options, Parameters, Place, PlotOptions,
    PlotRequest, ProfileRequest, Profiled, Progress, ReadOptions, RecordOptions, RecordRequest,
    Recorded, Records, Renaming, ReportRequest, Reported, SetupOptions, Source, Sweep,
    SweepRequest, TableOptions, Takes, TuneRequest, Tuning, ValidateRequest, Value, Visibility,
};
use tierform::trace::{CacheSpec, Format, Input, Radix, Separator, TraceOptions, Unit, Warmup};
use tierform::{Cancel, Error, Result, Spelling};

use crate::release1::{fields, named, typed, word};
use crate::release2::implement;

type Command<Request, T> = fn(&Request, &dyn Observer) -> Result<Answer<T>>;
type Streaming<Request> =
    fn(&Request, &dyn Observer, &mut (dyn Write + Send)) -> Result<Answer<()>>;

#[test]
#[rustfmt::skip]
fn the_enums_keep_their_variants_and_names() {
    named! {
        Level: Read "read" Wrote "wrote" Note "note" Warning "warning" Error "error";
        Kept: Devices "devices";
        LogAxis: X "x" Y "y" Z "z" None "none";
        History: Clear "clear" Halve "halve" Keep "keep";
    }
    assert_eq!(Metric::Slowdown.name(), "slowdown");
    assert_eq!(PolicyKind::FirstTouch.name(), "first-touch");
    assert_eq!(PolicyKind::BestStatic.name(), "best-static");
}

/// These keys are no fields, so the types below do not guard them.
#[test]
fn the_policies_parameters_keep_their_keys() {
    let options = EvalRequest::default().options();
    for key in ["threshold", "write_threshold", "mig", "expiration", "param"] {
        assert!(options.iter().any(|option| option.key == key), "{key}");
    }
}

/// An observer may define all of these, and `()` shows that it needs none.
#[allow(dead_code)]
struct Listener;

impl Observer for Listener {
    fn diagnostic(&self, _: &Diagnostic) {}

    fn progress(&self, _: Option<Progress<'_>>) {}

    fn cancel(&self) -> Cancel {
        Cancel::default()
    }

    fn spelling(&self) -> Spelling {
        Spelling::Flag
    }
}

#[allow(dead_code)]
#[rustfmt::skip]
fn types<'a>() {
    implement! {
        [Options + Clone + Send + Sync + DeserializeOwned] AccessesRequest, BankBuildRequest,
            BankInfoRequest, BankVerifyRequest, ClosedFormRequest, EvalRequest, FormulaRequest,
            ProfileRequest, RecordRequest, ExportRequest, PlotRequest, ReportRequest, SweepRequest,
            TuneRequest, ValidateRequest;
        [Options + Clone + Send + Sync] ExportOptions, MemoryOptions, PlotOptions, ReadOptions,
            ColumnOptions, SetupOptions, TableOptions, RecordOptions;
        [Clone + Send + Sync] Evaluation, Profiled, Records, Source, Sweep, Tuning;
        [Clone + Debug + Send + Sync] Answer<()>, BankSummary, ChainFormula, Errors, Law,
            OptionInfo, Report, Reported;
        [Clone + Debug + PartialEq + Send + Sync] Cancel, Choice<Devices>, Choice<Scheme>,
            Diagnostic, Parameters, Renaming, ReportRow, Value;
        [Copy + Debug + PartialEq + Send + Sync] Epoch, Progress<'a>;
        [Copy + Debug + Default + Eq + Send + Sync] Place, Spelling, Takes, Visibility;
        [Default] Cancel, OptionInfo, Parameters;
        [DeserializeOwned] Value;
        [Display] Diagnostic;
        [Into<Source>] &'a Path, &'a PathBuf, &'a str, &'a String, &'a Profiled, Input, Workload;
        [Into<Value>] &'a Path, &'a str, String, bool, i32, i64, u64, f64;
        [Observer] ();
        [Send] Accesses, Recorded;
    }
    fields! {
        AccessesRequest { name: Option<String>, length: Option<u64>, trace: ReadOptions,
            threads: Option<u64> }
        BankBuildRequest { family: Vec<Family>, max_r: Option<u64>, unique: Option<Unique>,
            output: Option<PathBuf>, extend: Option<PathBuf>, term_limit: Option<u64>, force: bool,
            threads: Option<u64> }
        BankInfoRequest { file: Option<PathBuf>, json: bool, threads: Option<u64> }
        BankVerifyRequest { file: Option<PathBuf>, seed: Option<u64>, threads: Option<u64> }
        ClosedFormRequest { inputs: Vec<Source>, metric: Vec<String>, over: Vec<String>,
            tolerance: Option<f64>, max_terms: Option<u64>, shape: Option<Shape>,
            keep: Option<Kept>, per_trace: bool, optimum: bool, check: bool, exact: bool,
            term_limit: Option<u64>, memory: MemoryOptions, setup: SetupOptions,
            export: ExportOptions, plot: PlotOptions, trace: ReadOptions, threads: Option<u64> }
        EvalRequest { inputs: Vec<Source>, memory: MemoryOptions, setup: SetupOptions,
            records: RecordOptions, trace: ReadOptions, threads: Option<u64> }
        FormulaRequest { family: Option<Family>, policy: Option<Choice<Scheme>>,
            state: Option<String>, dram: Option<u64>, nvm: Option<u64>, unique: Option<Unique>,
            set: Vec<String>, demoted: bool, transitions: bool, bank: Option<PathBuf>,
            term_limit: Option<u64>, parameters: Parameters, export: ExportOptions,
            threads: Option<u64> }
        ExportOptions { to: Option<Target>, form: Option<Form>, by: Option<Symbol>,
            terms: Option<u64>, rename: Vec<Renaming>, standalone: bool, width: Option<f64>,
            label: Option<String> }
        MemoryOptions { dram: Option<String>, nvm: Option<String>, total: Option<String>,
            policy: Vec<Choice<Scheme>>, parameters: Parameters, model: Vec<Model>,
            define: Vec<String>, max_configurations: Option<u64> }
        PlotOptions { plot: Option<PathBuf>, title: Option<String>, no_title: bool,
            x_label: Option<String>, y_label: Option<String>, z_label: Option<String>,
            log: Vec<LogAxis>, plot_size: Option<FigureSize>, force: bool }
        ReadOptions { format: Option<Format>, page_size: Option<PageSize>, cache: Option<CacheSpec>,
            warmup: Option<Warmup>, limit: Option<u64>, fetches: bool, no_fetches: bool,
            skip_bad_lines: bool, max_pages: Option<u64>, miniature: Option<u64>,
            table: ColumnOptions }
        ColumnOptions { address_column: Option<String>, op_column: Option<String>,
            size_column: Option<String>, device_column: Option<String>, radix: Option<Radix>,
            write_marks: Vec<String>, address_unit: Option<Unit>, size_unit: Option<Unit>,
            separator: Option<Separator> }
        SetupOptions { devices: Vec<Choice<Devices>>, set: Vec<(String, f64)>,
            access_rate: Option<f64>, hit: Option<f64>, bank: Option<PathBuf>, seed: Option<u64>,
            miniature_alone: bool }
        TableOptions { json: bool, csv: bool, latex: bool }
        RecordOptions { table: TableOptions, columns: Vec<String>, per_access: bool,
            relative_to: Option<Baseline>, caption: Option<String>, label: Option<String> }
        ProfileRequest { inputs: Vec<Source>, output: Option<PathBuf>, json: bool, pairs: bool,
            head: Option<u64>, plot: PlotOptions, trace: ReadOptions, threads: Option<u64> }
        RecordRequest { program: Vec<OsString>, output: Option<PathBuf>, trace: Option<PathBuf>,
            cache: Option<CacheSpec>, page_size: Option<PageSize>, warmup: Option<u64>,
            limit: Option<u64>, miniature: Option<u64>, force: bool, threads: Option<u64> }
        ExportRequest { export: ExportOptions, threads: Option<u64> }
        PlotRequest { plot: PlotOptions, threads: Option<u64> }
        ReportRequest { inputs: Vec<Source>, devices: Option<Choice<Devices>>,
            set: Vec<(String, f64)>, max_slowdown: Option<String>, dram: Option<String>,
            policy: Option<Choice<Scheme>>, parameters: Parameters, model: Option<Model>,
            seed: Option<u64>, table: TableOptions, plot: PlotOptions, trace: ReadOptions,
            threads: Option<u64> }
        SweepRequest { inputs: Vec<Source>, join: bool, metric: Option<String>, margins: bool,
            memory: MemoryOptions, setup: SetupOptions, records: RecordOptions, plot: PlotOptions,
            trace: ReadOptions, threads: Option<u64> }
        TuneRequest { inputs: Vec<Source>, minimize: Vec<String>, maximize: Vec<String>,
            subject_to: Vec<String>, pareto: Option<Vec<String>>, per_trace: bool,
            summary: Option<Summary>, check: bool, memory: MemoryOptions, setup: SetupOptions,
            records: RecordOptions, plot: PlotOptions, trace: ReadOptions, threads: Option<u64> }
        ValidateRequest { inputs: Vec<Source>, per_trace: bool, grid: Option<Grid>,
            memory: MemoryOptions, setup: SetupOptions, table: TableOptions, plot: PlotOptions,
            trace: ReadOptions, threads: Option<u64> }
        Answer<u8> { value: u8, diagnostics: Vec<Diagnostic> }
        Diagnostic { level: Level, message: String }
        OptionInfo { key: &'static str, help: String, heading: Option<String>, takes: Takes,
            value_name: Option<&'static str>, may_be_bare: bool, is_required: bool, is_given: bool,
            place: Place, letter: Option<char>, visibility: Visibility }
        Progress<'a> { task: &'a str, done: u64, total: Option<u64> }
        Recorded { profiled: Profiled, status: Option<ExitStatus> }
        Epoch { every: f64, limit: f64, lead: f64, history: History, write_weight: f64,
            sampled: f64 }
        Fit { sizes: Option<Over> }
        ReportRow { best: Record, first_touch_slowdown: Option<f64>,
            best_static_slowdown: Option<f64>, bound_slowdown: Option<f64> }
        Rules { epoch: Epoch }
        Setup { cancel: Cancel }
        Style { spelling: Spelling }
    }
    // A program may match on these with no other arm.
    let _ = |(Place::Named | Place::Positional | Place::Trailing): Place| ();
    let _ = |(Takes::Nothing | Takes::One | Takes::Many): Takes| ();
    let _ = |(Visibility::Common | Visibility::Full | Visibility::Hidden): Visibility| ();
    let _ = |(Choice::Named(_) | Choice::Given(_)): Choice<Scheme>| ();
    let _ = (Error::Cancelled, Spelling::Key, Value::Null);
}

#[allow(dead_code)]
#[rustfmt::skip]
fn functions() {
    typed! {
        study::accesses => Command<AccessesRequest, Accesses>;
        study::bank_build => Command<BankBuildRequest, Vec<Section>>;
        study::bank_info => Command<BankInfoRequest, BankSummary>;
        study::bank_verify => Command<BankVerifyRequest, String>;
        study::closed_form => Command<ClosedFormRequest, Law>;
        study::eval => Command<EvalRequest, Evaluation>;
        study::formula => Command<FormulaRequest, ChainFormula>;
        study::profile => Command<ProfileRequest, Profiled>;
        study::record => Command<RecordRequest, Recorded>;
        study::report => Command<ReportRequest, Reported>;
        study::sweep => Command<SweepRequest, Sweep>;
        study::tune => Command<TuneRequest, Tuning>;
        study::validate => Command<ValidateRequest, Errors>;
        study::head => Streaming<ProfileRequest>;
        study::sweep_into => Streaming<SweepRequest>;
        study::export => fn(Expression, &ExportRequest, &dyn Observer) -> Result<Answer<String>>;
        study::plot => fn(Figure, &PlotRequest, &dyn Observer) -> Result<Answer<()>>;
        EvalRequest::options => fn(&EvalRequest) -> Vec<OptionInfo>;
        EvalRequest::with => fn(EvalRequest, &str, Value) -> Result<EvalRequest>;
        EvalRequest::from_value => fn(Value) -> Result<EvalRequest>;
        Accesses::add => fn(&mut Accesses, Vec<(u64, bool)>) -> Result<()>;
        Accesses::finish => fn(Accesses) -> Result<Workload>;
        BankSummary::write => fn(&BankSummary, &mut dyn Write) -> Result<()>;
        ChainFormula::write => fn(&ChainFormula, &mut dyn Write) -> Result<()>;
        Errors::write => fn(&Errors, &mut dyn Write) -> Result<()>;
        Evaluation::write => fn(&Evaluation, &mut dyn Write) -> Result<()>;
        Law::write => fn(&Law, &mut dyn Write) -> Result<()>;
        Profiled::write => fn(&Profiled, &mut dyn Write) -> Result<()>;
        Records::write => fn(&Records, &mut dyn Write) -> Result<()>;
        Reported::write => fn(&Reported, &mut dyn Write) -> Result<()>;
        Sweep::write => fn(&Sweep, &mut dyn Write) -> Result<()>;
        Tuning::write => fn(&Tuning, &mut dyn Write) -> Result<()>;
        BankSummary::summary => fn(&BankSummary) -> serde_json::Value;
        ChainFormula::expression => fn(&ChainFormula) -> Option<&Expression>;
        Choice::Named => fn(PathBuf) -> Choice<Devices>;
        Choice::Given => fn(Devices) -> Choice<Devices>;
        Errors::accuracy => fn(&Errors) -> Vec<Accuracy>;
        Errors::figure => fn(&Errors) -> Figure;
        Errors::write_as => fn(&Errors, &mut dyn Write, TableFormat) -> Result<()>;
        Evaluation::record => fn(&Evaluation) -> &Record;
        Evaluation::records => fn(&Evaluation) -> &Records;
        Law::form => fn(&Law) -> Option<&ClosedForm>;
        Law::expression => fn(&Law) -> &Expression;
        Law::figure => fn(&Law) -> Option<Figure>;
        Parameters => fn(Vec<(String, String)>) -> Parameters;
        Profiled::workload => fn(&Profiled) -> &Workload;
        Profiled::summary => fn(&Profiled) -> serde_json::Value;
        Profiled::figure => fn(&Profiled) -> Figure;
        Records::points => fn(&Records) -> &[Point];
        Records::write_as => fn(&Records, &mut dyn Write, TableFormat) -> Result<()>;
        Renaming => fn(String, String) -> Renaming;
        Reported::report => fn(&Reported) -> &Report;
        Sweep::records => fn(&Sweep) -> &Records;
        Sweep::figure => fn(&Sweep) -> Result<Figure>;
        Tuning::picks => fn(&Tuning) -> &Picks;
        Tuning::records => fn(&Tuning) -> &Records;
        Tuning::figure => fn(&Tuning) -> Option<Figure>;
        Value::Flag => fn(bool) -> Value;
        Value::Text => fn(OsString) -> Value;
        Value::List => fn(Vec<Value>) -> Value;
        Value::Map => fn(Vec<(String, Value)>) -> Value;

        Cancel::cancel => fn(&Cancel);
        Cancel::check => fn(&Cancel) -> Result<()>;
        ClosedForm::records => fn(&ClosedForm, &str) -> Vec<Record>;
        ClosedForm::value_with => fn(&ClosedForm, &[(&str, f64)]) -> f64;
        Error::spelled => fn(Error, Spelling) -> Error;
        Profile::to_bytes => fn(&Profile) -> Result<Vec<u8>>;
        Profile::from_bytes => fn(Vec<u8>) -> Result<Profile>;
        Profiler::with_options => fn(&str, &TraceOptions) -> Result<Profiler>;
        Profiler::accesses => fn(&mut Profiler, &[u64], &[bool]) -> Result<()>;
        Report::rows => fn(&Report) -> &[ReportRow];
        Report::is_bound_exact => fn(&Report) -> bool;
        Report::fields => fn(&Report) -> Vec<(String, Vec<Cell>)>;
        Report::table => fn(&Report) -> Vec<(String, Vec<Cell>)>;
        Report::caption => fn(&Report) -> String;
        Report::premises => fn(&Report) -> [String; 2];
        Report::verdict => fn(&Report) -> [(&'static str, String); 3];
        Report::figure => fn(&Report) -> Figure;
        Report::write => fn(&Report, &mut dyn Write, TableFormat) -> Result<()>;
        Spelling::of => fn(Spelling, &str) -> String;
        Spelling::apply => fn(Spelling, &str) -> String;
    }
    let _ = |own: &Records| { let _: Option<&Record> = own.iter().next(); };
}
