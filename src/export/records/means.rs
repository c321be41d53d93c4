//! The geometric mean of each configuration over a suite of traces.

use foldhash::HashMap;

use super::column::{Column, Line, RecordRow, TRACE};
use crate::export::Cell;

/// `None` if there are no values, or one is negative.
fn geometric_mean(values: impl ExactSizeIterator<Item = f64>) -> Option<f64> {
    let count = values.len() as f64;
    Some(libm::exp(values.map(libm::log).sum::<f64>() / count)).filter(|mean| !mean.is_nan())
}

#[derive(Default)]
pub(super) struct Means {
    /// Each configuration's place in `groups`.
    places: HashMap<String, usize>,
    groups: Vec<Group>,
}

struct Group {
    /// The first row, with its sizes as given.
    first: Vec<Cell>,
    /// For each column, its number in each row.
    numbers: Vec<Vec<Option<f64>>>,
}

impl Means {
    pub fn add(&mut self, columns: &[Column], row: &RecordRow<'_>) {
        let (record, labels) = (row.record, row.labels);
        // Without the sizes as given, rows of different footprints cannot be matched.
        let (Some(_), Some(sizes)) = (labels.trace, labels.sizes) else {
            return;
        };
        let (model, policy) = (record.model, record.memory.policy);
        let devices = (labels.devices, &record.devices);
        let key = format!("{model} {} {} {policy} {devices:?}", sizes.dram, sizes.nvm);
        let place = *self.places.entry(key).or_insert(self.groups.len());
        if place == self.groups.len() {
            self.groups.push(Group {
                first: columns.iter().map(|c| c.cell_as_given(row)).collect(),
                numbers: vec![Vec::new(); columns.len()],
            });
        }
        for (numbers, column) in self.groups[place].numbers.iter_mut().zip(columns) {
            numbers.push(column.cell(row).number());
        }
    }

    /// A line for each configuration that several traces had. There are none unless a column
    /// can say that they are means.
    pub fn lines(self, columns: &[Column]) -> impl Iterator<Item = Line> {
        let is_wanted = |group: &Group| columns.contains(&TRACE) && group.numbers[0].len() > 1;
        self.groups.into_iter().filter(is_wanted).map(|group| {
            let cell =
                |((column, first), numbers): ((&Column, Cell), Vec<Option<f64>>)| match column {
                    _ if *column == TRACE => "geomean".into(),
                    _ if column.is_setting() => first,
                    _ => {
                        let numbers = numbers.into_iter().collect::<Option<Vec<f64>>>();
                        numbers
                            .and_then(|all| geometric_mean(all.into_iter()))
                            .into()
                    }
                };
            Line {
                cells: columns
                    .iter()
                    .zip(group.first)
                    .zip(group.numbers)
                    .map(cell)
                    .collect(),
                margins: vec![None; columns.len()],
            }
        })
    }
}
