//! How a field depends on the devices.

use crate::memory::{Binary, Devices, Field, Metric, Node, Operand, Unary};

/// The keys of a devices file that are latencies.
pub fn keys() -> impl Iterator<Item = &'static str> {
    Devices::keys().filter(|key| key.ends_with("_ns"))
}

/// Devices in which one open latency, or none, dwarfs the others. A field that is linear in them is
/// at any latencies a mean of its values on these, and so is the time above a slowdown's divisor.
/// For `run_slowdown` they show each count alone, but [bound](are_bounds) nothing. There are none for
/// any other field.
pub fn extremes(field: Field, devices: &Devices, is_open: impl Fn(&str) -> bool) -> Vec<Devices> {
    let open: Vec<&str> = keys()
        .filter(|key| is_open(key) && devices.get(key).is_some())
        .collect();
    if open.is_empty() || (degree(field) != Some(1) && !is_slowdown(field)) {
        return Vec::new();
    }
    let with_slow = |slow: Option<&&str>| {
        let mut devices = devices.clone();
        for key in &open {
            let time = if Some(key) == slow { 1e9 } else { 1e-6 };
            devices
                .get_mut(key)
                .into_iter()
                .for_each(|latency| *latency = time);
        }
        devices
    };
    open.iter().map(Some).chain([None]).map(with_slow).collect()
}

/// Whether a field's errors at its [`extremes`] bound those at any latencies. `run_slowdown` takes
/// one latency from another, so its terms can cancel.
pub fn are_bounds(field: Field) -> bool {
    field != Metric::RunSlowdown.into()
}

/// A field's degree as a polynomial in the latencies. It is `None` if the field is no such
/// polynomial, or depends on the devices in another way.
pub fn degree(field: Field) -> Option<u32> {
    field.arithmetic().fold(|node| match node {
        Node::Variable(Operand::Field(field)) if is_slowdown(*field) => None,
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

fn is_slowdown(field: Field) -> bool {
    matches!(field.metric(), Some(Metric::Slowdown | Metric::RunSlowdown))
}

/// Whether it is a latency, or a metric that is made of them.
fn is_time(operand: &Operand) -> bool {
    match operand {
        Operand::Device(key) => keys().any(|other| other == *key),
        Operand::Field(field) => {
            is_slowdown(*field)
                || [Metric::AmatNs, Metric::MemoryNs]
                    .map(Field::from)
                    .contains(field)
        }
        Operand::PageSize | Operand::AccessRate => false,
    }
}
