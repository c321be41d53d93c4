//! The P_mig that stands for a policy's rule of promotion.

use num_rational::BigRational;

use super::paper::unsupported;
use crate::memory::{Mechanism, Policy, ReadWrite};
use crate::poly::{Ring, as_written, to_float};
use crate::{Error, Result};

/// The paper's measured P_mig for TwoLRU, by threshold.
pub(crate) const MIG_BY_THRESHOLD: [(f64, f64); 4] =
    [(1.0, 0.16), (4.0, 0.13), (8.0, 0.08), (16.0, 0.05)];

/// Linear in log K between the paper's values, 0.8/K above them, and 1 at K = 0.
fn mig_of_threshold(k: f64) -> BigRational {
    let between = MIG_BY_THRESHOLD
        .windows(2)
        .find(|pair| (pair[0].0..pair[1].0).contains(&k));
    as_written(match between {
        Some(&[(k0, mig0), (k1, mig1)]) => {
            mig0 + (mig1 - mig0) * libm::log(k / k0) / libm::log(k1 / k0)
        }
        _ => (0.8 / k).min(1.0),
    })
}

/// The P_mig that `markov` takes for a policy, on a workload with this share of writes.
pub fn mig_of(policy: &Policy, write_share: f64) -> Result<f64> {
    if !(0.0..=1.0).contains(&write_share) {
        return Err(Error::request("a share of writes lies from 0 to 1"));
    }
    policy.check()?;
    Ok(to_float(&exact_mig(policy, &as_written(write_share))?))
}

/// What the policy states, or else the mean over reads and writes of chance times threshold's P_mig.
pub(crate) fn exact_mig(policy: &Policy, write_share: &BigRational) -> Result<BigRational> {
    let (scheme, share) = (policy.scheme(), to_float(write_share));
    match (policy.stated_mig(share), policy.mechanism()) {
        (Some(mig), _) if (0.0..=1.0).contains(&mig) => Ok(as_written(mig)),
        (Some(mig), _) => {
            let value = if mig.is_nan() {
                "no number".to_owned()
            } else {
                mig.to_string()
            };
            Err(Error::request(format!(
                "`markov.mig` comes to {value} for {policy} at a write share of {share:.3}, but it \
                 is a chance; keep it from 0 to 1, as with min(1, ...)"
            )))
        }
        (None, Mechanism::ClockDwf { .. }) => Ok(write_share.clone()),
        (None, Mechanism::Rules(rules)) => {
            if let Some(key) = rules.elaborate_key() {
                let obstacle = format!("with `{key}`, the file must give P_mig as `markov.mig`");
                return Err(unsupported(scheme, &obstacle));
            }
            let ReadWrite { read, write } = ReadWrite::from_fn(|is_write| {
                as_written(rules.chance[is_write]) * mig_of_threshold(rules.threshold[is_write])
            });
            Ok(read.toward(&write, write_share))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thresholds_map_to_the_papers_table_and_beyond() {
        for (k, mig) in [
            (0.0, 1.0),
            (1.0, 0.16),
            (2.0, 0.145),
            (4.0, 0.13),
            (8.0, 0.08),
            (16.0, 0.05),
            (80.0, 0.01),
            (f64::INFINITY, 0.0),
        ] {
            assert!((to_float(&mig_of_threshold(k)) - mig).abs() < 1e-15);
        }
    }
}
