//! Groups of options that several requests share.

mod choice;
mod export;
mod memory;
mod parameters;
mod plot;
mod read;
mod setup;
mod table;

pub use choice::Choice;
pub use export::{ExportOptions, Renaming};
pub use memory::MemoryOptions;
pub use parameters::Parameters;
pub use plot::{LogAxis, PlotOptions};
pub use read::{ColumnOptions, ReadOptions};
pub use setup::SetupOptions;
pub use table::{RecordOptions, TableOptions};
