//! What a field is measured in, so that a bound on it can have a unit.

use super::{Binary, Field, Metric, Node, Operand, PageSize, Role, Unary};

/// A factor up to this, as in `0.25*nvm_pages`, is a weight and keeps the unit. A larger one, such
/// as 512 or 1,000, converts to some unit that only its author knows.
const LARGEST_WEIGHT: f64 = 500.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unit {
    Pages,
    Lines,
    Bytes,
    Nanoseconds,
    Years,
    /// A part of an expression that is a constant or a share, with its size.
    Factor(f64),
    PageSize,
    Other,
}

impl Unit {
    /// The bytes in one, if it is an amount of memory.
    pub fn bytes(self, page_size: PageSize) -> Option<f64> {
        match self {
            Self::Pages => Some(page_size.bytes() as f64),
            Self::Lines => Some(PageSize::LINE_BYTES as f64),
            Self::Bytes => Some(1.0),
            _ => None,
        }
    }

    fn by_name(name: &str) -> Option<Self> {
        match name.rsplit_once('_')?.1 {
            "pages" => Some(Self::Pages),
            "bytes" => Some(Self::Bytes),
            "ns" => Some(Self::Nanoseconds),
            "years" => Some(Self::Years),
            _ => None,
        }
    }

    fn of(operand: Operand) -> Self {
        match operand {
            Operand::PageSize => Self::PageSize,
            Operand::Field(Field::Metric(Metric::NvmTotalWrites)) => Self::Lines,
            Operand::Field(Field::Metric(
                Metric::Promotions | Metric::Demotions | Metric::NvmFills,
            )) => Self::Pages,
            Operand::Field(Field::Metric(Metric::HitRatio | Metric::DramShare)) => {
                Self::Factor(1.0)
            }
            Operand::Field(field) if field.role() == Role::Parameter => Self::Factor(1.0),
            Operand::Field(field) => Self::by_name(field.name()).unwrap_or(Self::Other),
            Operand::Device(key) => Self::by_name(key).unwrap_or(Self::Other),
            Operand::AccessRate => Self::Other,
        }
    }

    fn combined(self, operation: Binary, other: Self) -> Self {
        use Binary::{Divide, Multiply, Power};
        let is_weight =
            |factor: f64| (1.0 / LARGEST_WEIGHT..LARGEST_WEIGHT).contains(&factor.abs());
        match (self, operation, other) {
            (Self::Factor(x), _, Self::Factor(y)) => Self::Factor(operation.apply(x, y)),
            (Self::Factor(_) | Self::PageSize, Multiply, Self::Pages | Self::Lines)
            | (Self::Factor(_), Multiply, _) => other.combined(Multiply, self),
            (Self::Pages, Multiply, Self::PageSize)
            | (Self::Lines, Multiply, Self::Factor(64.0)) => Self::Bytes,
            (Self::Bytes, Divide, Self::PageSize) => Self::Pages,
            (_, Multiply | Divide, Self::Factor(factor)) if is_weight(factor) => self,
            (_, Multiply | Divide | Power, _) => Self::Other,
            (unit, _, Self::Factor(_)) | (Self::Factor(_), _, unit) => unit,
            _ if self == other => self,
            _ => Self::Other,
        }
    }
}

impl Field {
    /// What the end of its name says, or else what follows from its expression.
    pub(crate) fn unit(self) -> Unit {
        let derived = self.arithmetic().fold(|node| match node {
            Node::Number(value) => Some(Unit::Factor(value)),
            Node::Variable(&operand) => Some(Unit::of(operand)),
            Node::Unary(Unary::Negate | Unary::Abs, unit) => Some(unit),
            Node::Unary(..) => Some(Unit::Other),
            Node::Binary(operation, left, right) => Some(left.combined(operation, right)),
        });
        let unit = Unit::by_name(self.name()).or(derived);
        unit.filter(|_| !self.is_relative()).unwrap_or(Unit::Other)
    }
}
