//! How to print records.

use clap::Args;
use tierform::export::TableFormat;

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
    /// Print a booktabs table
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
