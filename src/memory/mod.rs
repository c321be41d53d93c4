//! The vocabulary: sizes, policies, devices and the result record.

mod arithmetic;
mod configuration;
mod devices;
mod field;
mod margin;
mod metric;
mod pairs;
mod policy;
mod record;
mod size;
mod toml_file;
mod unit;

pub(crate) use arithmetic::{Arithmetic, Binary, Node, Unary};
pub use configuration::Memory;
pub use devices::Devices;
pub use field::{Definition, Field};
pub(crate) use field::{Operand, split_unit};
pub use metric::Metric;
pub(crate) use metric::{Better, Role, SECONDS_PER_YEAR};
pub use pairs::{ReadWrite, Tiers};
pub(crate) use policy::Mechanism;
pub use policy::{
    Counting, Epoch, FilePolicy, History, Landing, Limit, Parameter, ParameterKind, Policy,
    PolicyKind, Rules, Scheme, Victim,
};
pub(crate) use record::{Counts, Spread, relative_error};
pub use record::{Coverage, Model, Record};
pub use size::{PageSize, Size};
pub(crate) use size::{Share, show_bytes};
pub(crate) use toml_file::TomlFile;
pub(crate) use unit::Unit;
