//! Sizes as users write them.

use std::fmt;
use std::str::FromStr;

use super::Tiers;
use crate::base::number;
use crate::{Error, Result};

const UNITS: [&str; 6] = ["B", "KiB", "MiB", "GiB", "TiB", "PiB"];

/// A memory size: pages (`512`), bytes (`64MiB`) or a share of the footprint (`10%`).
///
/// NVM's may also be `rest`: what DRAM leaves of the footprint. Byte units are powers of 1024 however they are spelled, as they are on a memory module:
/// `64MiB`, `64 MiB`, `64MB` and `64m` are one size.
///
/// ```
/// use tierform::memory::{PageSize, Size};
///
/// let pages = |text: &str| text.parse::<Size>()?.pages(1306, PageSize::default());
/// assert_eq!(pages("10%")?, 130);
/// assert_eq!(pages("64 MiB")?, 16_384);
/// # Ok::<(), tierform::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    unit: Unit,
    amount: u64,
    /// Whether DRAM's size is to be taken off it.
    is_rest: bool,
}

#[derive(Clone, Copy, Debug, Eq)]
enum Unit {
    Pages,
    /// With the place in [`UNITS`] of the multiple that was typed, which is only for show.
    Bytes(u8),
    Share,
}

impl PartialEq for Unit {
    fn eq(&self, other: &Self) -> bool {
        std::mem::discriminant(self) == std::mem::discriminant(other)
    }
}

impl Size {
    /// What DRAM leaves of the footprint, as NVM's size.
    pub const REST: Self = Self {
        unit: Unit::Share,
        amount: 100 * Share::PERCENT,
        is_rest: true,
    };

    /// What DRAM leaves of this total, as NVM's size.
    pub fn rest(self) -> Self {
        let is_rest = true;
        Self { is_rest, ..self }
    }

    /// The total, if this is the rest of one.
    pub fn total(self) -> Option<Self> {
        let is_rest = false;
        self.is_rest.then_some(Self { is_rest, ..self })
    }

    /// NVM's size beside this DRAM: itself, or a rest worked out if both are in one unit.
    pub(crate) fn beside(self, dram: Self) -> Self {
        match self.total() {
            Some(total) if total.unit == dram.unit || dram.amount == 0 => {
                total.with_amount(total.amount.saturating_sub(dram.amount))
            }
            _ => self,
        }
    }

    /// So many tenths of it, rounded down.
    #[doc(hidden)]
    pub fn tenths(self, tenths: u8) -> Self {
        self.with_amount((u128::from(self.amount) * u128::from(tenths) / 10) as u64)
    }

    /// The pages of a DRAM and an NVM.
    pub(crate) fn split(
        sizes: Tiers<Self>,
        footprint: u64,
        page_size: PageSize,
    ) -> Result<Tiers<u64>> {
        if sizes.dram.is_rest {
            return Err(Error::request(
                "only NVM can take the rest; give DRAM a size",
            ));
        }
        let dram = sizes.dram.pages(footprint, page_size)?;
        let nvm = match (sizes.nvm.pages(footprint, page_size)?, sizes.nvm.total()) {
            (pages, None) => pages,
            (pages, Some(total)) if pages < dram && sizes.nvm != Self::REST => {
                return Err(Error::request(format!(
                    "a DRAM of {} is larger than the total of {total}; raise the total",
                    sizes.dram
                )));
            }
            (pages, Some(_)) => pages.saturating_sub(dram),
        };
        Ok(Tiers { dram, nvm })
    }

    /// The size in pages, rounded down. A share above 0 is at least 1 page.
    pub fn pages(self, footprint: u64, page_size: PageSize) -> Result<u64> {
        match self.unit {
            _ if self.amount == 0 => Ok(0),
            Unit::Pages => Ok(self.amount),
            Unit::Share => Ok(Share(self.amount).of(footprint).max(1)),
            Unit::Bytes(_) if self.amount >= page_size.bytes() => {
                Ok(self.amount / page_size.bytes())
            }
            Unit::Bytes(_) => Err(Error::request(format!(
                "a memory of {self} holds no page of {page_size}; give a larger size"
            ))),
        }
    }

    /// The size as a whole number of its smallest unit, for stepping through a range.
    pub(crate) fn amount(self) -> u64 {
        self.amount
    }

    /// Another size in the same unit.
    pub(crate) fn with_amount(self, amount: u64) -> Self {
        Self { amount, ..self }
    }

    /// What it is measured in, for the label of an axis.
    pub(crate) fn unit_name(self) -> &'static str {
        match self.unit {
            Unit::Pages => "pages",
            Unit::Bytes(_) => "bytes",
            Unit::Share => "share of the footprint",
        }
    }

    /// The step of a range that gives none: one page or one percent. Bytes have none.
    pub(crate) fn natural_step(self) -> Option<u64> {
        match self.unit {
            Unit::Pages => Some(1),
            Unit::Share => Some(Share::PERCENT),
            Unit::Bytes(_) => None,
        }
    }
}

/// A number of pages.
impl From<u64> for Size {
    fn from(amount: u64) -> Self {
        Self {
            unit: Unit::Pages,
            amount,
            is_rest: false,
        }
    }
}

impl FromStr for Size {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim();
        if text.eq_ignore_ascii_case("rest") {
            return Ok(Self::REST);
        }
        let (unit, amount) = if text.ends_with('%') {
            (Unit::Share, Share::parse(text).map(|share| share.0))
        } else if text.ends_with(char::is_alphabetic) {
            let power = number::power_of_unit(number::split_unit(text).1).unwrap_or(0);
            (Unit::Bytes(power), number::bytes(text))
        } else {
            (Unit::Pages, number::count(text))
        };
        match amount {
            // An amount that only rounds to 0 is not a request for a baseline.
            Some(0) if text.contains(|c| ('1'..='9').contains(&c)) => Err(Error::request(format!(
                "a size of {text} holds no page; give at least 1"
            ))),
            Some(amount) => Ok(Self {
                unit,
                ..amount.into()
            }),
            None => Err(Error::malformed(format!(
                "`{text}` is not a size; write whole pages (512), bytes (64MiB) or a share of \
                 the footprint (10%)"
            ))),
        }
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.total() {
            Some(_) if *self == Self::REST => return f.write_str("rest"),
            Some(_) => f.write_str("rest of ")?,
            None => {}
        }
        match self.unit {
            Unit::Pages => write!(f, "{}", self.amount),
            Unit::Bytes(power) => f.write_str(&show_bytes_in(self.amount, power)),
            Unit::Share => write!(f, "{}", Share(self.amount)),
        }
    }
}

/// A share in billionths, so that a decimal percentage rounds down exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Share(u64);

impl Share {
    const PERCENT: u64 = 10_000_000;

    pub fn parse(text: &str) -> Option<Self> {
        let share = number::scaled(text, 100 * Self::PERCENT);
        share.filter(|_| text.ends_with('%')).map(Self)
    }

    pub fn of(self, whole: u64) -> u64 {
        let part = u128::from(whole) * u128::from(self.0) / u128::from(100 * Self::PERCENT);
        part.try_into().unwrap_or(u64::MAX)
    }
}

impl fmt::Display for Share {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}%", self.0 as f64 / Self::PERCENT as f64)
    }
}

/// The size of a page: a power of two from 64 bytes to 1 TiB. The default is 4 KiB.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PageSize(u32);

impl PageSize {
    /// The unit of one access and of one write to NVM.
    pub(crate) const LINE_BYTES: u64 = 64;

    /// Fails unless `bytes` is a power of two in range.
    pub fn new(bytes: u64) -> Result<Self> {
        if bytes.is_power_of_two() && (Self::LINE_BYTES..=1 << 40).contains(&bytes) {
            return Ok(Self(bytes.ilog2()));
        }
        Err(Error::request(format!(
            "a page size of {bytes} bytes is not a power of two from 64B to 1TiB, such as 4KiB"
        )))
    }

    /// The size in bytes.
    pub fn bytes(self) -> u64 {
        1 << self.0
    }

    /// The page that holds a byte.
    pub(crate) fn page_of(self, address: u64) -> u64 {
        address >> self.0
    }

    /// F, the accesses that it takes to copy a page.
    pub(crate) fn factor(self) -> f64 {
        (self.bytes() / Self::LINE_BYTES) as f64
    }
}

impl Default for PageSize {
    fn default() -> Self {
        Self(12)
    }
}

impl FromStr for PageSize {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let malformed = || Error::malformed(format!("`{text}` is not a page size, such as 4KiB"));
        Self::new(number::bytes(text).ok_or_else(malformed)?)
    }
}

impl fmt::Display for PageSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&show_bytes(self.bytes()))
    }
}

/// Bytes in one unit if three decimals will do, as in 1.5GiB, and else as [`show_bytes`] has them.
fn show_bytes_in(bytes: u64, power: u8) -> String {
    let unit = (1u64 << (10 * power)) as f64;
    let number = (bytes as f64 / unit * 1e3).round() / 1e3;
    // A decimal share of a unit is rounded down to whole bytes.
    let is_exact = (number * unit - bytes as f64).abs() < 1.0;
    let has_whole_form = bytes.is_multiple_of(1 << (10 * power.saturating_sub(1)));
    if is_exact && (number >= 1.0 || bytes == 0 || !has_whole_form) {
        return format!("{number}{}", UNITS[usize::from(power)]);
    }
    show_bytes(bytes)
}

/// Bytes in the largest unit that divides them.
pub(crate) fn show_bytes(bytes: u64) -> String {
    let power = (bytes.max(1).trailing_zeros() as usize / 10).min(UNITS.len() - 1);
    format!("{}{}", bytes >> (10 * power), UNITS[power])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pages(text: &str, footprint: u64) -> Result<u64> {
        text.parse::<Size>()?.pages(footprint, PageSize::default())
    }

    #[test]
    fn every_spelling_of_a_byte_size_means_the_same() {
        for text in ["64MiB", "64MB", "64m", "64 MiB", "0.0625g", "65536 kb"] {
            assert_eq!(pages(text, 1).unwrap(), 16_384, "{text}");
        }
    }

    #[test]
    fn shares_round_down_exactly_and_to_at_least_one_page() {
        assert_eq!(pages("29%", 100).unwrap(), 29);
        assert_eq!(pages("12.5 %", 1000).unwrap(), 125);
        assert_eq!(pages("1%", 5).unwrap(), 1);
        assert_eq!(pages("200%", 5).unwrap(), 10);
    }

    #[test]
    fn nonsense_sizes_are_refused() {
        for text in [
            "0.1B",
            "1.9e0",
            "-1",
            "1.5",
            "",
            "%",
            "12B",
            "4 parsecs",
            "1e99",
        ] {
            assert!(pages(text, 100).is_err(), "{text}");
        }
    }
}
