//! Every public item that release 2 added, and every type's traits.

// Clippy does not see the lifetimes that are used inside macros.
#![allow(clippy::type_complexity, clippy::extra_unused_lifetimes)]
#![allow(clippy::single_match)]

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io::Write;
use std::ops::{Add, AddAssign, Index, IndexMut};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;
use std::str::FromStr;

use tierform::bank::{Bank, BankInfo, Build, Census, Section};
use tierform::chain::{Chain, Family, Formula, Query, State, Symbol, Unique, Values, mig_of};
use tierform::explore::{
    Accuracy, Aim, Baseline, Bound, ClosedForm, Constraint, Fit, Goal, Grid, Objective, Over, Pick,
    Picks, Point, Search, Shape, Space, Steppable, Summary, SweepPlot, Tuned, Validation,
    pareto_figure, parse_values,
};
use tierform::export::{
    AxisStyle, Cell, Expression, Figure, FigureFormat, FigureSize, FigureStyle, Form, Image,
    Labels, Layout, RecordTable, Rendered, Style, TableFormat, Target, transitions_of,
};
use tierform::memory::{
    Counting, Coverage, Definition, Devices, Field, FilePolicy, Landing, Limit, Memory, Metric,
    Model, PageSize, Parameter, ParameterKind, Policy, PolicyKind, ReadWrite, Record, Rules,
    Scheme, Size, Tiers, Victim,
};
use tierform::model::{Setup, Workload};
use tierform::profile::{Pair, Profile, Profiler};
use tierform::trace::{
    Access, CacheSpec, Columns, Format, Input, Radix, Reading, Separator, Trace, TraceOptions,
    TraceReader, Unit, Warmup,
};
use tierform::{Error, Result};

use crate::release1::{fields, named, typed, word};

macro_rules! implement {
    ($([$($bound:tt)+] $($type:ty),+;)+) => {$({
        fn check<T: $($bound)+>() {}
        $(check::<$type>();)+
    })+};
}

pub(crate) use implement;

#[test]
#[rustfmt::skip]
fn the_enums_keep_their_variants_and_names() {
    named! {
        Grid: Wide "wide" Standard "standard";
        Shape: Law "law" General "general";
        Summary: Mean "mean" Geomean "geomean" Worst "worst";
        FigureFormat: Svg "svg" Pdf "pdf" Png "png" Pgf "tex";
        Counting: Separate "separate" Shared "shared";
        Landing: Dram "dram" Nvm "nvm" DramIfFree "dram-if-free";
        Victim: Lru "lru" Fifo "fifo" Clock "clock" Random "random";
    }
}

#[allow(dead_code)]
#[rustfmt::skip]
fn types<'a>() {
    implement! {
        [Add] ReadWrite<f64>;
        [AddAssign] ReadWrite<f64>;
        [Clone] BankInfo, Census, Section, Chain, Family, Formula, Query, State, Symbol, Unique, Values,
            Accuracy, Aim, Baseline, Bound, ClosedForm, Constraint, Fit, Goal, Grid, Objective, Over, Pick,
            Picks, Point, Search, Shape, Space, Summary, Tuned, Validation, AxisStyle, Cell, Expression,
            FigureFormat, FigureSize, FigureStyle, Form, Image, Labels<'a>, Layout, Rendered, Style,
            TableFormat, Target, Counting, Coverage, Devices, Field, FilePolicy, Landing, Limit, Memory,
            Metric, Model, PageSize, Parameter, ParameterKind, Policy, PolicyKind, ReadWrite<f64>, Record,
            Rules<f64>, Scheme, Size, Tiers<f64>, Victim, Setup, Pair, Profile, Access, CacheSpec, Columns,
            Format, Radix, Reading, Separator, Trace, TraceOptions, Unit, Warmup;
        [Copy] Census, Section, Family, State, Symbol, Unique, Aim, Baseline, Bound, Constraint, Grid,
            Objective, Over, Shape, Summary, FigureFormat, FigureSize, Form, Labels<'a>, TableFormat,
            Target, Counting, Coverage, Field, FilePolicy, Landing, Limit, Memory, Metric, Model, PageSize,
            ParameterKind, Policy, PolicyKind, ReadWrite<f64>, Rules<f64>, Scheme, Size, Tiers<f64>, Victim,
            Pair, Access, CacheSpec, Format, Radix, Separator, Unit, Warmup;
        [Debug] Error, BankInfo, Census, Section, Chain, Family, Formula, Query, State, Symbol, Unique,
            Values, Accuracy, Aim, Baseline, Bound, ClosedForm, Constraint, Fit, Goal, Grid, Objective,
            Over, Pick, Picks, Point, Search, Shape, Space, Summary, Tuned, Validation, AxisStyle, Cell,
            Expression, FigureFormat, FigureSize, FigureStyle, Form, Image, Labels<'a>, Rendered, Style,
            TableFormat, Target, Counting, Coverage, Definition, Devices, Field, FilePolicy, Landing, Limit,
            Memory, Metric, Model, PageSize, Parameter, ParameterKind, Policy, PolicyKind, ReadWrite<f64>,
            Record, Rules<f64>, Scheme, Size, Tiers<f64>, Victim, Pair, Profile, Access, CacheSpec, Columns,
            Format, Radix, Reading, Separator, Trace, TraceOptions, Unit, Warmup;
        [Default] Census, Values, Validation, AxisStyle, FigureSize, FigureStyle, Labels<'a>, Layout, Style,
            Coverage, Devices, PageSize, ReadWrite<f64>, Rules<f64>, Tiers<f64>, Setup, Columns, Reading,
            TraceOptions;
        [serde::de::DeserializeOwned] ReadWrite<f64>, Pair;
        [Display] Error, Section, Family, State, Symbol, Unique, Bound, Constraint, Grid, Over, Shape,
            Summary, FigureFormat, Form, TableFormat, Target, Counting, Field, Landing, Limit, Memory,
            Metric, Model, PageSize, Policy, PolicyKind, Scheme, Size, Victim, CacheSpec, Format, Radix,
            Unit, Warmup;
        [Eq] Section, Family, State, Symbol, Unique, Baseline, Grid, Objective, Shape, Summary, FigureFormat,
            Form, TableFormat, Target, Counting, Landing, Limit, Metric, Model, PageSize, ParameterKind,
            PolicyKind, ReadWrite<u64>, Size, Tiers<u64>, Victim, Pair, Access, CacheSpec, Format, Radix,
            Separator, Unit, Warmup;
        [std::error::Error + Send + Sync] Error;
        [FromStr<Err = Error>] Family, Symbol, Unique, Values, Constraint, Grid, Objective, Over, Shape, Summary,
            FigureFormat, FigureSize, Form, TableFormat, Target, Counting, Landing, Limit, Metric, Model,
            PageSize, PolicyKind, Size, Victim, CacheSpec, Format, Radix, Separator, Unit, Warmup;
        [Hash] Family, State, Symbol, Unique, Grid, Shape, Summary, FigureFormat, Form, TableFormat, Target,
            Counting, Landing, Limit, Metric, Model, PolicyKind, Victim, Format, Radix, Unit;
        [Index<bool>] ReadWrite<f64>;
        [IndexMut<bool>] ReadWrite<f64>;
        [Iterator<Item = Result<Access>> + Send] TraceReader;
        [Send] Input;
        [Ord] Family, Symbol, Unique, Grid, Shape, Summary, FigureFormat, Form, TableFormat, Target,
            Counting, Landing, Limit, Metric, Model, PolicyKind, Victim, Format, Radix, Unit;
        [PartialEq] BankInfo, Census, Section, Chain, Family, Formula, Query, State, Symbol, Unique, Values,
            Accuracy, Aim, Baseline, Bound, Constraint, Fit, Goal, Grid, Objective, Over, Pick, Picks,
            Point, Search, Shape, Space, Summary, Tuned, AxisStyle, Cell, FigureFormat, FigureSize,
            FigureStyle, Form, Image, Rendered, Style, TableFormat, Target, Counting, Coverage, Definition,
            Devices, Field, FilePolicy, Landing, Limit, Memory, Metric, Model, PageSize, Parameter,
            ParameterKind, Policy, PolicyKind, ReadWrite<f64>, Record, Rules<f64>, Scheme, Size, Tiers<f64>,
            Victim, Pair, Profile, Access, CacheSpec, Columns, Format, Radix, Reading, Separator,
            TraceOptions, Unit, Warmup;
        [serde::Serialize] Cell, ReadWrite<f64>, Pair;
        [Steppable] Limit, Size;
        [Send + Sync + UnwindSafe + RefUnwindSafe] Bank, BankInfo, Build<'a>, Census, Section, Chain, Family, Formula, Query, State,
            Symbol, Unique, Values, Accuracy, Aim, Baseline, Bound, ClosedForm, Constraint, Fit, Goal, Grid,
            Objective, Over, Pick, Picks, Point, Search, Shape, Space, Summary, SweepPlot, Tuned,
            Validation, AxisStyle, Cell, Expression, Figure, FigureFormat, FigureSize, FigureStyle, Form,
            Image, Labels<'a>, Layout, Rendered, Style, TableFormat, Target, Counting, Coverage, Definition,
            Devices, Field, FilePolicy, Landing, Limit, Memory, Metric, Model, PageSize, Parameter,
            ParameterKind, Policy, PolicyKind, ReadWrite<f64>, Record, Rules<f64>, Scheme, Size, Tiers<f64>,
            Victim, Setup, Workload, Pair, Profile, Profiler, Access, CacheSpec, Columns, Format, Radix,
            Reading, Separator, Trace, TraceOptions, Unit, Warmup;
    }
    fields! {
        Chain { family: Family, has_fills: bool, values: Values }
        Query { has_fills: bool }
        Accuracy { scheme: Scheme }
        Aim { field: Field, is_maximum: bool }
        Fit { fields: Vec<Field>, shape: Option<Shape>, keeps_devices: bool, bindings: Vec<(String, f64)>,
            finds_optimum: bool, is_checked: bool, is_tabulated: bool }
        Pick { sizes: Tiers<Size>, records: Vec<Record> }
        Picks { winners: Vec<Pick>, nearest_miss: Option<Pick> }
        Point { sizes: Tiers<Size> }
        Search { aim: Aim, against: Option<Aim>, bounds: Vec<Bound>, interval: Option<(&'static Parameter,
            [f64; 2])>, summary: Summary }
        Space { relative_to: Option<Baseline> }
        AxisStyle { label: Option<String>, is_log: Option<bool> }
        FigureStyle { title: Option<String>, x: AxisStyle, y: AxisStyle, z: AxisStyle, size: FigureSize }
        Image { bytes: Vec<u8>, notes: Vec<String> }
        Labels<'a> { trace: Option<&'a str>, devices: Option<&'a str>, sizes: Option<Tiers<Size>> }
        Layout { own: Vec<Field>, shown: Vec<Field>, margins: bool, per_access: bool, relative_to:
            Option<String>, trace: Option<String>, caption: Option<String>, label: Option<String> }
        ReadWrite<f64> { read: f64, write: f64 }
        Record { miniature_share: Option<f64> }
        Rules<f64> { fault: ReadWrite<Landing>, victim: Tiers<Victim>, counts: Counting, chance:
            ReadWrite<f64>, threshold: ReadWrite<f64>, write_weight: f64, within: f64, halve_every: f64,
            limit: f64, per: f64 }
        Tiers<f64> { dram: f64, nvm: f64 }
        Setup { margins: bool }
        Columns { separator: Option<Separator> }
        TraceOptions { miniature: Option<u64> }
    }
    let _ = |value: Error| match value { Error::Request(..) | Error::Malformed(..) | Error::TooLarge {
        place: _, problem: _, .. } | Error::Unsupported { place: _, problem: _, .. } | Error::Data { place:
        _, problem: _, .. } | Error::Io { place: _, source: _, .. } => (), _ => () };
    let _ = |value: Symbol| match value { Symbol::ToNvm => (), _ => () };
    let _ = |value: Baseline| match value { Baseline::AllDram | Baseline::AllNvm | Baseline::Memory(..) =>
        (), _ => () };
    let _ = |value: Form| match value { Form::Series => (), _ => () };
    let _ = |value: Field| match value { Field::Metric(..) | Field::Parameter(..) | Field::Defined(..) =>
        (), _ => () };
    let _ = |value: Model| match value { Model::Calibrated => (), _ => () };
    let _ = |value: ParameterKind| match value { ParameterKind::Chance | ParameterKind::Threshold |
        ParameterKind::Weight | ParameterKind::Count | ParameterKind::Period | ParameterKind::Real => (), _
        => () };
    let _ = |value: Policy| match value { Policy::TwoLru { threshold: _, write_threshold: _, .. } |
        Policy::Probabilistic { mig: _, .. } | Policy::ClockDwf { expiration: _, .. } | Policy::Random {
        mig: _, .. } | Policy::File(..) => (), _ => () };
    let _ = |value: PolicyKind| match value { PolicyKind::File => (), _ => () };
    let _ = |value: Format| match value { Format::Gem5 | Format::Drmemtrace | Format::Dramsys | Format::Perf
        | Format::Spc | Format::Alibaba | Format::Blkparse => (), _ => () };
}

#[allow(dead_code)]
#[rustfmt::skip]
fn functions<'a>() {
    typed! {
        Error::Malformed => fn(String) -> Error;
        Error::is_bad_call => fn(&Error) -> bool;
        Build::outcome => fn(&Build<'a>) -> Vec<Section>;
        Section::covers => fn(&Section, &Section) -> bool;
        Chain::new => fn(Family) -> Chain;
        Chain::of => fn(Scheme) -> Result<Chain>;
        Chain::query => fn(&Chain, State) -> Query;
        Expression::from => fn(Formula) -> Expression;
        Query::is_all_set => fn(&Query) -> bool;
        Values::has => fn(&Values, Symbol) -> bool;
        mig_of => fn(&Policy, f64) -> Result<f64>;
        Aim::minimize => fn(Field) -> Aim;
        Aim::maximize => fn(Field) -> Aim;
        Aim::parse => fn(&str, &[Field]) -> Result<Aim>;
        Aim::from => fn(Objective) -> Aim;
        Baseline::Memory => fn(usize) -> Baseline;
        Bound::parse => fn(&str, &[Field]) -> Result<Bound>;
        Bound::field => fn(&Bound) -> Field;
        Bound::holds => fn(&Bound, &Record) -> bool;
        Bound::cautious_value => fn(&Bound, &Record) -> Option<f64>;
        ClosedForm::shape => fn(&ClosedForm) -> Shape;
        ClosedForm::optimum => fn(&ClosedForm) -> Option<f64>;
        Fit::run_each => fn(&Fit, &[Workload], &Space, &Setup) -> Result<ClosedForm>;
        Grid::spaces => fn(Grid) -> Result<Vec<Space>>;
        Over::parse => fn(&str, &[Scheme]) -> Result<Over>;
        Over::field => fn(&Over) -> Field;
        Over::is_size => fn(&Over) -> bool;
        Search::new => fn(Aim) -> Search;
        Search::fields => fn(&Search) -> Vec<Field>;
        Search::check => fn(&Search, &Space, &Setup) -> Result<()>;
        Search::listed => fn(&Search, &Space) -> Space;
        Search::run => fn(&Search, &[Workload], &Space, &Setup, fn()) -> Result<Picks>;
        Space::schemes => fn(&Space) -> Vec<Scheme>;
        Space::set_schemes => fn(&mut Space, &[Scheme]);
        Space::parameter => fn(&Space, &str) -> Result<&'static Parameter>;
        Space::set => fn(&mut Space, &str, Vec<f64>) -> Result<()>;
        Space::values => fn(&Space, Scheme, &Parameter) -> Vec<f64>;
        Space::axes => fn(&Space, Scheme) -> Vec<(&'static Parameter, Vec<f64>)>;
        Space::define => fn(&mut Space, &str) -> Result<Field>;
        Space::own_fields => fn(&Space) -> Vec<Field>;
        Space::field => fn(&Space, &str) -> Result<Field>;
        Space::parameter_fields => fn(&Space) -> Vec<Field>;
        Space::check_field => fn(&Space, Field, bool) -> Result<()>;
        Space::describe_baseline => fn(&Space) -> Result<Option<String>>;
        Space::warnings => fn(&Space, &Workload) -> Vec<String>;
        SweepPlot::of => fn(&[&str], &Space, Option<Field>) -> Result<SweepPlot>;
        SweepPlot::scaled => fn(SweepPlot, fn(Field) -> Field) -> SweepPlot;
        pareto_figure => fn(&str, &[Pick], [Field; 2]) -> Figure;
        parse_values => fn(&Parameter, &str) -> Result<Vec<f64>>;
        Expression::series => fn(&Chain) -> Expression;
        Expression::demoted_series => fn(&Chain) -> Result<Expression>;
        Expression::chances => fn(&Chain) -> Expression;
        Figure::render => fn(&Figure, FigureFormat, &FigureStyle) -> Result<Image>;
        FigureFormat::of => fn(&Path) -> Result<FigureFormat>;
        Image::save => fn(&Image, &'static str) -> Result<()>;
        Layout::choose => fn(&mut Layout, &[String]) -> Result<()>;
        Layout::has_margins => fn(&Layout) -> bool;
        Layout::scaled => fn(&Layout, Field) -> Field;
        Layout::side_by_side => fn(&Layout, &mut dyn Write, &[Record]) -> Result<()>;
        RecordTable::with_layout => fn(&'a mut dyn Write, TableFormat, Layout) -> RecordTable<'a>;
        RecordTable::push_labelled => fn(&mut RecordTable<'a>, &[Record], Labels<'_>) -> Result<()>;
        RecordTable::finish_with_note => fn(RecordTable<'a>) -> Result<Option<String>>;
        Target::is_code => fn(Target) -> bool;
        transitions_of => fn(&mut dyn Write, &Chain, TableFormat) -> Result<()>;
        Field::Metric => fn(Metric) -> Field;
        Field::Parameter => fn(&'static Parameter) -> Field;
        Field::Defined => fn(&'static Definition) -> Field;
        Field::define => fn(&str, &[Field]) -> Result<Field>;
        Field::named => fn(&str, &[Field]) -> Result<Field>;
        Field::per_access => fn(Field) -> Field;
        Field::relative => fn(Field) -> Field;
        Field::name => fn(Field) -> &'static str;
        Field::label => fn(Field) -> &'static str;
        Field::metric => fn(Field) -> Option<Metric>;
        Field::from => fn(Metric) -> Field;
        Field::from => fn(&'static Parameter) -> Field;
        Limit::from => fn(u32) -> Limit;
        Parameter::name => fn(&Parameter) -> &str;
        Parameter::kind => fn(&Parameter) -> ParameterKind;
        Parameter::default => fn(&Parameter) -> Option<f64>;
        Parameter::follows => fn(&Parameter) -> Option<&'static str>;
        Parameter::symbol => fn(&Parameter) -> &str;
        Parameter::label => fn(&Parameter) -> &str;
        Parameter::check => fn(&Parameter, f64) -> Result<()>;
        ParameterKind::is_whole => fn(ParameterKind) -> bool;
        ParameterKind::range => fn(ParameterKind) -> [f64; 2];
        ParameterKind::takes_infinity => fn(ParameterKind) -> bool;
        Policy::File => fn(FilePolicy) -> Policy;
        Policy::scheme => fn(&Policy) -> Scheme;
        Policy::get => fn(&Policy, &str) -> Option<f64>;
        Policy::with => fn(&Policy, &str, f64) -> Result<Policy>;
        PolicyKind::scheme => fn(PolicyKind) -> Option<Scheme>;
        ReadWrite::both => fn(f64) -> ReadWrite<f64>;
        ReadWrite::from => fn([f64; 2]) -> ReadWrite<f64>;
        Record::margin => fn(&Record, Field) -> Option<f64>;
        Record::value => fn(&Record, Field) -> Option<f64>;
        Scheme::load => fn(&'static str) -> Result<Scheme>;
        Scheme::parse => fn(&str, &str) -> Result<Scheme>;
        Scheme::new => fn(&str, Rules) -> Result<Scheme>;
        Scheme::name => fn(Scheme) -> &'static str;
        Scheme::kind => fn(Scheme) -> PolicyKind;
        Scheme::parameters => fn(Scheme) -> &'static [Parameter];
        Scheme::parameter => fn(Scheme, &str) -> Result<&'static Parameter>;
        Scheme::policy => fn(Scheme, &[(&str, f64)]) -> Result<Policy>;
        Size::REST => Size;
        Size::rest => fn(Size) -> Size;
        Size::total => fn(Size) -> Option<Size>;
        Size::from => fn(u64) -> Size;
        Tiers::both => fn(f64) -> Tiers<f64>;
        Workload::simulate_like => fn(&Workload, &Record, &Setup) -> Result<Record>;
        Workload::doubts => fn(&Workload, &[Record], &Setup) -> Vec<String>;
        Workload::broken_laws => fn(&Workload, &Record) -> Vec<&'static str>;
        Profile::miniature_share => fn(&Profile) -> Option<f64>;
        Warmup::from => fn(u64) -> Warmup;
    }
    let _ = |own: &Space| { let _: Option<(Size, Size, Policy)> = Space::memories(own).next(); };
    let _ = |own: &Layout| { let _: Option<Field> = Layout::chosen_fields(own).next(); };
    let _ = |own: &Policy| { let _: Option<(&'static Parameter, f64)> = Policy::settings(own).next(); };
    let _ = || { let _: Option<Scheme> = Scheme::built_in().next(); };
    let _ = |own: &Trace| { let _: Option<(usize, bool)> = Trace::accesses(own).next(); };
}
