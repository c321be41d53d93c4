//! What a sweep can vary, and how a figure speaks of each of its values.

use foldhash::HashMap;

use crate::explore::{Point, Space};
use crate::export::plot::{Axis, short_names};
use crate::export::significant;
use crate::memory::{
    Devices, Field, Model, Parameter, PolicyKind, Record, Scheme, Size, split_unit,
};

#[derive(Clone, Copy, PartialEq)]
pub enum Varied {
    Trace,
    Policy,
    Dram,
    Nvm,
    Parameter(Field),
    DeviceKey(&'static str),
    /// The named devices, each of which has so many variants.
    Devices(usize),
    Model,
}

pub struct Dimension {
    pub varied: Varied,
    /// The policies that have it.
    pub schemes: Vec<Scheme>,
    /// Each value as a legend or a title words it, in the order of the axis.
    pub phrases: Vec<String>,
    pub axis: Axis,
    /// The same with a place for each value, for a heat map or for bars.
    pub listing: Axis,
    /// Where each value stands on `axis`.
    pub places: Vec<f64>,
    /// Each value's number, by how it prints.
    numbers: HashMap<String, usize>,
}

/// One value of a dimension.
struct Value {
    /// How it prints.
    key: String,
    /// `None` if it has no place on a scale.
    number: Option<f64>,
    /// Its name on an axis.
    tick: String,
    phrase: String,
}

impl Value {
    fn number(number: f64, phrase: String) -> Self {
        Self {
            key: number.to_string(),
            number: Some(number),
            tick: number_name(number),
            phrase,
        }
    }
}

fn number_name(value: f64) -> String {
    match value {
        f64::INFINITY => "∞".to_owned(),
        _ if value.fract() == 0.0 && value.abs() < 1e15 => value.to_string(),
        _ => significant(value, 4),
    }
}

/// Such as `threshold 4`.
pub fn setting(field: Field, value: f64) -> String {
    format!("{} {}", field.label_parts().0, number_name(value))
}

/// A size as it prints: 64 and `MiB`, 10 and `%`, or 512 and nothing.
fn number_and_unit(size: Size) -> (f64, String) {
    let text = size.total().unwrap_or(size).to_string();
    let digits = text.trim_end_matches(|c: char| !c.is_ascii_digit());
    (digits.parse().unwrap_or(0.0), text[digits.len()..].into())
}

fn size_name(size: Size) -> String {
    match number_and_unit(size) {
        (0.0, _) => "0".to_owned(),
        (number, unit) => match unit.as_str() {
            "" if number == 1.0 => "1 page".to_owned(),
            "" => format!("{number} pages"),
            "%" => format!("{number}%"),
            unit => format!("{number} {unit}"),
        },
    }
}

pub fn size_phrase(memory: &str, size: Size) -> String {
    match size.total() {
        Some(_) if size == Size::REST => format!("the rest in {memory}"),
        Some(total) => format!("{} in all", size_name(total)),
        None if size.amount() == 0 => format!("no {memory}"),
        None => format!("{memory} {}", size_name(size)),
    }
}

/// The label of an axis of sizes, and its values. They keep the unit that they were given in.
fn sizes(memory: &str, sizes: &[Size]) -> (String, Vec<Value>) {
    let mut real: Vec<Size> = sizes.iter().copied().filter(|s| s.amount() > 0).collect();
    real.sort_by_key(|size| size.amount());
    real.dedup();
    let least = real.first().copied().unwrap_or(1.into());
    let has_scale = real.iter().all(|s| s.with_amount(least.amount()) == least);
    // Even steps read best in one unit, and doubling sizes each in its own.
    let step = |pair: &[Size]| pair[1].amount() - pair[0].amount();
    let is_even = real.len() > 3 && real.windows(2).all(|pair| step(pair) == step(&real));
    let measure = |size: &Size| {
        let (count, unit) = number_and_unit(*size);
        ((size.amount() as f64 / count).round(), unit)
    };
    // That is the largest unit that there are two of, and that the least size is a quarter of. So
    // 512 KiB to 2 MiB reads 0.5 to 2 MiB, and 256 KiB to 1 MiB stays in KiB.
    let is_handy = |(amount, _): &(f64, String)| {
        4.0 * least.amount() as f64 >= *amount
            && real[real.len() - 1].amount() as f64 >= 2.0 * amount
    };
    let handy = real.iter().map(measure).filter(is_handy);
    let (per_unit, unit) = handy
        .max_by_key(|unit| unit.0 as u64)
        .unwrap_or(measure(&least));
    let has_one_unit = has_scale && (is_even || real.iter().all(|s| measure(s).1 == unit));

    let value = |&size: &Size| {
        let number = size.amount() as f64 / per_unit;
        Value {
            key: size.to_string(),
            number: has_scale.then_some(number),
            tick: match has_one_unit {
                true => number_name(number),
                false if size == Size::REST => size.to_string(),
                false => size_name(size),
            },
            phrase: size_phrase(memory, size),
        }
    };
    let is_total = has_scale && least.total().is_some();
    let quantity = format!("{} size", if is_total { "total" } else { memory });
    let label = match unit.as_str() {
        _ if !has_one_unit => quantity,
        "" => format!("{quantity} (pages)"),
        "%" => format!("{quantity} (% of footprint)"),
        unit => format!("{quantity} ({unit})"),
    };
    (label, sizes.iter().map(value).collect())
}

/// Values that are only names, each known by its place in the list.
fn names(names: impl IntoIterator<Item = (String, String)>) -> Vec<Value> {
    let value = |(place, (tick, phrase)): (usize, _)| Value {
        key: place.to_string(),
        number: None,
        tick,
        phrase,
    };
    names.into_iter().enumerate().map(value).collect()
}

fn files(paths: &[impl AsRef<str>]) -> Vec<Value> {
    names(short_names(paths).into_iter().map(|n| (n.clone(), n)))
}

/// A policy's settings that the sweep does not vary. A file's own defaults go without saying.
pub fn fixed_settings(space: &Space, scheme: Scheme) -> Vec<String> {
    let fixed = |(parameter, values): (&'static Parameter, Vec<f64>)| match values[..] {
        [value] if scheme.kind() == PolicyKind::File && parameter.default() == Some(value) => None,
        [value] => Some(setting(parameter.into(), value)),
        _ => None,
    };
    space.axes(scheme).into_iter().filter_map(fixed).collect()
}

pub fn model_phrase(model: Model) -> String {
    match model == Model::Simulated {
        true => model.to_string(),
        false => format!("{model} model"),
    }
}

impl Dimension {
    fn new(varied: Varied, schemes: &[Scheme], (label, mut values): (String, Vec<Value>)) -> Self {
        let mut seen = foldhash::HashSet::default();
        values.retain(|value| seen.insert(value.key.clone()));
        values.sort_by(|a, b| a.number.unwrap_or(0.0).total_cmp(&b.number.unwrap_or(0.0)));
        let listing = Axis::named(&label, values.iter().map(|v| v.tick.clone()).collect());
        let marks = values.iter().map(|v| Some((v.number?, v.tick.clone())));
        let (axis, places) = match marks.collect() {
            Some(marks) => Axis::swept(&label, marks),
            None => (
                listing.clone(),
                (0..values.len()).map(|at| at as f64).collect(),
            ),
        };
        Self {
            varied,
            schemes: schemes.to_vec(),
            axis,
            listing,
            places,
            numbers: values.iter().map(|v| v.key.clone()).zip(0..).collect(),
            phrases: values.into_iter().map(|value| value.phrase).collect(),
        }
    }

    /// An axis for some sizes of one memory, and where each of them stands on it.
    pub fn size_axis(memory: &str, given: &[Size]) -> (Axis, Vec<f64>) {
        let own = Self::new(Varied::Dram, &[], sizes(memory, given));
        let place = |size: &Size| own.places[own.numbers[&size.to_string()]];
        let places = given.iter().map(place).collect();
        (own.axis, places)
    }

    /// The dimensions of a sweep, in the order in which a legend names them.
    pub fn all(traces: &[&str], space: &Space) -> Vec<Self> {
        let schemes = space.schemes();
        let policy = |&scheme: &Scheme| {
            let phrase = match &fixed_settings(space, scheme)[..] {
                [] => scheme.to_string(),
                settings => format!("{scheme} ({})", settings.join(", ")),
            };
            (scheme.to_string(), phrase)
        };
        let unlabelled = |varied, values| Self::new(varied, &schemes, (String::new(), values));
        let mut all = vec![
            unlabelled(Varied::Trace, files(traces)),
            unlabelled(Varied::Policy, names(schemes.iter().map(policy))),
            Self::new(Varied::Dram, &schemes, sizes("DRAM", &space.dram)),
            Self::new(Varied::Nvm, &schemes, sizes("NVM", &space.nvm)),
        ];
        for &scheme in &schemes {
            for (parameter, values) in space.axes(scheme).into_iter().filter(|a| a.1.len() > 1) {
                let field = Field::from(parameter);
                let value = |&number: &f64| Value::number(number, setting(field, number));
                let varied = Varied::Parameter(field);
                match all.iter_mut().find(|other| other.varied == varied) {
                    Some(shared) => shared.schemes.push(scheme),
                    None => {
                        let values = values.iter().map(value).collect();
                        all.push(Self::new(
                            varied,
                            &[scheme],
                            (parameter.label().into(), values),
                        ));
                    }
                }
            }
        }
        for (key, values) in &space.device_axes {
            let label = Devices::label(key);
            let (quantity, unit) = split_unit(label);
            let unit = unit.map_or(String::new(), |unit| format!(" {unit}"));
            let value = |&x: &f64| Value::number(x, format!("{quantity} {}{unit}", number_name(x)));
            let values = (label.into(), values.iter().map(value).collect());
            all.push(Self::new(Varied::DeviceKey(key), &schemes, values));
        }
        let variants = space.device_variants();
        let devices = Vec::from_iter(space.devices.iter().step_by(variants).map(|named| &named.0));
        let models = space
            .models
            .iter()
            .map(|&m| (m.to_string(), model_phrase(m)));
        all.push(unlabelled(Varied::Devices(variants), files(&devices)));
        all.push(unlabelled(Varied::Model, names(models)));
        all
    }

    pub fn len(&self) -> usize {
        self.phrases.len()
    }

    /// Whether a line can run along it.
    pub fn is_swept_quantity(&self) -> bool {
        let is_quantity = match self.varied {
            Varied::Dram | Varied::Nvm | Varied::Parameter(_) | Varied::DeviceKey(_) => true,
            Varied::Trace | Varied::Policy | Varied::Devices(_) | Varied::Model => false,
        };
        is_quantity && self.len() > 1
    }

    /// Which of its values a point's record has, if its policy has this dimension.
    pub fn locate(&self, point: &Point, model: usize, record: &Record) -> Option<usize> {
        let scheme = record.memory.policy.scheme();
        let policy = self.schemes.iter().position(|own| *own == scheme)?;
        let key = match self.varied {
            Varied::Trace => point.workload.to_string(),
            Varied::Policy => policy.to_string(),
            Varied::Dram => point.sizes.dram.to_string(),
            Varied::Nvm => point.sizes.nvm.to_string(),
            Varied::Parameter(field) => record.memory.policy.get(field.name())?.to_string(),
            Varied::DeviceKey(key) => record.devices.get(key)?.to_string(),
            Varied::Devices(variants) => (point.devices / variants).to_string(),
            Varied::Model => model.to_string(),
        };
        self.numbers.get(&key).copied()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::explore::parse_list;

    #[test]
    fn sizes_keep_the_unit_that_they_were_given_in() {
        for (list, label, ticks) in [
            ("0,2.5%,10%", "DRAM size (% of footprint)", "0|2.5|10"),
            ("64,128", "DRAM size (pages)", "64|128"),
            ("1GiB..2.5GiB:512MiB", "DRAM size (GiB)", "1|1.5|2|2.5"),
            ("0..2MiB:512KiB", "DRAM size (MiB)", "0|0.5|1|1.5|2"),
            ("256KiB..1MiB:256KiB", "DRAM size (KiB)", "256|512|768|1024"),
            ("512KiB,1MiB,2MiB", "DRAM size", "512 KiB|1 MiB|2 MiB"),
            ("10%,64", "DRAM size", "10%|64 pages"),
        ] {
            let (found, values) = sizes("DRAM", &parse_list(list).unwrap());
            let names: Vec<String> = values.into_iter().map(|value| value.tick).collect();
            assert_eq!((found.as_str(), names.join("|").as_str()), (label, ticks));
        }
    }
}
