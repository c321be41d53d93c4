//! What makes a space, or a field of its records, a request that must be refused.

use super::Space;
use crate::base::option::Opt;
use crate::explore::listing::{Listing, Settings};
use crate::memory::{Field, Operand, Role, Scheme};
use crate::model::{Setup, Workload};
use crate::{Error, Result};

impl Space {
    /// Fails if the space is empty or too large, or holds a value that is out of range.
    pub fn check(&self) -> Result<()> {
        let settings = Listing::new(self).settings;
        if settings.len() < self.policies.len() {
            return Err(Error::request("give a policy file to `Space::set_schemes`"));
        }
        self.check_names()?;
        for Settings { scheme, axes } in &settings {
            for (parameter, values) in axes {
                if values.is_empty() {
                    let (policy, needed) = (Opt("policy"), Opt(parameter.name()));
                    return Err(Error::request(format!("{policy} {scheme} needs {needed}")));
                }
                values.iter().try_for_each(|&x| parameter.check(x))?;
            }
        }
        for (name, devices) in &self.devices {
            devices
                .problem()
                .map_or(Ok(()), |problem| Err(Error::data(name, problem)))?;
        }
        if self.configurations() == 0 || self.models.is_empty() {
            return Err(Error::request(
                "nothing to evaluate: give at least one size, policy and model",
            ));
        }
        self.check_count(self.configurations())
    }

    /// Fails if two policies could not be told apart.
    pub(crate) fn check_names(&self) -> Result<()> {
        let schemes = self.schemes();
        for (at, scheme) in schemes.iter().enumerate() {
            let is_namesake = |other: &Scheme| other != scheme && other.name() == scheme.name();
            if schemes[..at].iter().any(is_namesake) {
                return Err(Error::request(format!(
                    "two policies are named {scheme}; give each file a `name` of its own"
                )));
            }
        }
        Ok(())
    }

    /// Fails if that many configurations are too many.
    pub(crate) fn check_count(&self, count: u64) -> Result<()> {
        if count <= self.max_configurations {
            return Ok(());
        }
        Err(Error::too_large(format!(
            "that is {:.1e} configurations, too many for the limit of {}; use fewer values or \
             larger steps, or raise {}",
            count as f64,
            self.max_configurations,
            Opt("max_configurations")
        )))
    }

    /// Fails if some configuration would have no value for a field.
    pub fn check_field(&self, field: Field, has_access_rate: bool) -> Result<()> {
        if field.is_relative() && self.relative_to.is_none() {
            return Err(Error::request(format!(
                "{field} needs {}",
                Opt("relative_to")
            )));
        }
        if field.needs_access_rate() && !has_access_rate {
            let [time, rate] = ["run_time", "access_rate"].map(Opt);
            return Err(Error::request(format!(
                "{field} needs {rate}, in accesses per second, or the program's {time}, or a \
                 profile from `tierform record --timed`"
            )));
        }
        for operand in field.arithmetic().variables() {
            if let Operand::Field(used) = operand
                && used.role() == Role::Parameter
                && let Some(scheme) = self
                    .schemes()
                    .iter()
                    .find(|s| s.position(used.name()).is_none())
            {
                let policy = Opt("policy");
                return Err(Error::request(format!(
                    "{policy} {scheme} has no {used}; choose another metric"
                )));
            }
        }
        Ok(())
    }

    /// The part of [`Space::check_field`] that has to wait for the workloads, as a profile may have
    /// an access rate of its own.
    pub(crate) fn check_timing(
        &self,
        fields: &[Field],
        workloads: &[Workload],
        setup: &Setup,
    ) -> Result<()> {
        if setup.run_time.is_some() && workloads.len() > 1 {
            return Err(Error::request(format!(
                "{} is the time of one program, and there are {}; ask about one at a time, or make \
                 each profile with `tierform record --timed`",
                Opt("run_time"),
                workloads.len()
            )));
        }
        let timed = fields.iter().filter(|field| field.needs_access_rate());
        for (&field, workload) in timed.flat_map(|field| workloads.iter().map(move |w| (field, w)))
        {
            self.check_field(field, setup.access_rate_of(workload.profile()).is_some())
                .map_err(|error| error.about(workload.name()))?;
        }
        Ok(())
    }
}
