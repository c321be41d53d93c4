//! What an evaluation assumes.

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use tierform::Result;
use tierform::bank::Bank;
use tierform::explore::Space;
use tierform::memory::Model;
use tierform::model::Setup;

use super::{bad_call, number};

#[derive(Args)]
#[command(next_help_heading = "Assumptions")]
pub struct SetupFlags {
    /// Accesses per second, to give the lifetime in years
    #[arg(long, value_name = "RATE", value_parser = number, allow_negative_numbers = true)]
    access_rate: Option<f64>,
    /// markov: substitute this P(hit) into the miss formula, rather than solve for it
    #[arg(long, value_name = "CHANCE", value_parser = number, allow_negative_numbers = true)]
    hit: Option<f64>,
    /// markov: a bank to use beside the built-in one
    #[arg(long, value_name = "FILE")]
    bank: Option<PathBuf>,
    /// simulated and calibrated: the seed of their random choices
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// calibrated: give the scaled simulation of the miniature, with no formula, as a yardstick
    #[arg(long, hide = true)]
    miniature_alone: bool,
}

impl SetupFlags {
    /// Every file that a command reads, which no output may overwrite.
    pub fn files(&self, inputs: &[PathBuf], space: &super::SpaceFlags) -> Vec<PathBuf> {
        [inputs, &space.files(), self.bank.as_slice()].concat()
    }

    /// It takes the space's first devices, for evaluations outside a sweep.
    pub fn setup(&self, space: &Space) -> Result<Setup> {
        if self.hit.is_some() && !space.models.contains(&Model::Markov) {
            return bad_call("--hit needs --model markov");
        }
        let mut setup = Setup::default();
        setup.devices = space
            .devices
            .first()
            .map(|named| named.1.clone())
            .unwrap_or_default();
        setup.access_rate = self.access_rate;
        setup.hit = self.hit;
        setup.seed = self.seed;
        setup.miniature_alone = self.miniature_alone;
        setup.check()?;
        if let Some(path) = &self.bank {
            let bank = Bank::open(path)?;
            bank.check_checksums()?;
            setup.bank = Some(Arc::new(bank));
        }
        Ok(setup)
    }
}
