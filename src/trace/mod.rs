//! Bytes to accesses.
//!
//! An [`Input`] is decompressed, its [`Format`] is detected, its records are split at page
//! boundaries or passed through a [`CacheSpec`], and a [`TraceReader`] yields the accesses.
//! On the way a file is cut into chunks of whole records, which are decoded on any thread and joined
//! in order.
//!
//! ```
//! use tierform::trace::{Input, TraceOptions, TraceReader};
//!
//! let input = Input::stream("two lines", &b"LD 0x2f4c0\nST 4096\n"[..]);
//! let accesses = TraceReader::open(vec![input], &TraceOptions::default())?
//!     .collect::<Result<Vec<_>, _>>()?;
//! assert_eq!((accesses[1].address, accesses[1].is_write), (4096, true));
//! # Ok::<(), tierform::Error>(())
//! ```

mod archive;
mod cache;
mod chunks;
pub(crate) mod dense;
mod detect;
mod foreign;
mod format;
mod formats;
mod input;
mod joiner;
mod options;
mod reader;
mod reading;
mod record;
mod sink;
mod source;
mod text;
mod unpack;

pub use cache::CacheSpec;
pub(crate) use dense::Touch;
pub use dense::Trace;
pub use format::Format;
pub use input::Input;
pub use options::{Columns, Radix, TraceOptions, Unit, Warmup};
pub use reader::TraceReader;
pub use reading::Reading;
pub use text::Separator;

/// One access that reaches memory. It lies within one page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Access {
    /// The first byte touched.
    pub address: u64,
    /// Which device's address space, numbered in order of appearance. 0 in memory traces.
    pub device: u32,
    /// Whether it writes.
    pub is_write: bool,
}
