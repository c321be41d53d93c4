//! What 0.1.0 offered and a more general item now does. Each works at its old path, and none is in
//! the documentation.

mod goal;

use std::io::Write;

pub use goal::{Constraint, Goal, Objective, Tuned, tune};

use crate::Result;
use crate::chain::{Chain, Family};
use crate::explore::{Grid, Space, SweepPlot};
use crate::export::{Labels, Layout, RecordTable, TableFormat, transitions_of};
use crate::memory::{Field, Metric, Record};

pub fn standard_grid() -> Result<Vec<Space>> {
    Grid::Standard.spaces()
}

pub fn side_by_side(out: &mut dyn Write, records: &[Record]) -> Result<()> {
    Layout::default().side_by_side(out, records)
}

pub fn transitions(out: &mut dyn Write, family: Family, format: TableFormat) -> Result<()> {
    transitions_of(out, &Chain::new(family), format)
}

#[doc(hidden)]
impl Space {
    pub fn parameters(&self) -> Vec<Metric> {
        let fields = self.parameter_fields().into_iter();
        fields.filter_map(Field::metric).collect()
    }

    pub fn check_metric(&self, metric: Metric, has_access_rate: bool) -> Result<()> {
        self.check_field(metric.into(), has_access_rate)
    }
}

#[doc(hidden)]
impl SweepPlot {
    pub fn new(traces: &[&str], space: &Space, metric: Option<Metric>) -> Result<Self> {
        Self::of(traces, space, metric.map(Field::from))
    }
}

#[doc(hidden)]
impl<'a> RecordTable<'a> {
    pub fn new(out: &'a mut dyn Write, format: TableFormat, shown: &[Metric]) -> Self {
        let mut layout = Layout::default();
        layout.shown = shown.iter().map(|&metric| metric.into()).collect();
        Self::with_layout(out, format, layout)
    }

    pub fn push(
        &mut self,
        records: &[Record],
        trace: Option<&str>,
        devices: Option<&str>,
    ) -> Result<()> {
        let sizes = None;
        self.push_labelled(
            records,
            Labels {
                trace,
                devices,
                sizes,
            },
        )
    }
}
