//! How to read the inputs.

use crate::memory::PageSize;
use crate::study::declare::options;
use crate::study::run::Study;
use crate::study::value::read_from_text;
use crate::trace::{CacheSpec, Format, Radix, SampleRate, Separator, TraceOptions, Unit, Warmup};

read_from_text!(
    CacheSpec, Format, PageSize, Radix, SampleRate, Separator, Unit, Warmup
);

options! {
    /// How to read a trace.
    pub struct ReadOptions {
        /// plain, ramulator, ramulator2, dramsim, nvmain, usimm, lackey, pin, dinero, champsim,
        /// cloudsuite, gem5, drmemtrace, dramsys, perf, msr, disksim, spc, alibaba, blkparse or csv
        /// [default: detected]
        format: Option<Format>,
        /// The page size, a power of two [default: 4KiB]
        #[option(value = "SIZE")]
        page_size: Option<PageSize>,
        /// Put a write-back cache before memory, for a trace taken at the CPU: 2MiB, or 2MiB,16 for
        /// 16 ways rather than 8
        #[option(value = "SIZE[,WAYS]")]
        cache: Option<CacheSpec>,
        /// Early accesses that fill the memory uncounted: 100000, or 10%
        #[option(value = "COUNT|SHARE")]
        warmup: Option<Warmup>,
        /// Stop once this many accesses have reached memory, the warm-up included
        #[option(value = "COUNT")]
        limit: Option<u64>,
        /// Profile only this share of the pages, as in 1/16, and scale the results to the whole trace
        #[option(value = "RATE")]
        sample: Option<SampleRate>,
        /// Count Lackey's or DynamoRIO's instruction fetches as reads
        fetches: bool,
        /// Leave out Dinero's or gem5's instruction fetches
        #[option(excludes = "fetches")]
        no_fetches: bool,
        /// Skip and count malformed lines
        skip_bad_lines: bool,
        /// Refuse a trace with more pages than this [default: 268435456]
        #[option(value = "COUNT")]
        max_pages: Option<u64>,
        /// The most records in the miniature, the sample that calibrated runs [default: 262144, or
        /// as many as keep about 1,000 pages]
        #[option(value = "RECORDS")]
        miniature: Option<u64>,
        /// Reading a table (a column is a header name, a number from 1, or none)
        table: ColumnOptions,
    }
}

options! {
    /// How to read a trace that is a table.
    pub struct ColumnOptions {
        /// The addresses
        #[option(value = "COLUMN")]
        address_column: Option<String>,
        /// The marks that tell reads from writes
        #[option(value = "COLUMN")]
        op_column: Option<String>,
        /// The sizes of the accesses
        #[option(value = "COLUMN")]
        size_column: Option<String>,
        /// A device or process with an address space of its own; several, as host,disk, name one
        #[option(value = "COLUMN")]
        device_column: Option<String>,
        /// hex or decimal [default: hex if an early address has 0x or a letter]
        radix: Option<Radix>,
        /// The marks that mean a write; any other is then a read
        #[option(value = "MARKS")]
        write_marks: Vec<String>,
        /// What an address counts: byte, sector or page [default: byte]
        #[option(value = "UNIT")]
        address_unit: Option<Unit>,
        /// What a size counts: byte, sector or page [default: byte]
        #[option(value = "UNIT")]
        size_unit: Option<Unit>,
        /// Between cells: tab, blank, or a mark such as ';' [default: detected]
        #[option(value = "MARK")]
        separator: Option<Separator>,
    }
}

impl ReadOptions {
    pub(in crate::study) fn trace_options(&self, study: &Study) -> TraceOptions {
        let mut options = TraceOptions {
            format: self.format,
            page_size: self.page_size,
            cache: self.cache,
            warmup: self.warmup,
            limit: self.limit,
            sample: self.sample,
            pairs_for_markov_only: true,
            fetches: (self.fetches || self.no_fetches).then_some(self.fetches),
            skip_bad_lines: self.skip_bad_lines,
            max_pages: self.max_pages,
            miniature: self.miniature,
            cancel: study.cancel.clone(),
            ..TraceOptions::default()
        };
        let (columns, table) = (&mut options.columns, self.table.clone());
        columns.address = table.address_column;
        columns.op = table.op_column;
        columns.size = table.size_column;
        columns.device = table.device_column;
        columns.radix = table.radix;
        columns.write_marks = table.write_marks;
        columns.address_unit = table.address_unit;
        columns.size_unit = table.size_unit;
        columns.separator = table.separator;
        options
    }
}
