//! Bytes to accesses.
//!
//! An [`Input`] is decompressed, its [`Format`] is detected, its records are split at page
//! boundaries or passed through a [`CacheSpec`], and a [`TraceReader`] yields the accesses.
//! On the way a file is cut into segments of whole records, which are decoded on any thread and
//! joined in order.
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

mod access;
mod archive;
mod cache;
mod counts;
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
mod sampling;
mod segments;
mod sink;
mod source;
mod syntax;
mod text;
mod unpack;

pub use access::Access;
pub(crate) use cache::Cache;
pub use cache::CacheSpec;
pub(crate) use dense::Touch;
pub use dense::Trace;
pub use format::Format;
pub use input::Input;
pub use options::{Columns, Radix, TraceOptions, Unit, Warmup};
pub use reader::TraceReader;
pub use reading::Reading;
pub(crate) use sampling::Sieve;
pub use sampling::{SampleRate, Sampling};
pub use text::Separator;
