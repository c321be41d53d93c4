//! What a format finds in one record, or why it refuses it.

use std::fmt;

use crate::base::random::GOLDEN;
use crate::base::text::excerpt;

pub(super) const SECTOR_BYTES: u64 = 512;

/// An address space, as a digest of the fields that name it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Device(u64);

impl Device {
    /// Adds a part of the name. The step is one to one, so two numbers never share a digest.
    #[inline(always)]
    pub fn and(self, number: u64) -> Self {
        let spread = (self.0 ^ number).wrapping_mul(GOLDEN);
        Self((spread ^ spread >> 29).wrapping_add(0x2545_f491_4f6c_dd1d))
    }

    /// Adds a part of the name, whatever its case.
    #[inline(always)]
    pub fn and_named(self, name: &[u8]) -> Self {
        let letters = name.iter().map(|byte| byte.to_ascii_lowercase().into());
        letters.fold(self, Self::and).and(u64::MAX)
    }
}

/// The bytes that a record names.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Region {
    pub address: u64,
    pub size: u64,
    pub device: Option<Device>,
}

impl Region {
    /// One byte, for a format that gives no size.
    #[inline(always)]
    pub fn at(address: u64) -> Self {
        Self::of(address, 1)
    }

    #[inline(always)]
    pub const fn of(address: u64, size: u64) -> Self {
        let device = None;
        Self {
            address,
            size,
            device,
        }
    }

    #[inline(always)]
    pub fn on(self, device: Device) -> Self {
        let device = Some(device);
        Self { device, ..self }
    }
}

/// What a record does to its bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd)]
pub(super) enum Op {
    Read,
    Write,
    /// A read of an instruction, which counts only if the options say so.
    Fetch,
    /// A read and then a write.
    Modify,
    /// No access: a cache command, a prefetch, a discard.
    Nothing,
}

impl Op {
    #[inline(always)]
    pub fn write_if(is_write: bool) -> Self {
        if is_write { Self::Write } else { Self::Read }
    }
}

/// What a format found in a record that it accepts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Record {
    Request(Op, Region),
    /// A read of one address, and then a write to another.
    Eviction {
        read: u64,
        written: u64,
    },
    /// A request at one stage of its life, counted from 0. A log may show each request at several,
    /// and the earliest that it has is the one that counts.
    Stage(u8, Op, Region),
    /// A request, or else the last one, was turned away at this stage and will appear there again.
    Retry(u8, Option<(Op, Region)>),
    /// The requests that follow are in this address space.
    Process(Device),
    /// A line that the tracer writes about itself. It is not counted.
    Banner,
    /// A line that the tracer did not write, such as the traced program's output.
    Foreign,
}

impl Record {
    pub const NO_ACCESS: Self = Self::Request(Op::Nothing, Region::of(0, 0));

    /// The first bytes that it names.
    pub fn region(self) -> Option<Region> {
        match self {
            Self::Request(op, region) | Self::Stage(_, op, region) if op != Op::Nothing => {
                Some(region)
            }
            Self::Eviction { read, .. } => Some(Region::at(read)),
            _ => None,
        }
    }
}

/// What kind of thing is wrong with a record.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Cause {
    /// It is broken, and may be the only one.
    Damage,
    /// It is whole, but its meaning is unknown. Skipping its like would skew the trace.
    Meaning,
    /// It shows that the whole file has lost what a trace must tell.
    Unreadable,
    Limit,
}

/// Why a record was refused. It is cheap to make, because detection makes thousands.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fault<'a> {
    pub cause: Cause,
    pub field: Option<&'a [u8]>,
    pub problem: &'static str,
}

pub(super) type Parsed<'a, T> = Result<T, Fault<'a>>;

impl Cause {
    /// The fault of a whole record.
    #[inline(always)]
    pub fn record<'a, T>(self, problem: &'static str) -> Parsed<'a, T> {
        Err(Fault {
            cause: self,
            field: None,
            problem,
        })
    }

    /// The fault of one field.
    #[inline(always)]
    pub fn field<'a, T>(self, field: &'a [u8], problem: &'static str) -> Parsed<'a, T> {
        Err(Fault {
            cause: self,
            field: Some(field),
            problem,
        })
    }
}

impl fmt::Display for Fault<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(field) = self.field {
            write!(f, "`{}` ", excerpt(field))?;
        }
        f.write_str(self.problem)
    }
}

/// The first byte of the unit with this number.
#[inline(always)]
pub(super) fn in_bytes<'a>(number: u64, unit_bytes: u64) -> Parsed<'a, u64> {
    match number.checked_mul(unit_bytes) {
        Some(address) => Ok(address),
        None => Cause::Damage.record("its address lies past the end of the 64-bit address space"),
    }
}

/// The record at which a segment's decoding stopped.
#[derive(Debug)]
pub(super) struct Failure {
    /// The lines or binary records above it in the segment.
    pub preceding: u64,
    /// Where it starts, if it is a line that does not have the format's form.
    pub misfit_at: Option<usize>,
    pub cause: Cause,
    pub problem: String,
}

impl Failure {
    pub fn new(preceding: usize, cause: Cause, problem: impl ToString) -> Self {
        Self {
            preceding: preceding as u64,
            misfit_at: None,
            cause,
            problem: problem.to_string(),
        }
    }

    pub fn of(preceding: usize, fault: Fault<'_>) -> Self {
        Self::new(preceding, fault.cause, fault)
    }
}
