//! The built-in policies and their parameters.

use std::borrow::Cow::Borrowed;

use super::description::Description;
use super::parameter::Unset;
use super::rules::Slot;
use super::{Landing, Mechanism, Parameter, ParameterKind, PolicyKind, Rules, Victim};
use crate::memory::{ReadWrite, Tiers};

pub(super) static MIGRATING: [&Description; 4] = [&TWO_LRU, &PROBABILISTIC, &CLOCK_DWF, &RANDOM];
pub(super) static FIXED: [&Description; 2] = [&FIRST_TOUCH, &BEST_STATIC];

pub(super) static TWO_LRU: Description = Description {
    name: Borrowed("two-lru"),
    kind: PolicyKind::TwoLru,
    parameters: Borrowed(&THRESHOLDS),
    mechanism: Mechanism::Rules(Rules {
        threshold: ReadWrite {
            read: Slot::Parameter(0),
            write: Slot::Parameter(1),
        },
        ..Rules::LRU
    }),
    mig: None,
};

pub(super) static PROBABILISTIC: Description = Description {
    name: Borrowed("probabilistic"),
    kind: PolicyKind::Probabilistic,
    parameters: Borrowed(&MIG),
    mechanism: Mechanism::Rules(Rules {
        chance: ReadWrite::both(Slot::Parameter(0)),
        ..Rules::LRU
    }),
    mig: None,
};

pub(super) static CLOCK_DWF: Description = Description {
    name: Borrowed("clock-dwf"),
    kind: PolicyKind::ClockDwf,
    parameters: Borrowed(&EXPIRATION),
    mechanism: Mechanism::ClockDwf {
        expiration: Slot::Parameter(0),
    },
    mig: None,
};

pub(super) static RANDOM: Description = Description {
    name: Borrowed("random"),
    kind: PolicyKind::Random,
    parameters: Borrowed(&MIG),
    mechanism: Mechanism::Rules(Rules {
        chance: ReadWrite::both(Slot::Parameter(0)),
        victim: Tiers::both(Victim::Random),
        ..Rules::LRU
    }),
    mig: None,
};

pub(super) static FIRST_TOUCH: Description = fixed("first-touch", PolicyKind::FirstTouch);

/// Which pages it picks is beyond any rule, so it is never simulated. Its rules say only that some
/// faults land in NVM and that nothing moves.
pub(super) static BEST_STATIC: Description = fixed("best-static", PolicyKind::BestStatic);

const fn fixed(name: &'static str, kind: PolicyKind) -> Description {
    Description {
        name: Borrowed(name),
        kind,
        parameters: Borrowed(&[]),
        mechanism: Mechanism::Rules(Rules {
            fault: ReadWrite::both(Landing::DramIfFree),
            threshold: ReadWrite::both(Slot::NEVER),
            ..Rules::LRU
        }),
        mig: None,
    }
}

static THRESHOLDS: [Parameter; 2] = [
    Parameter {
        name: Borrowed("threshold"),
        kinds: Borrowed(&[ParameterKind::Threshold]),
        unset: Unset::Value(4.0),
        symbol: Borrowed("K"),
        label: Borrowed("threshold (NVM hits)"),
        help: "promote a page when its NVM reads or writes exceed this",
    },
    Parameter {
        name: Borrowed("write_threshold"),
        kinds: Borrowed(&[ParameterKind::Threshold]),
        unset: Unset::Follows("threshold"),
        symbol: Borrowed("K_{\\mathrm{w}}"),
        label: Borrowed("write threshold (NVM writes)"),
        help: "a separate threshold for writes",
    },
];

static MIG: [Parameter; 1] = [Parameter {
    name: Borrowed("mig"),
    kinds: Borrowed(&[ParameterKind::Chance]),
    unset: Unset::Refused,
    symbol: Borrowed("P_{\\mathrm{mig}}"),
    label: Borrowed("promotion chance"),
    help: "the chance, from 0 to 1, that an NVM hit promotes its page",
}];

static EXPIRATION: [Parameter; 1] = [Parameter {
    name: Borrowed("expiration"),
    kinds: Borrowed(&[ParameterKind::Threshold]),
    unset: Unset::Value(8.0),
    symbol: Borrowed("E"),
    label: Borrowed("expiration (passes of the hand)"),
    help: "how often the hand may overlook a frequently written page",
}];
