//! What a reader of a closed form must know, in sentences.

use super::choice::Curves;
use super::labels::Labels;
use super::row::{Accuracy, Row};
use super::{ClosedForm, latencies, optimum};
use crate::base::option::Opt;
use crate::export::significant;
use crate::memory::{Metric, Model, Size};

pub fn of(form: &ClosedForm) -> Vec<String> {
    let (over, coefficients) = (form.fit.over, form.coefficients());
    let mut remarks: Vec<String> = form.rows.iter().map(|row| subject(form, row)).collect();
    remarks.push(format!("Range: {over}. Coefficients: {coefficients}."));
    remarks.push(shape(form));
    remarks.push(error(form));
    remarks.extend(by_field(form));
    remarks.extend(latencies(form));
    remarks.extend(floors(form));
    remarks.extend(best(form));
    remarks.extend(shortfall(form));
    remarks
}

pub fn percent(share: f64) -> String {
    format!("{}%", significant(100.0 * share, 3))
}

/// What a model is called in a sentence.
pub fn source(model: Model) -> String {
    match model {
        Model::Simulated => "simulation".to_owned(),
        Model::Markov | Model::Refined | Model::Calibrated => format!("the {model} model"),
    }
}

fn subject(form: &ClosedForm, row: &Row) -> String {
    let (record, variable) = (row.record(), form.fit.over.field());
    let size = |name: &str, metric: Metric, asked: Size| {
        let pages = record.get(metric).unwrap_or(0.0);
        let is_varied = variable == metric.into();
        (!is_varied).then(|| match asked.total() {
            Some(total) if form.fit.over.is_size() => format!("{name} the rest of {total}"),
            _ if pages == 1.0 => format!("{name} 1 page"),
            _ => format!("{name} {pages} pages"),
        })
    };
    let dram = size("DRAM", Metric::DramPages, row.sizes.dram);
    let nvm = size("NVM", Metric::NvmPages, row.sizes.nvm);
    let sizes = dram.into_iter().chain(nvm).collect::<Vec<_>>().join(", ");
    let (trace, policy, page) = (&row.trace, row.policy(), record.page_size);
    format!("For {trace}: {policy}; {sizes}; pages of {page}.")
}

fn shape(form: &ClosedForm) -> String {
    let (row, model) = (&form.rows[0], source(form.fit.model));
    match &row.curves {
        Curves::Law(law) => {
            let classes = match law.classes.runs.len() {
                1 => "1 class".to_owned(),
                count => format!("{count} classes"),
            };
            let streamed = law.classes.streamed.map_or("", |_| " and streamed pages");
            let origin = match row.survey.domain.kind.has_law() {
                true => "a derived shape",
                false => "a shape borrowed for this variable",
            };
            format!("The threshold law with {classes}{streamed}: {origin}, fitted to {model}.")
        }
        Curves::General(quantities) => {
            let pieces = match quantities.iter().map(|all| all.curves().len()).max() {
                Some(count @ 2..) => format!(" in {count} pieces"),
                _ => String::new(),
            };
            let rival = form.rival.map_or(String::new(), |error| {
                format!(
                    ", used because the threshold law errs by {}",
                    percent(error)
                )
            });
            format!("A general fit{pieces} to {model}{rival}.")
        }
    }
}

fn error(form: &ClosedForm) -> String {
    let (errors, survey) = (form.errors(), &form.rows[0].survey);
    let points: usize = form
        .rows
        .iter()
        .map(|row| row.survey.evaluated().count())
        .sum();
    let stated = percent(errors.stated);
    let coverage = match form
        .rows
        .iter()
        .flat_map(|row| &row.survey.points)
        .all(|p| p.is_evaluated)
    {
        true => "at every value".to_owned(),
        false => format!("from {points} points, with an allowance for the values between"),
    };
    match survey.points[0].record.model {
        Model::Calibrated => format!(
            "Worst error with the calibrated model's 95% margin: {stated}, {coverage}. About {} is the fit's.",
            percent(errors.against_model)
        ),
        model @ (Model::Markov | Model::Refined | Model::Simulated) => {
            format!(
                "Worst error against {}: {stated}, {coverage}.",
                source(model)
            )
        }
    }
}

/// Each field's accuracy in every row.
fn accuracies(form: &ClosedForm) -> impl Iterator<Item = Vec<Accuracy>> {
    let of_field = |at: usize| form.rows.iter().map(|row| row.accuracies[at]).collect();
    (0..form.rows[0].accuracies.len()).map(of_field)
}

fn by_field(form: &ClosedForm) -> Option<String> {
    let worst = |all: Vec<Accuracy>| {
        let error = all.iter().map(|one| one.errors.stated).fold(0.0, f64::max);
        format!("{} {}", all[0].field, percent(error))
    };
    let errors: Vec<String> = accuracies(form).map(worst).collect();
    (errors.len() > 1).then(|| {
        format!(
            "By field: {}. No other count's error is stated.",
            errors.join(", ")
        )
    })
}

fn latencies(form: &ClosedForm) -> Vec<String> {
    let fields = form.fit.given();
    if fields.iter().all(|&field| !latencies::matter_to(field)) {
        return Vec::new();
    }
    let devices = &form.rows[0].record().devices;
    let mut remarks = vec![format!(
        "Measured at read/write latencies of {}/{} ns in DRAM and {}/{} ns in NVM, and {} ns for a miss.",
        devices.dram_read_ns,
        devices.dram_write_ns,
        devices.nvm_read_ns,
        devices.nvm_write_ns,
        devices.disk_ns
    )];
    for all in accuracies(form) {
        let worst = all
            .iter()
            .try_fold(0.0, |worst, one| Some(one.at_any_latencies?.max(worst)));
        remarks.extend(worst.map(|worst| {
            format!(
                "At any non-negative latencies, {} is within {}.",
                all[0].field,
                percent(worst)
            )
        }));
    }
    remarks
}

fn floors(form: &ClosedForm) -> impl Iterator<Item = String> {
    accuracies(form).filter_map(|all| {
        let floor = all.iter().filter_map(|one| one.floor).reduce(f64::max)?;
        let floor = match form.rows.len() {
            1 => significant(floor, 3),
            _ => "1% of a row's largest value".to_owned(),
        };
        Some(format!(
            "{} reaches 0, so where it is below {floor}, its error is relative to that.",
            all[0].field
        ))
    })
}

fn best(form: &ClosedForm) -> Vec<String> {
    let (field, variable) = (form.fit.given()[0], form.fit.over.field());
    let labels = Labels::of(&form.fit, &form.rows);
    let of_row = |(at, row): (usize, &Row)| {
        let (found, model) = (row.optimum?, source(row.record().model));
        let place = match form.rows.len() {
            1 => String::new(),
            _ => format!(" for {}", labels.caption(at)),
        };
        Some(format!(
            "Best {variable}{place}: {}. There {model} gives {field} {}, within {} of its best point.",
            found.setting,
            significant(found.value, 4),
            percent(found.shortfall)
        ))
    };
    let mut remarks: Vec<String> = form.rows.iter().enumerate().filter_map(of_row).collect();
    let is_root = form
        .classes()
        .is_some_and(|classes| !optimum::has_formula(classes));
    if form.fit.finds_optimum && is_root && latencies::matter_to(field) {
        remarks.push(format!(
            "That holds at these latencies. {} {} gives two classes, and the best as a formula in them.",
            Opt("max_terms"), optimum::FORMULA_COEFFICIENTS
        ));
    }
    remarks
}

fn shortfall(form: &ClosedForm) -> Option<String> {
    let (fit, errors) = (&form.fit, form.errors());
    let cause = if form.meets_tolerance() {
        return None;
    } else if errors.against_model <= fit.tolerance {
        format!(
            "within the model's margin; profile with a larger {}",
            Opt("miniature")
        )
    } else if fit.is_checked && fit.model != Model::Simulated {
        format!("against simulation by this fit to the {} model", fit.model)
    } else {
        let (most, option) = (fit.max_terms, Opt("max_terms"));
        format!("with {most} coefficient(s); raise {option} or narrow the range")
    };
    Some(format!(
        "The tolerance of {} cannot be met {cause}.",
        percent(fit.tolerance)
    ))
}
