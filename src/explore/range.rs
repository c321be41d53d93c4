//! Lists and ranges as users write them: `a,b,c`, `a..b`, `a..b:step` and `a..b:x2`.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use crate::base::number::{self, is_infinity};
use crate::memory::{Limit, Parameter, Size};
use crate::poly::{ratio, to_float};
use crate::{Error, Result};

const MAX_VALUES: u64 = 1_000_000;
/// Exact powers of a factor grow long, so a range by factors has fewer values.
const MAX_FACTORS: usize = 300;

mod sealed {
    use super::{BigRational, Result};

    /// Ranges are stepped in exact arithmetic, so `0.1..0.3:0.1` ends on 0.3.
    pub trait Exact: Sized + Copy {
        fn read(text: &str) -> Result<Self>;

        /// An end of a range, or its step, on the scale of `unit`.
        fn place(text: &str, unit: Self) -> Option<BigRational>;

        fn at(self, place: &BigRational) -> Self;

        /// The step of a range between here and `end` that gives none.
        fn natural_step(self, end: Self) -> Option<u64>;
    }
}

/// A value that [`parse_list`] can read: a [`Size`], a [`Limit`] or an `f64`.
pub trait Steppable: sealed::Exact {}

impl Steppable for Size {}
impl Steppable for Limit {}
impl Steppable for f64 {}

impl sealed::Exact for Size {
    fn read(text: &str) -> Result<Self> {
        text.parse()
    }

    fn place(text: &str, unit: Self) -> Option<BigRational> {
        let size: Self = text.parse().ok()?;
        let has_unit = size.amount() == 0 || unit.with_amount(size.amount()) == size;
        (has_unit && size.total().is_none()).then(|| ratio(size.amount(), 1))
    }

    fn at(self, place: &BigRational) -> Self {
        self.with_amount(place.to_integer().to_u64().unwrap_or(u64::MAX))
    }

    fn natural_step(self, _end: Self) -> Option<u64> {
        Size::natural_step(self)
    }
}

impl sealed::Exact for Limit {
    fn read(text: &str) -> Result<Self> {
        text.parse()
    }

    fn place(text: &str, _unit: Self) -> Option<BigRational> {
        let limit = text
            .parse::<Self>()
            .ok()
            .filter(|limit| *limit != Self::Infinite)?;
        Some(ratio(limit.count(), 1))
    }

    fn at(self, place: &BigRational) -> Self {
        place
            .to_integer()
            .to_u32()
            .map_or(Self::Infinite, Self::Finite)
    }

    fn natural_step(self, _end: Self) -> Option<u64> {
        Some(1)
    }
}

impl sealed::Exact for f64 {
    fn read(text: &str) -> Result<Self> {
        number::float(text).ok_or_else(|| {
            Error::malformed(format!(
                "`{text}` is not a number, such as 0.1, 1/10 or 10%"
            ))
        })
    }

    fn place(text: &str, _unit: Self) -> Option<BigRational> {
        number::exact(text)
    }

    fn at(self, place: &BigRational) -> Self {
        to_float(place)
    }

    fn natural_step(self, end: Self) -> Option<u64> {
        (self.fract() == 0.0 && end.fract() == 0.0).then_some(1)
    }
}

/// Values and ranges. It knows its length without listing them, so too many are refused at once.
pub(crate) struct List<T>(Vec<Item<T>>);

enum Item<T> {
    Values(Vec<T>),
    /// The places (first + k·step) / scale for k below `count`, in the unit of `like`. One
    /// denominator spares a gcd for each value.
    Steps {
        like: T,
        first: BigInt,
        step: BigInt,
        scale: BigInt,
        count: u64,
    },
}

impl<T: Steppable> Item<T> {
    fn len(&self) -> u64 {
        match self {
            Self::Values(values) => values.len() as u64,
            Self::Steps { count, .. } => *count,
        }
    }

    fn get(&self, k: u64) -> T {
        match self {
            Self::Values(values) => values[k as usize],
            Self::Steps {
                like,
                first,
                step,
                scale,
                ..
            } => like.at(&BigRational::new_raw(first + step * k, scale.clone())),
        }
    }
}

impl<T: Steppable> List<T> {
    pub fn parse(text: &str) -> Result<Self> {
        Self::of(text, read_item)
    }

    fn of(text: &str, mut read: impl FnMut(&str) -> Result<Item<T>>) -> Result<Self> {
        let items = text.split(',').map(|item| read(item.trim()));
        let list = Self(items.collect::<Result<_>>()?);
        if list.len() > MAX_VALUES {
            return Err(too_many(text, MAX_VALUES));
        }
        Ok(list)
    }

    /// It saturates.
    pub fn len(&self) -> u64 {
        self.0.iter().map(Item::len).fold(0, u64::saturating_add)
    }

    pub fn values(&self) -> Vec<T> {
        let values = self
            .0
            .iter()
            .map(|item| (0..item.len()).map(|k| item.get(k)));
        values.flatten().collect()
    }
}

impl List<f64> {
    /// A parameter's values, with `inf`. They are yet to be checked against its range.
    pub fn of_parameter(parameter: &Parameter, text: &str) -> Result<Self> {
        let (is_whole, mut last) = (parameter.kind().is_whole(), None);
        Self::of(text, |text| {
            let mut item = match number::float_or_infinity(text) {
                _ if is_whole && text.contains('%') => {
                    return Err(Error::malformed(format!("`{text}` is not a count")));
                }
                Some(value) => Item::Values(vec![value]),
                None => read_item(text)?,
            };
            // A range by factors may pass between whole numbers, or start where the last ended.
            if let Item::Values(values) = &mut item
                && is_whole
                && text.contains("..")
            {
                values.iter_mut().for_each(|value| *value = value.floor());
                values.retain(|&value| last.replace(value) != Some(value));
            } else {
                last = Some(item.get(item.len() - 1));
            }
            Ok(item)
        })
    }
}

/// Reads values and ranges, separated by commas. A range includes both its ends. Its step is added,
/// or with `x` before it multiplied: `256KiB..4MiB:x2`.
pub fn parse_list<T: Steppable>(text: &str) -> Result<Vec<T>> {
    Ok(List::parse(text)?.values())
}

/// Reads a parameter's values, as [`parse_list`] does, with `inf` where the parameter takes it.
pub fn parse_values(parameter: &Parameter, text: &str) -> Result<Vec<f64>> {
    let values = List::of_parameter(parameter, text)?.values();
    values.iter().try_for_each(|&x| parameter.check(x))?;
    Ok(values)
}

/// The two ends of `a..b` with no step, or `None` for any other form.
pub(crate) fn ends(text: &str) -> Option<[&str; 2]> {
    let ends = text.split_once("..").filter(|_| !text.contains([',', ':']));
    ends.map(Into::into)
}

/// Reads `a..b` as the two ends of an interval, or gives `None` for any other form.
pub fn parse_interval(text: &str) -> Result<Option<[f64; 2]>> {
    let Some([from, to]) = ends(text).map(|ends| ends.map(<f64 as sealed::Exact>::read)) else {
        return Ok(None);
    };
    let ends = [from?, to?];
    if ends[0] >= ends[1] {
        let problem = format!("the range `{text}` is empty or reversed; put the lower end first");
        return Err(Error::Malformed(problem));
    }
    Ok(Some(ends))
}

fn too_many(text: &str, most: u64) -> Error {
    Error::too_large(format!(
        "the range `{text}` gives too many configurations, over the limit of {most} values; use a \
         larger step"
    ))
}

fn read_item<T: Steppable>(item: &str) -> Result<Item<T>> {
    if item.is_empty() {
        return Err(Error::malformed(
            "a list or one of its values is empty; write a,b,c or a..b",
        ));
    }
    let Some((from, rest)) = item.split_once("..") else {
        return T::read(item).map(|value| Item::Values(vec![value]));
    };
    let fail = |problem: &str| Error::malformed(format!("the range `{item}` {problem}"));
    let (to, step) = rest
        .split_once(':')
        .map_or((rest, None), |(to, step)| (to, Some(step.trim())));
    if from.trim().is_empty() || to.trim().is_empty() {
        return Err(fail("has an empty end; write a..b"));
    } else if is_infinity(to) {
        return Err(fail(
            "needs finite ends; list infinity apart, as in 0..64,inf",
        ));
    }
    // The upper end gives the unit, since 0 needs none.
    let (first, last) = (T::read(from)?, T::read(to)?);
    let place = |text| {
        T::place(text, last).ok_or_else(|| fail("needs finite ends and a step, all in one unit"))
    };
    let (from, to) = (place(from)?, place(to)?);
    if to < from {
        return Err(fail("is reversed, and so empty; put the lower end first"));
    }
    if let Some(factor) = step.and_then(|step| step.strip_prefix('x')) {
        let factor = number::exact(factor).filter(|by| *by > ratio(1, 1) && from.is_positive());
        let factor = factor
            .ok_or_else(|| fail("needs a start above 0 and a factor above 1, as in 1..64:x2"))?;
        let ((mut above, mut below), mut values) = (from.into_raw(), Vec::new());
        while &above * to.denom() <= to.numer() * &below {
            if values.len() == MAX_FACTORS {
                return Err(too_many(item, MAX_FACTORS as u64));
            }
            values.push(last.at(&BigRational::new_raw(above.clone(), below.clone())));
            (above, below) = (above * factor.numer(), below * factor.denom());
        }
        return Ok(Item::Values(values));
    }
    let is_not_positive =
        |step| number::exact(number::split_unit(step).0).is_some_and(|step| !step.is_positive());
    let step = match (step, last.natural_step(first)) {
        (Some(step), _) if is_not_positive(step) => {
            return Err(fail("has a step of 0 or less; give one above 0"));
        }
        (Some(step), _) => place(step)?,
        (None, Some(step)) => ratio(step, 1),
        (None, None) => return Err(fail("needs a step, as in a..b:step or a..b:x2")),
    };
    let steps = step
        .is_positive()
        .then(|| ((to - &from) / &step).to_integer().to_u64());
    Ok(Item::Steps {
        like: last,
        first: from.numer() * step.denom(),
        step: step.numer() * from.denom(),
        scale: from.denom() * step.denom(),
        count: steps
            .flatten()
            .map_or(u64::MAX, |steps| steps.saturating_add(1)),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_include_both_ends_and_step_exactly() {
        assert_eq!(
            parse_list::<f64>("0.1..0.3:0.1, 1").unwrap(),
            [0.1, 0.2, 0.3, 1.0]
        );
        assert_eq!(
            parse_list::<Limit>("0..2,inf").unwrap(),
            [0.into(), 1.into(), 2.into(), Limit::Infinite]
        );
        let sizes = parse_list::<Size>("5%..12%:2.5%,1MiB..2MiB:512KiB,3..4").unwrap();
        let sizes: Vec<String> = sizes.iter().map(Size::to_string).collect();
        assert_eq!(
            sizes,
            ["5%", "7.5%", "10%", "1MiB", "1.5MiB", "2MiB", "3", "4"]
        );
    }

    #[test]
    fn a_range_may_double_and_may_start_from_a_bare_zero() {
        let sizes = parse_list::<Size>("256KiB..3MiB:x2,0..2%").unwrap();
        let sizes: Vec<String> = sizes.iter().map(Size::to_string).collect();
        assert_eq!(
            sizes,
            ["256KiB", "512KiB", "1MiB", "2MiB", "0%", "1%", "2%"]
        );
        assert_eq!(
            parse_list::<f64>("0.001..1:x10").unwrap(),
            [0.001, 0.01, 0.1, 1.0]
        );
    }

    #[test]
    fn only_a_range_by_factors_is_rounded_to_counts() {
        let threshold = crate::memory::Policy::two_lru(0)
            .scheme()
            .parameter("threshold");
        let threshold = threshold.unwrap();
        let values = parse_values(threshold, "0..2,2..7:x1.5").unwrap();
        assert_eq!(values, [0.0, 1.0, 2.0, 3.0, 4.0, 6.0]);
        assert!(parse_values(threshold, "2.5,4..8:x2").is_err());
    }

    #[test]
    fn each_bad_range_says_what_is_wrong() {
        let cases = [
            ("", "empty"),
            ("4..", "empty end"),
            ("9..3", "reversed"),
            ("1..9:0", "step of 0"),
            ("1%..9%:0%", "step of 0"),
            ("1..9%", "one unit"),
            ("0..8:x2", "start above 0"),
            ("1..8:x1", "factor above 1"),
            ("1..8:x1.0001", "too many"),
            ("1MiB..2MiB", "needs a step"),
            ("1..1000000000000", "too many"),
        ];
        for (text, problem) in cases {
            assert!(
                parse_list::<Size>(text)
                    .unwrap_err()
                    .to_string()
                    .contains(problem),
                "{text}"
            );
        }
    }
}
