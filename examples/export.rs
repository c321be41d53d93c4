//! Exports one state's exact formula as LaTeX, and a workload's closed form as C.

use tierform::chain::{Family, Query, State};
use tierform::explore::Fit;
use tierform::export::{Expression, Form, Style, Target};
use tierform::memory::{Metric, Policy};
use tierform::model::{Setup, Workload};
use tierform::profile::Profile;
use tierform::trace::{Input, TraceOptions};

fn main() -> tierform::Result<()> {
    let query = Query::new(State::parse(Family::Uniform, "3,2,dram,0", None, None)?);
    let mut latex = Style::default();
    latex.target = Target::Latex;
    latex.form = Some(Form::Factored);
    print!(
        "{}",
        Expression::from(tierform::bank::formula(&query, None)?)
            .render(&latex)?
            .text
    );

    let trace = Input::open(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/samples/python.trace.xz"
    ))?;
    let workload = Workload::from_profile(
        "sample",
        Profile::read(vec![trace], &TraceOptions::default())?,
    );
    let memory = workload.memory("10%".parse()?, "20%".parse()?, Policy::two_lru(1))?;
    let form = Fit::new(Metric::NvmTotalWrites, "threshold=1..32".parse()?).run(
        &workload,
        &memory,
        &Setup::default(),
    )?;
    let mut c = Style::default();
    c.target = Target::C;
    print!("{}", form.expression().render(&c)?.text);
    Ok(())
}
