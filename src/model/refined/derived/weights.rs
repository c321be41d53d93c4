//! The trace's part of the formula. None of it depends on the policy or on DRAM's size.

use serde::{Deserialize, Serialize};

use crate::memory::ReadWrite;

/// The weights of one trace, for a memory of one total size.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Weights {
    /// By rising depth. The last is at the memory's size, or the footprint, and has no runs.
    pub layers: Vec<Layer>,
}

/// The runs that start in NVM if DRAM reaches exactly to one depth.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Layer {
    /// θ, in pages.
    pub depth: f64,
    /// g, over the whole trace.
    pub endings: Vec<Ending>,
    pub phases: Vec<PhaseRuns>,
}

/// The runs that end in one cell, and after which their page has another run.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Ending {
    /// The [bins](crate::profile::counts_in) of their reads and their writes.
    pub bins: ReadWrite<u8>,
    /// Their share of all the runs that start in NVM.
    pub share: f64,
}

/// What one phase does at one depth.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct PhaseRuns {
    /// r(0,0) and w(0,0): the runs that start with a read, and with a write.
    pub starts: ReadWrite<f64>,
    /// The other cells, by rising bin of reads.
    pub cells: Vec<CellWeights>,
}

/// What runs did while their reads i and writes j lay in one pair of bins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct CellWeights {
    pub bins: ReadWrite<u8>,
    /// r and w.
    pub accesses: ReadWrite<f32>,
    /// Those of them that took a run into the next bin. In a bin of one count, they all do.
    pub exits: ReadWrite<f32>,
    /// o, as a share of the pages above the depth.
    pub pages: f32,
}

impl Weights {
    /// The weights of a trace that has so many pages like each of these.
    pub fn scaled(mut self, scale: f64) -> Self {
        for layer in &mut self.layers {
            layer.depth *= scale;
            for phase in &mut layer.phases {
                phase.starts = phase.starts.map(|runs| scale * runs);
                for cell in &mut phase.cells {
                    cell.accesses = cell.accesses.map(|count| scale as f32 * count);
                    cell.exits = cell.exits.map(|count| scale as f32 * count);
                }
            }
        }
        self
    }
}

/// Weights as the formula reads them. It asks only for those near its roots.
pub(super) trait Layers {
    /// Rising. The last has no runs.
    fn depths(&self) -> Vec<f64>;
    fn phases(&self) -> usize;
    fn endings(&self, layer: usize) -> &[Ending];
    fn runs(&self, layer: usize, phase: usize) -> &PhaseRuns;
}

impl Layers for Weights {
    fn depths(&self) -> Vec<f64> {
        self.layers.iter().map(|layer| layer.depth).collect()
    }

    fn phases(&self) -> usize {
        self.layers[0].phases.len()
    }

    fn endings(&self, layer: usize) -> &[Ending] {
        &self.layers[layer].endings
    }

    fn runs(&self, layer: usize, phase: usize) -> &PhaseRuns {
        &self.layers[layer].phases[phase]
    }
}
