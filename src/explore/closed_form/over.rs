//! A closed form's variable, and its range as it was asked for.

use std::fmt;
use std::str::FromStr;

use super::domain::{Domain, LARGEST_COUNT, VariableKind};
use crate::base::names::unknown;
use crate::base::number::{count, float_or_infinity};
use crate::base::option::Opt;
use crate::explore::range::ends;
use crate::memory::{
    Field, Mechanism, Metric, Parameter, ParameterKind, Policy, PolicyKind, Role, Scheme, Size,
};
use crate::model::Workload;
use crate::{Error, Result};

/// The variable of a closed form and its range: `threshold=0..inf`, `mig=0.01..1` or
/// `dram=5%..50%`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Over {
    /// A size, or a built-in policy's parameter. [`Over::field`] knows a file's parameters too.
    pub variable: Metric,
    /// The two ends, both included. For a size they are pages, and not used if the size was given
    /// in bytes or as a share.
    pub range: [f64; 2],
    /// A parameter that is no metric, which takes the place of `variable`.
    parameter: Option<&'static Parameter>,
    /// Ends that depend on the workload, which take the place of `range`.
    sizes: Option<[Size; 2]>,
}

impl FromStr for Over {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text, &Scheme::built_in().collect::<Vec<_>>())
    }
}

impl fmt::Display for Over {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [low, high] = match self.sizes {
            Some(sizes) => sizes.map(|size| size.to_string()),
            None => self.range.map(|end| end.to_string()),
        };
        write!(f, "{} from {low} to {high}", self.field())
    }
}

impl Over {
    /// Reads `NAME=A..B`, where the name is `dram`, `nvm` or a parameter of one of these schemes.
    pub fn parse(text: &str, schemes: &[Scheme]) -> Result<Self> {
        let malformed = || {
            Error::malformed(format!(
                "`{text}` is not NAME=A..B, such as threshold=0..32, mig=0.01..1 or dram=5%..50%"
            ))
        };
        let (name, range) = text.split_once('=').ok_or_else(malformed)?;
        let [low, high] = ends(range).ok_or_else(malformed)?;
        let name = name.trim().replace('-', "_");
        let parameters = || schemes.iter().flat_map(|scheme| scheme.parameters());
        let parameter = parameters().find(|parameter| parameter.name().eq_ignore_ascii_case(&name));
        let over = match (parameter, &*name.to_lowercase()) {
            (Some(parameter), _) => {
                let [low, high] =
                    [low, high].map(|end| float_or_infinity(end).ok_or_else(malformed));
                Self::of_parameter(parameter, [low?, high?])?
            }
            (None, "dram" | "dram_pages") => Self::of_size(Metric::DramPages, [low, high])?,
            (None, "nvm" | "nvm_pages") => Self::of_size(Metric::NvmPages, [low, high])?,
            (None, _) => {
                let mut names: Vec<&str> = parameters().map(Parameter::name).collect();
                names.extend(["dram", "nvm"]);
                names.sort_unstable();
                names.dedup();
                return Err(Error::malformed(unknown("variable", &name, &names)));
            }
        };
        over.check_ends(over.range).map(|()| over)
    }

    fn of_parameter(parameter: &'static Parameter, range: [f64; 2]) -> Result<Self> {
        range.iter().try_for_each(|&end| parameter.check(end))?;
        let metric = Field::from(parameter).metric();
        Ok(Self {
            variable: metric.unwrap_or(Metric::Threshold),
            range,
            parameter: metric.is_none().then_some(parameter),
            sizes: None,
        })
    }

    fn of_size(variable: Metric, [low, high]: [&str; 2]) -> Result<Self> {
        let sizes: [Size; 2] = [low.parse()?, high.parse()?];
        if sizes.iter().any(|size| size.total().is_some()) {
            return Err(Error::request(
                "a range of sizes cannot end at `rest`; give 100%",
            ));
        }
        let pages = [low, high].map(count);
        let range = pages[0]
            .zip(pages[1])
            .map(|(low, high)| [low as f64, high as f64]);
        Ok(Self {
            variable,
            range: range.unwrap_or([0.0, f64::INFINITY]),
            parameter: None,
            sizes: range.is_none().then_some(sizes),
        })
    }

    /// The field of the record that the variable is.
    pub fn field(&self) -> Field {
        self.parameter.map_or(self.variable.into(), Field::from)
    }

    /// The ends of a range of sizes, unless they were given in pages.
    pub(super) fn as_asked(&self) -> Option<[Size; 2]> {
        self.sizes
    }

    /// Whether a built-in policy has this variable.
    pub fn suits(&self, policy: PolicyKind) -> bool {
        (policy.scheme()).map_or(self.is_size(), |scheme| self.parameter_of(scheme).is_ok())
    }

    /// Whether the variable is a memory's size, rather than a policy's parameter.
    pub fn is_size(&self) -> bool {
        self.field().role() == Role::Size
    }

    /// The scheme's parameter that varies, unless a size does. It fails if there is none, or if
    /// the range is not one that the variable can take.
    pub(super) fn parameter_of(&self, scheme: Scheme) -> Result<Option<&'static Parameter>> {
        if self.is_size() {
            return Ok(None);
        }
        let (name, over) = (self.field().name(), Opt("over"));
        scheme.parameter(name).map(Some).map_err(|_| {
            let policy = Opt("policy");
            Error::request(format!(
                "{policy} {scheme} has no {name}; choose another policy or {over}"
            ))
        })
    }

    pub(super) fn check(&self, scheme: Scheme) -> Result<()> {
        if let Some(parameter) = self.parameter_of(scheme)? {
            self.range
                .iter()
                .try_for_each(|&end| parameter.check(end))?;
        }
        self.check_ends(self.range)
    }

    fn check_ends(&self, [low, high]: [f64; 2]) -> Result<()> {
        let problem = if low.partial_cmp(&high).is_none_or(|order| order.is_ge()) {
            "the range is empty or reversed; put the lower end first".to_owned()
        } else if low < 0.0 {
            "the range must start from 0 or above".to_owned()
        } else if [low, high]
            .iter()
            .any(|end| end.is_finite() && *end > LARGEST_COUNT)
        {
            format!("a finite end is at most {LARGEST_COUNT}")
        } else {
            return Ok(());
        };
        Err(Error::request(format!(
            "a formula cannot be over {self}: {problem}"
        )))
    }

    /// The values that the variable takes for this workload and policy.
    pub(super) fn domain(&self, workload: &Workload, policy: Policy) -> Result<Domain> {
        self.check(policy.scheme())?;
        let profile = workload.profile();
        let pages = |size: Size| size.pages(profile.pages(), profile.reading().page_size);
        let range = match self.sizes {
            Some([low, high]) => [pages(low)? as f64, pages(high)? as f64],
            None if self.is_size() => self.range.map(|end| end.floor().min(f64::MAX)),
            None => self.range,
        };
        self.check_ends(range)?;
        // CLOCK-DWF's expiration is a threshold of demotion, not of promotion.
        let promotes_by_rules = matches!(policy.mechanism(), Mechanism::Rules(_));
        let kind = match self.parameter_of(policy.scheme())?.map(Parameter::kind) {
            Some(ParameterKind::Threshold) if promotes_by_rules => VariableKind::Threshold,
            Some(ParameterKind::Chance) => VariableKind::Chance,
            Some(ParameterKind::Real) => VariableKind::Real,
            None
            | Some(
                ParameterKind::Threshold
                | ParameterKind::Weight
                | ParameterKind::Count
                | ParameterKind::Period,
            ) => VariableKind::Whole,
        };
        Ok(Domain {
            kind,
            range,
            accesses: profile.accesses().max(1) as f64,
        })
    }
}
