//! How a field depends on the devices.

use crate::memory::{Binary, Devices, Field, Metric, Node, Operand, Record, Unary};

/// The keys of a devices file that are latencies.
pub fn keys() -> impl Iterator<Item = &'static str> {
    Devices::keys().filter(|key| key.ends_with("_ns"))
}

/// These devices with 1 ns for one latency, if any, and 0 for the others.
pub fn unit(devices: &Devices, one: Option<&str>) -> Devices {
    let mut devices = devices.clone();
    for key in keys() {
        if let Some(latency) = devices.get_mut(key) {
            *latency = f64::from(Some(key) == one);
        }
    }
    devices
}

/// What a latency is multiplied by in a field that is linear in them, or the part that has none.
pub fn load(field: Field, key: Option<&str>, record: &Record) -> f64 {
    let value = |key| {
        let mut record = record.clone();
        record.devices = unit(&record.devices, key);
        record.value(field).unwrap_or(0.0)
    };
    value(key) - key.map_or(0.0, |_| value(None))
}

/// A field's degree as a polynomial in the latencies. It is `None` if the field is no such
/// polynomial, or depends on the devices in another way.
pub fn degree(field: Field) -> Option<u32> {
    field.arithmetic().fold(|node| match node {
        Node::Variable(operand) if is_time(operand) => Some(1),
        Node::Variable(Operand::Device(_)) => None,
        Node::Variable(Operand::Field(field)) => (!is_lifetime(*field)).then_some(0),
        Node::Number(_) | Node::Variable(Operand::PageSize | Operand::AccessRate) => Some(0),
        Node::Unary(Unary::Negate, degree) | Node::Binary(Binary::Divide, degree, 0) => {
            Some(degree)
        }
        Node::Binary(Binary::Add | Binary::Subtract, a, b) => Some(a.max(b)),
        Node::Binary(Binary::Multiply, a, b) => Some(a + b),
        Node::Unary(_, degree) => (degree == 0).then_some(0),
        Node::Binary(_, a, b) => (a + b == 0).then_some(0),
    })
}

/// Whether a field changes with the latencies.
pub fn matter_to(field: Field) -> bool {
    field.arithmetic().variables().any(is_time)
}

pub fn is_lifetime(field: Field) -> bool {
    [Metric::LifetimeAccesses, Metric::LifetimeYears]
        .map(Field::from)
        .contains(&field)
}

/// Whether it is a latency, or a metric that is linear in them.
fn is_time(operand: &Operand) -> bool {
    match operand {
        Operand::Device(key) => keys().any(|other| other == *key),
        Operand::Field(field) => [Metric::AmatNs, Metric::MemoryNs]
            .map(Field::from)
            .contains(field),
        Operand::PageSize | Operand::AccessRate => false,
    }
}
