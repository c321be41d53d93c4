//! What a reader of a closed form must know, in sentences.

use super::case::{Case, Curves};
use super::fit::Shape;
use super::fitted::{Accuracy, Fitted};
use super::labels::Labels;
use super::latencies;
use super::optimum::{self, FORMULA_COEFFICIENTS};
use super::over::Over;
use crate::base::digits::{percent, significant};
use crate::base::option::Opt;
use crate::export::system::{Validity, Variable};
use crate::memory::{Field, Metric, Model, Size};

pub fn of(fitted: &Fitted) -> Vec<String> {
    let mut remarks = Vec::from_iter(interpolation(fitted));
    remarks.extend(fitted.cases.iter().map(subject));
    let coefficients = match fitted.shape() {
        Shape::Derived => String::new(),
        Shape::Law | Shape::General => format!(" Coefficients: {}.", fitted.writer.coefficients),
    };
    remarks.push(format!("Range: {}.{coefficients}", ranges_in_units(fitted)));
    remarks.push(shape(fitted));
    remarks.extend(errors(fitted));
    remarks.extend(by_field(fitted));
    remarks.extend(latencies(fitted));
    remarks.extend(floors(fitted));
    remarks.extend(best(fitted));
    remarks.extend(shortfall(fitted));
    remarks
}

/// A name for LaTeX's labels. It differs between any two requests, and not between two runs of one.
pub fn label(fitted: &Fitted) -> String {
    let fit = fitted.fit;
    // A key that only `run_slowdown` reads leaves the other fields' labels as papers cite them.
    let mut devices = fitted.writer.device_values();
    devices.retain(|&(key, value)| (key, value) != ("overlap", 1.0));
    let subjects: String = fitted.cases.iter().map(subject).collect();
    let request = format!(
        "{subjects}{}{}{:?}",
        ranges(fitted),
        fitted.writer.system.title,
        (
            (fit.model, fit.shape, fit.tolerance, fit.max_terms),
            (fit.keeps_devices, fit.finds_optimum, fit.is_tabulated),
            (&fit.bindings, devices)
        )
    );
    let name = match fit.given()[..] {
        [field] => field.name(),
        _ => "workload",
    };
    format!("{name}-{:06x}", crc32fast::hash(request.as_bytes()) >> 8)
}

/// What a table of constants is for, as the rest of a caption.
pub fn caption(fitted: &Fitted) -> String {
    let (labels, over) = (Labels::of(fitted.cases), fitted.fit.over.to_string());
    let shared = [labels.shared(), vec![over.replace('_', " ")]]
        .concat()
        .join(", ");
    if fitted.fit.is_table(fitted.cases.len()) {
        return format!(" for {shared}, with their worst errors");
    }
    let (trace, error) = (labels.caption(0), percent(fitted.errors().stated, 3));
    format!(" for {trace}, {shared}. The worst error is {error}")
}

/// What a model is called in a sentence.
pub fn source(model: Model) -> String {
    match model {
        Model::Simulated => "simulation".to_owned(),
        Model::Markov | Model::Refined | Model::Calibrated => format!("the {model} model"),
    }
}

fn interpolation(fitted: &Fitted) -> Option<String> {
    let variable = fitted.fit.sizes?.field();
    (fitted.shape() == Shape::Law).then_some(())?;
    Some(format!(
        "Each constant is linear in log({variable}) between two rows, and fixed beyond the last."
    ))
}

fn ranges(fitted: &Fitted) -> String {
    let sizes = fitted.fit.sizes.map(|sizes| format!(", and {sizes}"));
    format!("{}{}", fitted.fit.over, sizes.unwrap_or_default())
}

/// With sizes in pages, which is what the formula takes, and then as they were asked for.
fn ranges_in_units(fitted: &Fitted) -> String {
    let (fit, labels) = (fitted.fit, Labels::of(fitted.cases));
    let of_variable = |(at, over): (usize, Over)| {
        let mut ranges = Vec::from_iter(fitted.cases.iter().map(|case| {
            let [low, high] = case.subject.domains()[at].range;
            format!("from {low} to {high}")
        }));
        if ranges.iter().all(|range| *range == ranges[0]) {
            ranges.truncate(1);
        } else {
            for (case, range) in ranges.iter_mut().enumerate() {
                *range += &format!(" for {}", labels.caption(case));
            }
        }
        let asked = over
            .as_asked()
            .map(|[low, high]| format!(" ({low} to {high})"));
        format!(
            "{} {}{}",
            over.field(),
            ranges.join("; "),
            asked.unwrap_or_default()
        )
    };
    let variables = [fit.over].into_iter().chain(fit.sizes).enumerate();
    Vec::from_iter(variables.map(of_variable)).join(", and ")
}

/// The ranges that all cases share and the stated error, for a language that shows them apart.
pub fn validity(fitted: &Fitted) -> Validity {
    let first = fitted.cases[0].subject.domains();
    let variable = |(at, field): (usize, Field)| {
        let is_shared = |case: &Case| case.subject.domains()[at].range == first[at].range;
        Variable {
            id: field.name().to_owned(),
            is_whole: first[at].kind.is_whole(),
            range: (fitted.cases.iter().all(is_shared)).then_some(first[at].range),
        }
    };
    let (error, reference) = (
        percent(fitted.errors().stated, 3),
        source(fitted.reference()),
    );
    let fields = if fitted.fit.given().len() > 1 {
        " in the fields asked for"
    } else {
        ""
    };
    Validity {
        variables: (fitted.fit.variables().into_iter().enumerate())
            .map(variable)
            .collect(),
        claim: format!("the worst error{fields} is {error} against {reference}"),
    }
}

fn subject(case: &Case) -> String {
    let (record, subject) = (case.record(), &case.subject);
    let varies = |metric: Metric| subject.fit.variables().contains(&metric.into());
    let size = |name: &str, metric: Metric, asked: Size| {
        let pages = record.get(metric).unwrap_or(0.0);
        (!varies(metric)).then(|| match asked.total() {
            Some(total) if varies(Metric::DramPages) => format!("{name} the rest of {total}"),
            _ if pages == 1.0 => format!("{name} 1 page"),
            _ => format!("{name} {pages} pages"),
        })
    };
    let dram = size("DRAM", Metric::DramPages, subject.sizes.dram);
    let nvm = size("NVM", Metric::NvmPages, subject.sizes.nvm);
    let sizes = dram.into_iter().chain(nvm).collect::<Vec<_>>().join(", ");
    let (trace, policy, page) = (
        subject.workload.name(),
        subject.policy_name(),
        record.page_size,
    );
    format!("For {trace}: {policy}; {sizes}; pages of {page}.")
}

fn shape(fitted: &Fitted) -> String {
    let (model, variable) = (source(fitted.fit.model), fitted.fit.over.field());
    let what = match &fitted.choice.curves {
        Curves::Paper(held) => {
            return format!(
                "The paper's closed form, with nothing fitted. The chances of a hit and of a \
                 demotion are those of {model} at {variable} {}.",
                held[0].setting
            );
        }
        Curves::Derived(sums) => {
            return format!(
                "The equations of {model}, with nothing fitted. Measured phases: {}. Depths: {}.",
                sums.phases(),
                sums.weights.layers.len() - 1
            );
        }
        Curves::General(quantities) => {
            match quantities.iter().map(|all| all.curves().len()).max() {
                Some(count @ 2..) => format!("A general fit in {count} pieces to {model}"),
                _ => format!("A general fit to {model}"),
            }
        }
        Curves::Laws(_) if fitted.cases[0].subject.domain.kind.has_law() => {
            format!("The threshold law, fitted to {model}")
        }
        Curves::Laws(_) => {
            format!("The threshold law, borrowed for this variable and fitted to {model}")
        }
    };
    format!("{what}. Its constants are not unique, so no term has a meaning of its own.")
}

fn errors(fitted: &Fitted) -> Vec<String> {
    let (errors, reference, model) = (fitted.errors(), fitted.reference(), fitted.fit.model);
    let samples = || fitted.cases.iter().map(Case::truth);
    let coverage = if samples().all(|samples| samples.is_complete()) {
        "at every value".to_owned()
    } else {
        let points: usize = samples().map(|samples| samples.records().count()).sum();
        format!("from {points} points, with an allowance for the values between")
    };
    let against = if errors.margin > 0.0 {
        "against the calibrated model, with its 95% margin".to_owned()
    } else {
        format!("against {}", source(reference))
    };
    let mut remarks = vec![format!(
        "Worst error {against}: {}, {coverage}.",
        percent(errors.stated, 3)
    )];
    if reference != model || errors.margin > 0.0 {
        let (of_fit, model) = (percent(fitted.error_of_fit(), 3), source(model));
        let what = if fitted.fit.is_derived() {
            "formula"
        } else {
            "fit"
        };
        remarks.push(format!("The {what} itself is within {of_fit} of {model}."));
    }
    if fitted.fit.sizes.is_some() {
        let (mean, reference) = (percent(errors.mean, 3), source(reference));
        remarks.push(format!("Mean error against {reference}: {mean}."));
    }
    if matches!(reference, Model::Markov | Model::Refined) {
        let remedy = match (model, fitted.shape()) {
            (Model::Markov, Shape::Derived) => format!("; {} measures it on a trace", Opt("check")),
            _ => " and takes a miniature to measure; profile the trace again".to_owned(),
        };
        remarks.push(format!(
            "That leaves out the {model} model's own error, which can be far larger{remedy}."
        ));
    }
    remarks
}

/// Each field, with its accuracy in every case.
fn accuracies<'a>(fitted: &'a Fitted) -> impl Iterator<Item = (Field, Vec<Accuracy>)> + use<'a> {
    let all = &fitted.accuracies;
    (0..all[0].len()).map(|at| (all[0][at].field, all.iter().map(|case| case[at]).collect()))
}

fn by_field(fitted: &Fitted) -> Option<String> {
    let worst = |(field, all): (Field, Vec<Accuracy>)| {
        let error = all.iter().map(|one| one.errors.stated).fold(0.0, f64::max);
        format!("{field} {}", percent(error, 3))
    };
    let errors: Vec<String> = accuracies(fitted).map(worst).collect();
    let list = errors.join(", ");
    (errors.len() > 1).then(|| format!("By field: {list}. No other count's error is stated."))
}

fn latencies(fitted: &Fitted) -> Vec<String> {
    if !fitted.fit.given().into_iter().any(latencies::matter_to) {
        return Vec::new();
    }
    let at_any = accuracies(fitted).filter_map(|(field, all)| {
        let worst = (all.iter()).try_fold(0.0, |worst, one| Some(one.at_any_latencies?.max(worst)));
        let worst = percent(worst?, 3);
        Some(format!(
            "At any non-negative latencies, {field} is within {worst}."
        ))
    });
    let measured = format!(
        "Measured with a miss at {} ns, {}.",
        fitted.devices.disk_ns, fitted.devices
    );
    [measured].into_iter().chain(at_any).collect()
}

fn floors<'a>(fitted: &'a Fitted) -> impl Iterator<Item = String> + use<'a> {
    accuracies(fitted).filter_map(|(field, all)| {
        let floor = all.iter().filter_map(|one| one.floor).reduce(f64::max)?;
        let floor = match all.len() {
            1 => significant(floor, 3),
            _ => "1% of a row's largest value".to_owned(),
        };
        Some(format!(
            "{field} reaches 0, so where it is below {floor}, its error is relative to that."
        ))
    })
}

fn best(fitted: &Fitted) -> Vec<String> {
    let (field, variable) = (fitted.fit.given()[0], fitted.fit.over.field());
    let (labels, mut remarks) = (Labels::of(fitted.cases), Vec::new());
    for (at, optima) in fitted.optima.iter().enumerate() {
        let case = (fitted.cases.len() > 1).then(|| format!(" for {}", labels.caption(at)));
        let (case, model) = (
            case.unwrap_or_default(),
            fitted.cases[at].truth().first().model,
        );
        remarks.extend(optima.iter().map(|best| {
            let size = best.dram.map(|pages| format!(" at {pages} pages"));
            let (model, value) = (source(model), significant(best.value, 4));
            let verdict = match best.overruled {
                None => format!(", within {} of its best point", percent(best.shortfall, 3)),
                Some([setting, shortfall]) => format!(
                    ". That is the model's own best point, for it finds the formula's, {setting}, \
                     {} worse",
                    percent(shortfall, 3)
                ),
            };
            format!(
                "Best {variable}{case}{}: {}, for the {} {field}. There {model} gives {value}{verdict}.",
                size.unwrap_or_default(),
                best.setting,
                optimum::direction(field),
            )
        }));
    }
    let writer = &fitted.writer;
    let is_long = fitted.fit.max_terms > FORMULA_COEFFICIENTS && writer.best_amplitudes.is_none();
    if writer.is_linear && is_long && latencies::matter_to(field) {
        remarks.push(format!(
            "That holds at these latencies. {} {FORMULA_COEFFICIENTS} gives a shorter law, whose best is \
             a formula in them.",
            Opt("max_terms")
        ));
    }
    remarks
}

/// Why the tolerance is not met, with only such advice as is known to help.
fn shortfall(fitted: &Fitted) -> Option<String> {
    let (fit, errors, reference) = (fitted.fit, fitted.errors(), fitted.reference());
    let (most, limit) = (fit.max_terms, Opt("max_terms"));
    let is_close = fitted.choice.is_close;
    let is_mostly_the_model = errors.stated > 2.0 * fitted.error_of_fit();
    let is_models_fault =
        (is_close && (errors.margin > 0.0 || reference != fit.model)) || is_mostly_the_model;
    let cause = if fitted.meets_tolerance() || fit.is_derived() {
        return None;
    } else if let Some((longer, error)) = fitted.choice.longer {
        format!(
            "with {limit} {most}; {limit} {longer} gives {}",
            percent(error, 3)
        )
    } else if is_models_fault && fit.model != Model::Calibrated {
        let (model, option) = (fit.model, Opt("model"));
        format!("by following the {model} model; {option} calibrated is nearer to the truth")
    } else if is_models_fault {
        let option = Opt("miniature");
        format!("within the model's margin; profile with a larger {option}")
    } else {
        "over this range; narrow it".to_owned()
    };
    let tolerance = percent(fit.tolerance, 3);
    Some(format!(
        "The tolerance of {tolerance} cannot be met {cause}."
    ))
}
