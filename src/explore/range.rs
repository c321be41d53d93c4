//! Lists and ranges as users write them: `a,b,c`, `a..b` and `a..b:step`.

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use crate::memory::{Limit, Size};
use crate::poly::{parse_exact, ratio, to_float};
use crate::{Error, Result};

const MAX_VALUES: u64 = 1_000_000;

mod sealed {
    use super::{BigRational, Result};

    /// Ranges are stepped in exact arithmetic, so `0.1..0.3:0.1` ends on 0.3.
    pub trait Exact: Sized + Copy {
        fn read(text: &str) -> Result<Self>;

        /// An end of a range, or its step, on the scale of `unit`.
        fn place(text: &str, unit: Self) -> Option<BigRational>;

        fn at(self, place: &BigRational) -> Self;

        /// The step of a range from here to `end` that gives none.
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
        (unit.with_amount(size.amount()) == size).then(|| ratio(size.amount(), 1))
    }

    fn at(self, place: &BigRational) -> Self {
        self.with_amount(place.to_u64().unwrap_or(u64::MAX))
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
        place.to_u32().map_or(Self::Infinite, Self::Finite)
    }

    fn natural_step(self, _end: Self) -> Option<u64> {
        Some(1)
    }
}

impl sealed::Exact for f64 {
    fn read(text: &str) -> Result<Self> {
        let number = parse_exact(text)
            .as_ref()
            .map(to_float)
            .filter(|x| x.is_finite());
        number
            .ok_or_else(|| Error::request(format!("`{text}` is not a number, such as 0.1 or 1/10")))
    }

    fn place(text: &str, _unit: Self) -> Option<BigRational> {
        parse_exact(text)
    }

    fn at(self, place: &BigRational) -> Self {
        to_float(place)
    }

    fn natural_step(self, end: Self) -> Option<u64> {
        (self.fract() == 0.0 && end.fract() == 0.0).then_some(1)
    }
}

/// Reads values and ranges, separated by commas. A range includes both its ends.
pub fn parse_list<T: Steppable>(text: &str) -> Result<Vec<T>> {
    let mut values = Vec::new();
    for item in text.split(',').map(str::trim) {
        let fail = |problem: &str| Error::request(format!("the range `{item}` {problem}"));
        let Some((from, rest)) = item.split_once("..") else {
            if item.is_empty() {
                return Err(Error::request(
                    "a list or one of its values is empty; write a,b,c or a..b",
                ));
            }
            values.push(T::read(item)?);
            continue;
        };
        let (to, step) = rest
            .split_once(':')
            .map_or((rest, None), |(to, step)| (to, Some(step)));
        if from.trim().is_empty() || to.trim().is_empty() {
            return Err(fail("has an empty end; write a..b"));
        }
        let (first, last) = (T::read(from)?, T::read(to)?);
        let place = |text| {
            T::place(text, first)
                .ok_or_else(|| fail("needs finite ends and a step, all in one unit"))
        };
        let (from, to) = (place(from)?, place(to)?);
        if to < from {
            return Err(fail("is reversed, and so empty; put the lower end first"));
        }
        let is_not_positive = |step: &str| {
            let number = step.trim_end_matches(|c: char| !c.is_ascii_digit());
            parse_exact(number).is_some_and(|step| !step.is_positive())
        };
        let step = match step {
            Some(step) if is_not_positive(step) => {
                return Err(fail("has a step of 0 or less; give one above 0"));
            }
            Some(step) => place(step)?,
            None => ratio(
                first
                    .natural_step(last)
                    .ok_or_else(|| fail("needs a step, as in a..b:step"))?,
                1,
            ),
        };
        let steps = step
            .is_positive()
            .then(|| ((to - &from) / &step).to_integer().to_u64())
            .flatten();
        let steps = steps.filter(|steps| *steps < MAX_VALUES.saturating_sub(values.len() as u64)).ok_or_else(|| {
            fail("gives too many configurations, over the limit of 1000000 values; use a larger step")
        })?;
        values.extend((0..=steps).map(|k| first.at(&(&from + &step * ratio(k, 1)))));
    }
    Ok(values)
}

/// Reads `a..b` as the two ends of an interval, or gives `None` for any other form.
pub fn parse_interval(text: &str) -> Result<Option<[f64; 2]>> {
    let Some((from, to)) = text.split_once("..").filter(|_| !text.contains([',', ':'])) else {
        return Ok(None);
    };
    let ends = [
        <f64 as sealed::Exact>::read(from)?,
        sealed::Exact::read(to)?,
    ];
    if ends[0] >= ends[1] {
        let problem = format!("the range `{text}` is empty or reversed; put the lower end first");
        return Err(Error::Request(problem));
    }
    Ok(Some(ends))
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
            ["5%", "7.5%", "10%", "1MiB", "1536KiB", "2MiB", "3", "4"]
        );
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
