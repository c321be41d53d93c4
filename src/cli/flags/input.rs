//! How to read the inputs.

use std::path::{Path, PathBuf};

use clap::Args;
use rayon::prelude::*;
use tierform::Result;
use tierform::memory::{Model, PageSize, PolicyKind};
use tierform::model::Workload;
use tierform::profile::Profile;
use tierform::trace::{CacheSpec, Format, Input, Radix, Separator, TraceOptions, Unit, Warmup};

use super::{bad_call, count};
use crate::cli::terminal::{say, while_busy};

#[derive(Args)]
#[command(next_help_heading = "Reading the trace")]
pub struct TraceFlags {
    /// plain, ramulator, ramulator2, dramsim, nvmain, usimm, lackey, pin, dinero, champsim,
    /// cloudsuite, gem5, drmemtrace, dramsys, perf, msr, disksim, spc, alibaba, blkparse or csv [default: detected]
    #[arg(long)]
    format: Option<Format>,
    /// The page size, a power of two [default: 4KiB]
    #[arg(long, value_name = "SIZE")]
    page_size: Option<PageSize>,
    /// Put a write-back cache before memory, for a trace taken at the CPU: 2MiB, or 2MiB,16 for
    /// 16 ways rather than 8
    #[arg(long, value_name = "SIZE[,WAYS]")]
    cache: Option<CacheSpec>,
    /// Let early accesses fill the memory without being counted: 100000, or 10% of the trace
    #[arg(long, value_name = "COUNT|SHARE")]
    warmup: Option<Warmup>,
    /// Stop once this many accesses have reached memory, the warm-up included
    #[arg(long, value_name = "COUNT", value_parser = count)]
    limit: Option<u64>,
    /// Count Lackey's or DynamoRIO's instruction fetches as reads
    #[arg(long)]
    fetches: bool,
    /// Leave out Dinero's or gem5's instruction fetches
    #[arg(long, conflicts_with = "fetches")]
    no_fetches: bool,
    /// Skip and count malformed lines
    #[arg(long)]
    skip_bad_lines: bool,
    /// Refuse a trace with more distinct pages than this [default: 268435456]
    #[arg(long, value_name = "COUNT", value_parser = count)]
    max_pages: Option<u64>,
    /// The most records to keep in the miniature, the sample of the trace that `calibrated` runs
    #[arg(long, value_name = "RECORDS", value_parser = count)]
    miniature: Option<u64>,
    #[command(flatten)]
    table: ColumnFlags,
}

#[derive(Args)]
#[command(
    next_help_heading = "Reading a table (a column is a header name, a number from 1, or none)"
)]
struct ColumnFlags {
    /// The addresses
    #[arg(long, value_name = "COLUMN")]
    address_column: Option<String>,
    /// The marks that tell reads from writes
    #[arg(long, value_name = "COLUMN")]
    op_column: Option<String>,
    /// The sizes of the accesses
    #[arg(long, value_name = "COLUMN")]
    size_column: Option<String>,
    /// A device or process, each with an address space of its own; several, as host,disk, name one
    #[arg(long, value_name = "COLUMN")]
    device_column: Option<String>,
    /// hex or decimal [default: hex if an early address has 0x or a letter]
    #[arg(long)]
    radix: Option<Radix>,
    /// The marks that mean a write; any other is then a read
    #[arg(long, value_name = "MARKS", value_delimiter = ',')]
    write_marks: Vec<String>,
    /// What an address counts: byte, sector or page [default: byte]
    #[arg(long, value_name = "UNIT")]
    address_unit: Option<Unit>,
    /// What a size counts: byte, sector or page [default: byte]
    #[arg(long, value_name = "UNIT")]
    size_unit: Option<Unit>,
    /// What separates the cells: tab, blank, or a mark such as ';' [default: detected]
    #[arg(long, value_name = "MARK")]
    separator: Option<Separator>,
}

impl TraceFlags {
    pub fn options(&self) -> TraceOptions {
        let mut options = TraceOptions::default();
        options.format = self.format;
        options.page_size = self.page_size;
        options.cache = self.cache;
        options.warmup = self.warmup;
        options.limit = self.limit;
        options.pairs_for_markov_only = true;
        options.fetches = (self.fetches || self.no_fetches).then_some(self.fetches);
        options.skip_bad_lines = self.skip_bad_lines;
        options.max_pages = self.max_pages;
        options.miniature = self.miniature;
        let (columns, table) = (&mut options.columns, &self.table);
        columns.address.clone_from(&table.address_column);
        columns.op.clone_from(&table.op_column);
        columns.size.clone_from(&table.size_column);
        columns.device.clone_from(&table.device_column);
        columns.radix = table.radix;
        columns.write_marks.clone_from(&table.write_marks);
        columns.address_unit = table.address_unit;
        columns.size_unit = table.size_unit;
        columns.separator = table.separator;
        options
    }

    pub fn inputs(paths: &[PathBuf]) -> Result<Vec<Input>> {
        if paths.iter().filter(|path| *path == Path::new("-")).count() > 1 {
            return bad_call("standard input can be read only once; give `-` once");
        }
        paths.iter().map(Input::open).collect()
    }

    /// Reads the inputs as one workload, and says on standard error how they were read.
    pub fn read(
        &self,
        inputs: Vec<Input>,
        models: &[Model],
        policies: &[PolicyKind],
    ) -> Result<Workload> {
        let what = format!("reading {}", inputs.first().map_or("", Input::name));
        let workload = while_busy(what, || {
            Workload::read(inputs, &self.options(), models, policies)
        })?;
        announce(&workload);
        Ok(workload)
    }

    /// Reads each input as a workload of its own, as many at once as there are threads. They come
    /// back, and are spoken of, in the order given.
    pub fn read_suite(
        &self,
        inputs: Vec<Input>,
        models: &[Model],
        policies: &[PolicyKind],
    ) -> impl Iterator<Item = Result<Workload>> {
        let (options, mut inputs) = (self.options(), inputs.into_iter());
        let next_group = move || {
            let group: Vec<Input> = inputs.by_ref().take(rayon::current_num_threads()).collect();
            let what = format!("reading {}", group.first()?.name());
            let read = |input| Workload::read(vec![input], &options, models, policies);
            let read_all = || group.into_par_iter().map(read).collect::<Vec<_>>();
            Some(while_busy(what, read_all))
        };
        let workloads = std::iter::from_fn(next_group).flatten();
        workloads.map(|workload| workload.inspect(announce))
    }
}

/// Says how a workload was read.
fn announce(workload: &Workload) {
    let (name, profile) = (workload.name(), workload.profile());
    let summary = format!(
        "{name}: {}, {} accesses, {:.1}% writes, {} pages of {}",
        profile.reading().format.map_or("no format", Format::name),
        profile.accesses(),
        100.0 * profile.write_share(),
        profile.pages(),
        profile.reading().page_size
    );
    say("read", &summary);
    report(name, profile);
}

/// Passes on the reader's notes and the profile's warnings.
pub fn report(name: &str, profile: &Profile) {
    profile
        .reading()
        .notes
        .iter()
        .for_each(|note| say("note", note));
    profile
        .warnings()
        .iter()
        .for_each(|warning| say("warning", &format_args!("{name}: {warning}")));
}
