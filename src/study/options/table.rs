//! How to show records.

use crate::base::number;
use crate::base::option::Opt;
use crate::explore::{Baseline, Space};
use crate::export::{Layout, TableFormat};
use crate::memory::Field;
use crate::study::declare::options;
use crate::study::run::Study;
use crate::study::value::{FromValue, Value};
use crate::{Error, Result};

options! {
    /// The format in which an answer writes its table. The default is text for people.
    pub struct TableOptions {
        /// Print flat records as JSON; --csv prints them as CSV
        #[option(common)]
        json: bool,
        /// Print the same fields as CSV
        #[option(excludes = "json")]
        csv: bool,
        /// Print a table for a paper; it needs the booktabs package
        #[option(excludes = "json csv")]
        latex: bool,
    }
}

impl TableOptions {
    pub(in crate::study) fn format(&self) -> TableFormat {
        match self {
            Self { json: true, .. } => TableFormat::Json,
            Self { csv: true, .. } => TableFormat::Csv,
            Self { latex: true, .. } => TableFormat::Latex,
            _ => TableFormat::Text,
        }
    }
}

options! {
    /// How to show records.
    pub struct RecordOptions {
        /// Output
        table: TableOptions,
        /// The table's fields, in order. --json and --csv have every field
        #[option(value = "A,B")]
        columns: Vec<String>,
        /// Divide the counts by the accesses
        per_access: bool,
        /// Divide the results by those of all-dram or all-nvm of the same total size, or of a
        /// configuration by its number from 1
        #[option(value = "BASELINE")]
        relative_to: Option<Baseline>,
        /// With --latex: the caption [default: what the rows share]
        #[option(value = "TEXT", needs = "latex")]
        caption: Option<String>,
        /// With --latex: the table's label [default: tab:results]
        #[option(value = "NAME", needs = "latex")]
        label: Option<String>,
    }
}

impl FromValue for Baseline {
    fn read(value: &Value) -> Result<Self> {
        let text = value.text()?.to_lowercase();
        match (text.as_str(), number::count(&text)) {
            ("all-dram" | "dram", _) => Ok(Self::AllDram),
            ("all-nvm" | "nvm", _) => Ok(Self::AllNvm),
            ("first", _) => Ok(Self::Memory(0)),
            (_, Some(number @ 1..)) => Ok(Self::Memory(number as usize - 1)),
            _ => Err(Error::malformed(
                "give all-dram, all-nvm, or a configuration's number from 1",
            )),
        }
    }
}

impl RecordOptions {
    /// Whether the output is for a program, which gets every field.
    pub(in crate::study) fn is_for_programs(&self) -> bool {
        self.table.json || self.table.csv
    }

    /// Gives the space its baseline. `shown` are fields to show beside the usual ones.
    pub(in crate::study) fn layout(
        &self,
        study: &Study,
        space: &mut Space,
        shown: &[Field],
    ) -> Result<Layout> {
        space.relative_to = self.relative_to;
        let (mut layout, parameters) = (Layout::default(), space.parameter_fields());
        layout.own = space.own_fields();
        layout.shown = [&parameters, shown].concat();
        layout.device_keys = space.device_axes.iter().map(|axis| axis.0).collect();
        layout.per_access = self.per_access;
        layout.relative_to = space.describe_baseline()?;
        layout.caption.clone_from(&self.caption);
        layout.label.clone_from(&self.label);
        layout.choose(&self.columns)?;
        // A parameter that some policies lack is a gap in a table, and no fault.
        let chosen = layout
            .chosen_fields()
            .filter(|field| !parameters.contains(field));
        // A profile may bring an access rate, so that is checked once the inputs are read.
        for field in chosen.chain(shown.iter().copied()) {
            space.check_field(field, true)?;
        }
        if !self.columns.is_empty() && self.is_for_programs() {
            let [columns, csv, json] = ["columns", "csv", "json"].map(Opt);
            study.note(format_args!(
                "{columns} shapes tables for people; {csv} and {json} keep every field"
            ));
        }
        Ok(layout)
    }
}
