//! Every public item of release 1, with its type. If this stops compiling, so do users' programs.

// Clippy does not see the lifetimes that are used inside macros.
#![allow(clippy::type_complexity, clippy::extra_unused_lifetimes)]

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io::Write;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use tierform::bank::{self, Bank, BankInfo, Build, Census, Section};
use tierform::chain::{DEFAULT_TERM_LIMIT, Family, Formula, Query, State, Symbol, Unique, Values};
use tierform::explore::{
    Accuracy, ClosedForm, Constraint, Fit, Goal, Objective, Over, Point, Space, Steppable,
    SweepPlot, Tuned, Validation, parse_interval, parse_list, standard_grid, sweep, tune, validate,
};
use tierform::export::{
    Cell, Expression, Figure, Form, RecordTable, Rendered, Style, Table, TableFormat, Target,
    side_by_side, significant, transitions,
};
use tierform::memory::{
    Coverage, Devices, Limit, Memory, Metric, Model, PageSize, Policy, PolicyKind, Record, Size,
};
use tierform::model::{Setup, Workload};
use tierform::profile::{Pair, Profile, Profiler};
use tierform::trace::{
    Access, CacheSpec, Columns, Format, Input, Radix, Reading, Trace, TraceOptions, TraceReader,
    Unit, Warmup,
};
use tierform::{Error, Result};

macro_rules! typed {
    ($($item:expr => $type:ty;)+) => { $(let _: $type = $item;)+ };
}

macro_rules! fields {
    ($($owner:ty { $($field:ident: $type:ty),+ })+) => {
        $($(let _ = |owner: &mut $owner| { let _: &mut $type = &mut owner.$field; };)+)+
    };
}

macro_rules! implement {
    ($check:ident: $($type:ty),+) => { $($check::<$type>();)+ };
}

/// The variants keep their numbers and their places at the start of `ALL`.
macro_rules! named {
    ($($type:ident: $($variant:ident $name:literal)+;)+) => {$(
        word::<$type>();
        let listed = [$(($type::$variant, $name)),+];
        for (at, (variant, name)) in listed.into_iter().enumerate() {
            assert_eq!((variant as usize, $type::ALL[at], variant.name()), (at, variant, name));
            assert_eq!(name.parse::<$type>().unwrap(), variant);
        }
    )+};
}

pub(crate) use {fields, named, typed};

fn shared<T: Send + Sync + Unpin>() {}
fn cloned<T: Clone + Debug + Send + Sync>() {}
fn compared<T: Clone + Debug + PartialEq + Send + Sync>() {}
fn copied<T: Copy + Debug + PartialEq + Send + Sync>() {}
fn equated<T: Eq>() {}
fn defaulted<T: Default>() {}
fn shown<T: Display>() {}
fn parsed<T: FromStr<Err = Error>>() {}
fn stepped<T: Steppable>() {}
pub fn word<T: Copy + Debug + Ord + Hash + Display + FromStr<Err = Error>>() {}

#[test]
#[rustfmt::skip]
fn the_enums_keep_their_variants_and_names() {
    named! {
        Family: Single "single" Ordered "ordered" Uniform "uniform";
        Unique: Exact "exact" Symbol "symbol";
        Symbol: Unique "unique" EvictDram "evict_dram" EvictNvm "evict_nvm" Eviction "eviction"
            Hit "hit" InNvm "in_nvm" Mig "mig" Before "before";
        Target: Text "text" Latex "latex" Sympy "sympy" Python "python" C "c"
            Mathematica "mathematica" Json "json" Prism "prism";
        Form: Expanded "expanded" Factored "factored" Collected "collected" Horner "horner"
            Recurrence "recurrence";
        TableFormat: Text "text" Csv "csv" Json "json" Latex "latex";
        Model: Markov "markov" Refined "refined" Simulated "simulated";
        PolicyKind: TwoLru "two-lru" Probabilistic "probabilistic" ClockDwf "clock-dwf"
            Random "random";
        Metric: DramPages "dram_pages" NvmPages "nvm_pages" Mig "mig" Threshold "threshold"
            WriteThreshold "write_threshold" Expiration "expiration" Accesses "accesses"
            ColdMisses "cold_misses" DramReads "dram_reads" DramWrites "dram_writes"
            NvmReads "nvm_reads" NvmWrites "nvm_writes" Misses "misses" Promotions "promotions"
            Demotions "demotions" NvmFills "nvm_fills" HitRatio "hit_ratio"
            DramShare "dram_share" AmatNs "amat_ns" MemoryNs "memory_ns"
            NvmTotalWrites "nvm_total_writes" LifetimeAccesses "lifetime_accesses"
            LifetimeYears "lifetime_years";
        Format: Plain "plain" Ramulator "ramulator" Ramulator2 "ramulator2" Dramsim "dramsim"
            Nvmain "nvmain" Usimm "usimm" Lackey "lackey" Pin "pin" Dinero "dinero"
            Champsim "champsim" Cloudsuite "cloudsuite" Msr "msr" Disksim "disksim" Csv "csv";
        Radix: Hex "hex" Decimal "decimal";
        Unit: Byte "byte" Sector "sector" Page "page";
    }
    let (threshold, write_threshold) = (Limit::Finite(1), Limit::Infinite);
    let policies = [
        Policy::TwoLru { threshold, write_threshold },
        Policy::Probabilistic { mig: 0.5 },
        Policy::ClockDwf { expiration: threshold },
        Policy::Random { mig: 0.5 },
    ];
    assert_eq!(policies.map(|policy| policy.kind()), PolicyKind::ALL[..4]);
    let _ = |limit| match limit { Limit::Finite(_) | Limit::Infinite => () };
    let _ = |objective| match objective { Objective::Minimize(_) | Objective::Maximize(_) => () };
    let _ = |error| match error {
        Error::Request(text) => text,
        Error::Data { place, problem, .. } => place + &problem,
        Error::Io { place, source, .. } => place + &source.kind().to_string(),
        _ => String::new(),
    };
    let _ = [
        Cell::Null, Cell::Flag(true), Cell::Number(0.0), Cell::Fixed(0.0, 1), Cell::Share(0.0),
        Cell::Text(String::new()), Cell::Math(String::new(), String::new()),
        Some(1.0).into(), 1u64.into(), "".into(),
    ];
}

#[allow(dead_code)]
#[rustfmt::skip]
fn types<'a>() {
    implement!(shared: Error, Bank, Workload, Setup, Figure, SweepPlot, Profiler, Build<'_>);
    implement!(cloned: ClosedForm, Validation, Expression, Trace);
    implement!(compared: BankInfo, Query, Formula, Values, Fit, Goal, Point, Space, Tuned, Accuracy,
        Cell, Rendered, Style, Devices, Record, Profile, TraceOptions, Columns, Reading);
    implement!(copied: Census, Section, State, Over, Constraint, Objective, Coverage, Limit, Memory,
        PageSize, Policy, Size, Pair, Access, CacheSpec, Warmup);
    implement!(equated: Section, State, Objective, Limit, PageSize, Size, Pair, Access, CacheSpec, Warmup);
    implement!(defaulted: Census, Values, Validation, Style, Coverage, Devices, PageSize, Setup,
        TraceOptions, Columns, Reading);
    implement!(shown: Error, Section, State, Over, Constraint, Limit, PageSize, Policy, Size, CacheSpec, Warmup);
    implement!(parsed: Values, Over, Constraint, Objective, Limit, PageSize, Size, CacheSpec, Warmup);
    implement!(stepped: Size, Limit, f64);
    fields! {
        Build<'a> { sections: Vec<Section>, base: Option<&'a Bank>, term_limit: u64 }
        BankInfo { format_version: u32, bytes: u64, sections: Vec<(Section, Census)>, total: Census }
        Census { states: u64, demoted_states: u64, distinct_formulas: u64, terms: u64,
            demoted_terms: u64, stored_terms: u64, bytes: u64 }
        Section { family: Family, unique: Unique, max_r: u32 }
        Query { state: State, unique: Unique, values: Values, term_limit: u64 }
        State { family: Family, r: u32, u: u32 }
        Over { variable: Metric, range: [f64; 2] }
        Fit { metric: Metric, over: Over, model: Model, tolerance: f64, max_terms: usize,
            keeps_write_threshold: bool }
        Goal { objective: Objective, against: Option<Objective>, constraints: Vec<Constraint>,
            mig_range: Option<[f64; 2]> }
        Tuned { winners: Vec<Record>, nearest_miss: Option<Record> }
        Point { workload: usize, devices: usize, records: Vec<Record>, times: Vec<Duration> }
        Space { dram: Vec<Size>, nvm: Vec<Size>, policies: Vec<PolicyKind>, migs: Vec<f64>,
            thresholds: Vec<Limit>, write_thresholds: Vec<Limit>, expirations: Vec<Limit>,
            devices: Vec<(String, Devices)>, models: Vec<Model>, max_configurations: u64 }
        Accuracy { trace: Option<String>, model: Model, policy: PolicyKind, metric: Metric,
            cases: usize, mean: f64, p95: f64, worst: f64, worst_trace: String, seconds: f64,
            simulated_seconds: f64 }
        Rendered { text: String, notes: Vec<String> }
        Style { target: Target, form: Option<Form>, by: Option<Symbol>, terms: Option<usize>,
            renames: Vec<(String, String)>, standalone: bool, width: f64 }
        Coverage { settled: f64, bank: f64, recursion: f64, limit: f64, exact_root: bool, mig: f64 }
        Devices { dram_read_ns: f64, dram_write_ns: f64, nvm_read_ns: f64, nvm_write_ns: f64,
            disk_ns: f64, endurance: f64, wear_levelling: f64 }
        Memory { dram_pages: u64, nvm_pages: u64, policy: Policy }
        Record { model: Model, memory: Memory, page_size: PageSize, devices: Devices,
            access_rate: Option<f64>, coverage: Option<Coverage> }
        Setup { devices: Devices, access_rate: Option<f64>, seed: u64, hit: Option<f64>,
            bank: Option<Arc<Bank>> }
        Pair { r: u64, u: u64, count: u64 }
        Access { address: u64, device: u32, is_write: bool }
        TraceOptions { format: Option<Format>, page_size: Option<PageSize>, cache: Option<CacheSpec>,
            warmup: Option<Warmup>, limit: Option<u64>, fetches: Option<bool>, skip_bad_lines: bool,
            max_pages: Option<u64>, columns: Columns }
        Columns { address: Option<String>, op: Option<String>, size: Option<String>,
            device: Option<String>, radix: Option<Radix>, write_marks: Vec<String>,
            address_unit: Option<Unit>, size_unit: Option<Unit> }
        Reading { format: Option<Format>, page_size: PageSize, cache: Option<CacheSpec>, warmup: u64,
            limit: Option<u64>, fetches: bool, records: u64, skipped: u64, bad_lines: u64,
            notes: Vec<String> }
    }
}

#[allow(dead_code)]
#[rustfmt::skip]
fn functions<'a>() {
    type Path = &'static str;
    typed! {
        Error::from => fn(std::io::Error) -> Error;

        bank::formula => fn(&Query, Option<&Bank>) -> Result<Formula>;
        Bank::open => fn(Path) -> Result<Bank>;
        Bank::built_in => fn() -> Result<Bank>;
        Bank::name => fn(&Bank) -> &str;
        Bank::sections => fn(&Bank) -> Vec<Section>;
        Bank::max_r => fn(&Bank, Family, Unique) -> u32;
        Bank::info => fn(&Bank) -> Result<BankInfo>;
        Bank::check_checksums => fn(&Bank) -> Result<()>;
        Bank::verify => fn(&Bank, u64) -> Result<()>;
        Build::new => fn(Vec<Section>) -> Build<'a>;
        Build::check => fn(&Build<'a>) -> Result<()>;
        Build::save => fn(&Build<'a>, Path, fn(Section, u32)) -> Result<()>;
        Census::bytes_per_term => fn(&Census) -> f64;
        Census::saved_share => fn(&Census) -> f64;
        Section::new => fn(Family, Unique, u32) -> Section;

        DEFAULT_TERM_LIMIT => u64;
        Query::new => fn(State) -> Query;
        Formula::terms => fn(&Formula) -> usize;
        Formula::symbols => fn(&Formula) -> Vec<Symbol>;
        Formula::value => fn(&Formula, &Values) -> Option<f64>;
        State::parse => fn(Family, &str, Option<u64>, Option<u64>) -> Result<State>;
        State::demoted => fn(State) -> Result<State>;
        Symbol::meaning => fn(Symbol) -> &'static str;
        Values::with => fn(Values, Symbol, f64) -> Result<Values>;

        parse_interval => fn(&str) -> Result<Option<[f64; 2]>>;
        parse_list => fn(&str) -> Result<Vec<Limit>>;
        standard_grid => fn() -> Result<Vec<Space>>;
        sweep => fn(&[Workload], &Space, &Setup, fn(Point) -> Result<()>) -> Result<()>;
        tune => fn(&Workload, &Space, &Goal, &Setup, fn()) -> Result<Tuned>;
        validate => fn(Vec<Result<Workload>>, &[Space], &Setup, fn()) -> Result<Validation>;
        Over::suits => fn(&Over, PolicyKind) -> bool;
        Fit::new => fn(Metric, Over) -> Fit;
        Fit::check => fn(&Fit, PolicyKind) -> Result<()>;
        Fit::run => fn(&Fit, &Workload, &Memory, &Setup) -> Result<ClosedForm>;
        ClosedForm::value => fn(&ClosedForm, f64) -> f64;
        ClosedForm::coefficients => fn(&ClosedForm) -> usize;
        ClosedForm::worst_error => fn(&ClosedForm) -> f64;
        ClosedForm::meets_tolerance => fn(&ClosedForm) -> bool;
        ClosedForm::expression => fn(&ClosedForm) -> Expression;
        ClosedForm::figure => fn(&ClosedForm) -> Figure;
        Objective::metric => fn(Objective) -> Metric;
        Constraint::holds => fn(&Constraint, &Record) -> bool;
        Constraint::metric => fn(&Constraint) -> Metric;
        Goal::new => fn(Objective) -> Goal;
        Goal::metrics => fn(&Goal) -> Vec<Metric>;
        Goal::check => fn(&Goal, &Space, &Setup) -> Result<()>;
        |goal, record| goal.broken_by(record).next() => fn(&'a Goal, &'a Record) -> Option<&'a Constraint>;
        Space::new => fn(Vec<Size>, Vec<Size>) -> Space;
        Space::configurations => fn(&Space) -> u64;
        Space::check => fn(&Space) -> Result<()>;
        Space::parameters => fn(&Space) -> Vec<Metric>;
        Space::check_metric => fn(&Space, Metric, bool) -> Result<()>;
        |space| space.memories().next() => fn(&Space) -> Option<(Size, Size, Policy)>;
        SweepPlot::new => fn(&[&str], &Space, Option<Metric>) -> Result<SweepPlot>;
        SweepPlot::push => fn(&mut SweepPlot, &Point);
        SweepPlot::figure => fn(&SweepPlot) -> Figure;
        Validation::accuracy => fn(&Validation, bool) -> Vec<Accuracy>;
        Validation::write => fn(&Validation, &mut dyn Write, TableFormat, bool) -> Result<()>;
        Validation::figure => fn(&Validation) -> Figure;

        side_by_side => fn(&mut dyn Write, &[Record]) -> Result<()>;
        significant => fn(f64, usize) -> String;
        transitions => fn(&mut dyn Write, Family, TableFormat) -> Result<()>;
        Expression::from => fn(Formula) -> Expression;
        Expression::render => fn(Expression, &Style) -> Result<Rendered>;
        Expression::render_chain => fn(&Query, &Style) -> Result<Rendered>;
        Style::needs_expansion => fn(&Style) -> bool;
        Style::check => fn(&Style) -> Result<()>;
        Figure::miss_ratio_curve => fn(&str, &Profile) -> Figure;
        Figure::to_svg => fn(&Figure) -> String;
        Figure::save => fn(&Figure, Path) -> Result<()>;
        RecordTable::new => fn(&'a mut (dyn Write + 'a), TableFormat, &[Metric]) -> RecordTable<'a>;
        RecordTable::push => fn(&mut RecordTable<'a>, &[Record], Option<&str>, Option<&str>) -> Result<()>;
        RecordTable::finish => fn(RecordTable<'a>) -> Result<()>;
        Table::new => fn(&'a mut (dyn Write + 'a), TableFormat, Vec<Path>) -> Table<'a>;
        Table::push => fn(&mut Table<'a>, Vec<Cell>) -> Result<()>;
        Table::finish => fn(Table<'a>) -> Result<()>;
        Table::write_all => fn(Table<'a>, Vec<Vec<Cell>>) -> Result<()>;

        Devices::load => fn(Path) -> Result<Devices>;
        Limit::from => fn(u32) -> Limit;
        Limit::value => fn(Limit) -> f64;
        Memory::MAX_PAGES => u64;
        Memory::new => fn(u64, u64, Policy) -> Result<Memory>;
        Metric::JUDGED => &'static [Metric];
        Metric::label => fn(Metric) -> &'static str;
        PageSize::new => fn(u64) -> Result<PageSize>;
        PageSize::bytes => fn(PageSize) -> u64;
        Policy::two_lru => fn(u32) -> Policy;
        Policy::kind => fn(&Policy) -> PolicyKind;
        Policy::mig => fn(&Policy) -> Option<f64>;
        Record::get => fn(&Record, Metric) -> Option<f64>;
        Record::error => fn(&Record, &Record, Metric) -> Option<f64>;
        Size::from => fn(u64) -> Size;
        Size::pages => fn(Size, u64, PageSize) -> Result<u64>;

        Setup::check => fn(&Setup) -> Result<()>;
        Workload::from_profile => fn(Path, Profile) -> Workload;
        Workload::from_trace => fn(Path, Trace, &[Model], &[PolicyKind]) -> Workload;
        Workload::read => fn(Vec<Input>, &TraceOptions, &[Model], &[PolicyKind]) -> Result<Workload>;
        Workload::name => fn(&Workload) -> &str;
        Workload::profile => fn(&Workload) -> &Profile;
        Workload::memory => fn(&Workload, Size, Size, Policy) -> Result<Memory>;
        Workload::evaluate => fn(&Workload, Model, &Memory, &Setup) -> Result<Record>;
        Workload::miss_formula => fn(&Workload, &Memory, u64) -> Result<Formula>;

        Profile::read => fn(Vec<Input>, &TraceOptions) -> Result<Profile>;
        Profile::of => fn(&Trace) -> Profile;
        Profile::load => fn(Input) -> Result<Profile>;
        Profile::save => fn(&Profile, Path) -> Result<()>;
        Profile::write => fn(&Profile, &mut dyn Write) -> Result<()>;
        Profile::reading => fn(&Profile) -> &Reading;
        [Profile::accesses, Profile::writes, Profile::pages, Profile::first_touches] => [fn(&Profile) -> u64; 4];
        [Profile::write_share, Profile::max_hit_ratio] => [fn(&Profile) -> f64; 2];
        Profile::lru_miss_ratio => fn(&Profile, u64) -> f64;
        Profile::pairs => fn(&Profile) -> &[Pair];
        Profile::warnings => fn(&Profile) -> Vec<String>;
        Profiler::new => fn(PageSize) -> Profiler;
        Profiler::with_warmup => fn(PageSize, u64) -> Profiler;
        Profiler::access => fn(&mut Profiler, u64, bool) -> Result<()>;
        Profiler::finish => fn(Profiler) -> Result<Profile>;

        CacheSpec::new => fn(u64, u64) -> Result<CacheSpec>;
        Format::is_taken_at_cpu => fn(Format) -> bool;
        Input::open => fn(Path) -> Result<Input>;
        Input::stream => fn(Path, &'static [u8]) -> Input;
        Input::name => fn(&Input) -> &str;
        Input::joint_name => fn(&[Input]) -> String;
        Trace::read => fn(Vec<Input>, &TraceOptions) -> Result<Trace>;
        |trace| (trace.accesses().len(), trace.accesses().next()) => fn(&Trace) -> (usize, Option<(usize, bool)>);
        TraceOptions::DEFAULT_MAX_PAGES => u64;
        TraceReader::open => fn(Vec<Input>, &TraceOptions) -> Result<TraceReader>;
        TraceReader::name => fn(&TraceReader) -> &str;
        TraceReader::reading => fn(&TraceReader) -> Reading;
        TraceReader::next => fn(&mut TraceReader) -> Option<Result<Access>>;
        Warmup::from => fn(u64) -> Warmup;
    }
}

#[test]
fn the_csv_columns_keep_their_order() {
    let csv = crate::support::Scratch::new().text("sweep example --dram 1 --nvm 2 --csv");
    assert!(csv.starts_with(
        "model,policy,dram_pages,nvm_pages,mig,threshold,write_threshold,expiration,accesses,\
         cold_misses,dram_reads,dram_writes,nvm_reads,nvm_writes,misses,promotions,demotions,\
         nvm_fills,hit_ratio,dram_share,amat_ns,memory_ns,nvm_total_writes,lifetime_accesses,\
         lifetime_years,page_size,endurance,wear_levelling,markov_mig,settled_share,bank_share,\
         recursion_share,limit_share,exact_root,trace,devices,hit_ratio_error,amat_ns_error,\
         dram_share_error,nvm_total_writes_error,memory_ns_error"
    ));
}

#[test]
fn a_goal_is_tuned_over_the_spaces_own_lists() -> Result<()> {
    let trace = Input::stream("example", crate::support::EXAMPLE.as_bytes());
    let workload = Workload::from_profile(
        "example",
        Profile::read(vec![trace], &TraceOptions::default())?,
    );
    let mut space = Space::new(parse_list("1..5")?, parse_list("1")?);
    space.thresholds = parse_list("0,inf")?;
    let mut goal = Goal::new("dram_pages".parse()?);
    goal.constraints.push("hit_ratio>=45%".parse()?);
    let tuned = tune(&workload, &space, &goal, &Setup::default(), || {})?;
    assert_eq!(
        tuned.winners[0].memory,
        Memory::new(2, 1, Policy::two_lru(0))?
    );
    Ok(())
}
