//! How to print records.

use std::io::Write;

use clap::Args;
use tierform::Result;
use tierform::explore::{Baseline, Space};
use tierform::export::{Layout, RecordTable, TableFormat};
use tierform::memory::Field;
use tierform::model::{Setup, Workload};

use super::{bad_call, count};
use crate::cli::terminal::say;

#[derive(Args)]
#[group(multiple = false)]
#[command(next_help_heading = "Output")]
pub struct TableFlags {
    /// Print an array of flat records
    #[arg(long)]
    json: bool,
    /// Print the same fields as CSV
    #[arg(long)]
    csv: bool,
    /// Print a table for a paper, with a caption; it needs the booktabs package
    #[arg(long)]
    latex: bool,
}

impl TableFlags {
    pub fn format(&self) -> TableFormat {
        match self {
            Self { json: true, .. } => TableFormat::Json,
            Self { csv: true, .. } => TableFormat::Csv,
            Self { latex: true, .. } => TableFormat::Latex,
            _ => TableFormat::Text,
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct RecordFlags {
    #[command(flatten)]
    table: TableFlags,
    /// The fields of the table, in order. --json and --csv always have every field
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    columns: Vec<String>,
    /// Divide the counts by the accesses
    #[arg(long)]
    per_access: bool,
    /// Divide the results by a baseline's: all-dram or all-nvm of the same total size, or a
    /// configuration by its number from 1
    #[arg(long, value_name = "BASELINE", value_parser = baseline)]
    relative_to: Option<Baseline>,
    /// With --latex: the caption, as plain text [default: what the rows share]
    #[arg(long, value_name = "TEXT", requires = "latex")]
    caption: Option<String>,
    /// With --latex: the label to refer to the table by [default: tab:results]
    #[arg(long, value_name = "NAME", requires = "latex")]
    label: Option<String>,
}

fn baseline(text: &str) -> Result<Baseline> {
    match (text.to_lowercase().as_str(), count(text)) {
        ("all-dram" | "dram", _) => Ok(Baseline::AllDram),
        ("all-nvm" | "nvm", _) => Ok(Baseline::AllNvm),
        ("first", _) => Ok(Baseline::Memory(0)),
        (_, Ok(number @ 1..)) => Ok(Baseline::Memory(number as usize - 1)),
        _ => bad_call("give all-dram, all-nvm, or a configuration's number from 1"),
    }
}

impl RecordFlags {
    pub fn format(&self) -> TableFormat {
        self.table.format()
    }

    pub fn has_columns(&self) -> bool {
        !self.columns.is_empty()
    }

    /// The space, with the baseline that its records are to have.
    pub fn with_baseline(&self, mut space: Space) -> Space {
        space.relative_to = self.relative_to;
        space
    }

    /// `shown` are fields to show beside the usual ones.
    pub fn layout(&self, space: &Space, setup: &Setup, shown: &[Field]) -> Result<Layout> {
        let mut layout = Layout::default();
        layout.own = space.own_fields();
        layout.shown = [&space.parameter_fields(), shown].concat();
        layout.per_access = self.per_access;
        layout.relative_to = space.describe_baseline()?;
        layout.caption.clone_from(&self.caption);
        layout.label.clone_from(&self.label);
        layout.choose(&self.columns)?;
        // A parameter that some policies lack is a gap in a table, and no fault.
        let parameters = space.parameter_fields();
        let chosen = layout
            .chosen_fields()
            .filter(|field| !parameters.contains(field));
        for field in chosen.chain(shown.iter().copied()) {
            space.check_field(field, setup.access_rate.is_some())?;
        }
        if self.has_columns() && matches!(self.format(), TableFormat::Csv | TableFormat::Json) {
            say(
                "note",
                &"--columns shapes tables for people; --csv and --json keep every field",
            );
        }
        Ok(layout)
    }

    pub fn table<'a>(
        &self,
        out: &'a mut dyn Write,
        mut layout: Layout,
        workloads: &[Workload],
    ) -> RecordTable<'a> {
        if let [only] = workloads {
            layout.trace = Some(only.name().to_owned());
        }
        RecordTable::with_layout(out, self.format(), layout)
    }

    pub fn finish(table: RecordTable<'_>) -> Result<()> {
        if let Some(note) = table.finish_with_note()? {
            say("note", &format_args!("{note}: see --columns"));
        }
        Ok(())
    }
}
