//! `tierform profile`

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use serde_json::json;
use tierform::Result;
use tierform::export::{Figure, significant};
use tierform::output::Output;
use tierform::profile::Profile;
use tierform::trace::{Format, Input, TraceReader};

use crate::cli::flags::{PlotFlags, TraceFlags, count, report};
use crate::cli::terminal::{say, while_busy};

const EXAMPLE: &str = "Examples:\n  tierform profile app.trace.gz -o app.profile\n  tierform profile app.trace --head 10";

#[derive(Args)]
#[command(after_help = EXAMPLE)]
pub struct Arguments {
    /// A trace, several to read as one, a saved profile, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// Save the profile
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
    /// Print the pairs as CSV, r,u,count, with first touches as inf,inf
    #[arg(long, conflicts_with = "json")]
    pairs: bool,
    /// Print the first N accesses as they are decoded, in the plain format, and stop
    #[arg(long, value_name = "N", value_parser = count)]
    #[arg(conflicts_with_all = ["json", "pairs", "output", "plot"])]
    head: Option<u64>,
    #[command(flatten)]
    plot: PlotFlags,
    #[command(flatten)]
    trace: TraceFlags,
}

impl Arguments {
    pub fn run(self, out: &mut dyn Write) -> Result<()> {
        let output = self.output.as_deref().map(Output::profile);
        self.plot.guard(&self.inputs, output)?;
        let (inputs, mut options) = (TraceFlags::inputs(&self.inputs)?, self.trace.options());
        if let Some(head) = self.head {
            options.limit = Some(head.max(1).min(options.limit.unwrap_or(head.max(1))));
            options.warmup = None;
            return print_head(TraceReader::open(inputs, &options)?, head, out);
        }
        let name = &Input::joint_name(&inputs);
        let profile = &while_busy("profiling".into(), || Profile::read(inputs, &options))?;
        report(name, profile);
        if let Some(path) = &self.output {
            profile.save(path)?;
        }
        self.plot
            .save(|| Ok(Figure::miss_ratio_curve(name, profile)))?;
        if self.pairs {
            print_pairs(profile, out)
        } else {
            print_summary(profile, self.json, out)
        }
    }
}

fn print_head(mut reader: TraceReader, head: u64, out: &mut dyn Write) -> Result<()> {
    for access in reader.by_ref().take(head.try_into().unwrap_or(usize::MAX)) {
        let access = access?;
        write!(
            out,
            "{:#x} {}",
            access.address,
            if access.is_write { 'W' } else { 'R' }
        )?;
        match access.device {
            0 => writeln!(out)?,
            device => writeln!(out, " # device {device}")?,
        }
    }
    let reading = reader.reading();
    reading
        .format
        .inspect(|format| say("read", &format_args!("{}: {format}", reader.name())));
    reading.notes.iter().for_each(|note| say("note", note));
    Ok(())
}

fn print_pairs(profile: &Profile, out: &mut dyn Write) -> Result<()> {
    writeln!(out, "r,u,count")?;
    for pair in profile.pairs() {
        writeln!(out, "{},{},{}", pair.r, pair.u, pair.count)?;
    }
    Ok(writeln!(out, "inf,inf,{}", profile.first_touches())?)
}

fn print_summary(profile: &Profile, as_json: bool, out: &mut dyn Write) -> Result<()> {
    let reading = profile.reading();
    let summary = json!({
        "format": reading.format.map(Format::name),
        "page_size": reading.page_size.bytes(),
        "cache": reading.cache.map(|cache| cache.to_string()),
        "limit": reading.limit,
        "warmup": reading.warmup,
        "records": reading.records,
        "skipped": reading.skipped,
        "bad_lines": reading.bad_lines,
        "accesses": profile.accesses(),
        "writes": profile.writes(),
        "write_share": profile.write_share(),
        "pages": profile.pages(),
        "footprint_mib": profile.pages() as f64 * reading.page_size.bytes() as f64 / f64::from(1 << 20),
        "first_touches": profile.first_touches(),
        "max_hit_ratio": profile.max_hit_ratio(),
        "miniature_share": profile.miniature_share(),
    });
    if as_json {
        return Ok(writeln!(out, "{summary:#}")?);
    }
    for (name, value) in summary
        .as_object()
        .into_iter()
        .flatten()
        .filter(|field| !field.1.is_null())
    {
        let text = match (value.as_str(), value.as_f64()) {
            (Some(text), _) => text.to_owned(),
            (_, Some(number)) if value.is_f64() => significant(number, 5),
            _ => value.to_string(),
        };
        writeln!(out, "{name:<17}{text}")?;
    }
    Ok(())
}
