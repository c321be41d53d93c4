//! Formulas in other languages, a file each; tables; and plots.
//!
//! ```
//! use tierform::chain::{Family, Query, State, Unique};
//! use tierform::export::{Expression, Form, Style};
//!
//! let mut query = Query::new(State::parse(Family::Single, "2,2", None, None)?);
//! query.unique = Unique::Symbol;
//! let mut style = Style::default();
//! style.form = Some(Form::Factored);
//! let rendered = Expression::from(tierform::bank::formula(&query, None)?).render(&style)?;
//! assert_eq!(rendered.text, "unique*eviction*(unique - unique*eviction + 1)\n");
//! # Ok::<(), tierform::Error>(())
//! ```

mod derivation;
mod expression;
mod forms;
mod language;
pub(crate) mod plot;
mod polynomial;
mod records;
mod series;
mod style;
pub(crate) mod system;
mod table;
mod tokens;
mod transitions;

pub use crate::base::digits::significant;
pub use expression::{Expression, Rendered};
pub(crate) use plot::{Axis, Chart, Mark, Panel, Series, short_names};
pub use plot::{AxisStyle, Figure, FigureFormat, FigureSize, FigureStyle, Image};
pub(crate) use records::plus_minus;
pub use records::{Labels, Layout, RecordTable};
pub use style::{Form, Style, Target};
pub(crate) use system::{ConstantRow, Constants, Equation, Math, Name, System};
pub use table::{Cell, Table, TableFormat};
pub(crate) use table::{PaperColumn, PaperTable, Rounding};
#[doc(hidden)]
pub use transitions::transitions_of;
pub(crate) use transitions::write_transitions;

#[doc(hidden)]
pub use crate::compat::{side_by_side, transitions};
