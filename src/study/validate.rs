//! The models' errors against simulation.

use std::io::Write;

use super::declare::request;
use super::inputs::{Inputs, Source, paths};
use super::observer::{Answer, Observer};
use super::options::{MemoryOptions, PlotOptions, ReadOptions, SetupOptions, TableOptions};
use super::run::run;
use super::value::read_from_text;
use crate::base::option::Opt;
use crate::explore::{self, Accuracy, Grid, Space, Validation};
use crate::export::{Figure, TableFormat};
use crate::{Error, Result};

read_from_text!(Grid);

request! {
    /// What [`validate`] takes.
    pub struct ValidateRequest {
        /// The traces, each validated in turn, or - for standard input
        #[option(value = "TRACE", positional, required)]
        inputs: Vec<Source>,
        /// Give each trace rows of its own
        #[option(common)]
        per_trace: bool,
        /// The configurations to judge on: wide (default) or standard
        #[option(common)]
        grid: Option<Grid>,
        /// The memories (each takes a list or range, and replaces its part of the grid)
        memory: MemoryOptions,
        /// Assumptions
        setup: SetupOptions,
        /// Output
        table: TableOptions,
        /// The figure
        plot: PlotOptions,
        /// Reading the trace
        trace: ReadOptions,
    }
}

/// Measures the models' errors against simulation. Only one trace is in memory at a time.
pub fn validate(request: &ValidateRequest, observer: &dyn Observer) -> Result<Answer<Errors>> {
    run(request, observer, |study| {
        let mut spaces = request.spaces()?;
        let setup = request.setup.setup(study, &mut spaces[0])?;
        let devices = spaces[0].devices.clone();
        spaces
            .iter_mut()
            .for_each(|space| space.devices.clone_from(&devices));
        study.ignore("run_time access_rate", "on the metrics that are judged");
        let files = [paths(&request.inputs), request.setup.files(&request.memory)].concat();
        request.plot.guard(study, &files, None)?;
        let inputs = Inputs::open(study, &request.inputs, &request.trace)?;

        let steps = spaces
            .iter()
            .map(Space::configurations)
            .fold(0, u64::saturating_add);
        let mut task = study.task(
            "simulating",
            Some(steps.saturating_mul(request.inputs.len() as u64)),
        );
        let workloads = inputs.stream(false, 1, &spaces[0], true);
        let validation = explore::validate(workloads, &spaces, &setup, || task.step())?;
        drop(task);
        request.plot.save(study, || validation.figure())?;
        Ok(Errors {
            validation,
            format: request.table.format(),
            per_trace: request.per_trace,
        })
    })
}

impl ValidateRequest {
    fn spaces(&self) -> Result<Vec<Space>> {
        let (memory, mut grid) = (&self.memory, self.grid.unwrap_or(Grid::Wide).spaces()?);
        let [dram, nvm, define] = ["dram", "nvm", "define"].map(Opt);
        match (&memory.dram, &memory.nvm, &memory.total) {
            (Some(_), Some(_), _) | (_, _, Some(_)) => {
                grid.truncate(1);
                grid[0].dram.clear();
            }
            (None, None, None) => {}
            _ => {
                let problem =
                    format!("give both {dram} and {nvm}, or neither for the grid's sizes");
                return Err(Error::Request(problem));
            }
        }
        if !memory.define.is_empty() {
            let problem = format!("validate judges the five main metrics; leave out {define}");
            return Err(Error::Request(problem));
        }
        let space = |space| memory.fill(memory.outline(space)?, &memory.parameters.0);
        grid.into_iter().map(space).collect()
    }
}

/// The models' errors.
#[derive(Clone, Debug)]
pub struct Errors {
    validation: Validation,
    format: TableFormat,
    per_trace: bool,
}

impl Errors {
    /// A row for each model, policy and metric, and for each trace if the request said so.
    pub fn accuracy(&self) -> Vec<Accuracy> {
        self.validation.accuracy(self.per_trace)
    }

    /// The errors as a figure.
    pub fn figure(&self) -> Figure {
        self.validation.figure()
    }

    /// Writes what `tierform validate` prints.
    pub fn write(&self, out: &mut dyn Write) -> Result<()> {
        self.write_as(out, self.format)
    }

    /// Writes the table in any format.
    pub fn write_as(&self, out: &mut dyn Write, format: TableFormat) -> Result<()> {
        self.validation.write(out, format, self.per_trace)
    }
}
