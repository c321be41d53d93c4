//! The library's requests, by name.

use std::ffi::OsString;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyList};
use tierform::export::Figure;
use tierform::model::Workload;
use tierform::profile::Profile;
use tierform::study::{self, Observer, OptionInfo, Options, Source, Value};
use tierform::{Error, Result};

use crate::answer::{Answer, Kind, decoded};
use crate::job::{Job, Output, output};
use crate::profiler::Profiler;

/// What a command works on.
#[derive(FromPyObject)]
pub enum Input {
    Answer(Py<Answer>),
    Profiler(Py<Profiler>),
    /// A name, and the bytes of a profile, a figure or an expression.
    Bytes(String, #[pyo3(from_py_with = bytes)] Vec<u8>),
    Path(OsString),
}

fn bytes(object: &Bound<'_, PyAny>) -> PyResult<Vec<u8>> {
    Ok(object.cast::<PyBytes>()?.as_bytes().to_vec())
}

impl Input {
    fn source(self) -> Result<Source> {
        match self {
            Self::Path(path) => Ok(Source::from(&path)),
            Self::Profiler(profiler) => profiler.get().take()?.finish().map(Source::from),
            Self::Bytes(name, bytes) => {
                Ok(Workload::from_profile(name, Profile::from_bytes(bytes)?).into())
            }
            Self::Answer(answer) => match &answer.get().0 {
                Kind::Profile(profiled) => Ok(profiled.into()),
                _ => Err(Error::Request("this answer is no workload".into())),
            },
        }
    }
}

struct Call<'a> {
    options: Value,
    inputs: Vec<Input>,
    observer: &'a dyn Observer,
}

type Study<R, T> = fn(&R, &dyn Observer) -> Result<study::Answer<T>>;

impl Call<'_> {
    fn run<R: Options, T>(self, study: Study<R, T>) -> Result<T> {
        Ok(study(&R::from_value(self.options)?, self.observer)?.value)
    }

    /// Runs a request that has `inputs`.
    fn read<R: Options, T>(
        self,
        study: Study<R, T>,
        inputs: fn(&mut R) -> &mut Vec<Source>,
    ) -> Result<T> {
        let mut request = R::from_value(self.options)?;
        for input in self.inputs {
            inputs(&mut request).push(input.source()?);
        }
        Ok(study(&request, self.observer)?.value)
    }

    fn bytes(&self) -> &[u8] {
        match &self.inputs[..] {
            [Input::Bytes(_, bytes)] => bytes,
            _ => &[],
        }
    }
}

struct Command {
    options: fn() -> Vec<OptionInfo>,
    run: fn(Call) -> Result<Output>,
}

fn of<R: Options>(run: fn(Call) -> Result<Output>) -> Command {
    let options = || R::default().options();
    Command { options, run }
}

fn command(name: &str) -> PyResult<Command> {
    macro_rules! reading {
        ($request:ident, $study:ident, $kind:ident) => {
            of::<study::$request>(|call| {
                let value = call.read(study::$study, |request| &mut request.inputs)?;
                Ok(output(Answer(Kind::$kind(value))))
            })
        };
    }
    Ok(match name {
        "profile" => reading!(ProfileRequest, profile, Profile),
        "eval" => reading!(EvalRequest, eval, Eval),
        "sweep" => reading!(SweepRequest, sweep, Sweep),
        "tune" => reading!(TuneRequest, tune, Tune),
        "validate" => reading!(ValidateRequest, validate, Validate),
        "report" => reading!(ReportRequest, report, Report),
        "closed_form" => reading!(ClosedFormRequest, closed_form, Law),
        "record" => of::<study::RecordRequest>(|call| {
            Ok(output(Answer(Kind::Profile(
                call.run(study::record)?.profiled,
            ))))
        }),
        "formula" => of::<study::FormulaRequest>(|call| {
            Ok(output(Answer(Kind::Formula(call.run(study::formula)?))))
        }),
        "accesses" => of::<study::AccessesRequest>(|call| {
            Ok(output(Profiler::new(call.run(study::accesses)?)))
        }),
        "bank_build" => {
            of::<study::BankBuildRequest>(|call| call.run(study::bank_build).map(|_| output(())))
        }
        "bank_info" => of::<study::BankInfoRequest>(|call| {
            Ok(output(call.run(study::bank_info)?.summary().to_string()))
        }),
        "bank_verify" => {
            of::<study::BankVerifyRequest>(|call| call.run(study::bank_verify).map(output))
        }
        "export" => of::<study::ExportRequest>(|call| {
            let expression = decoded(call.bytes())?;
            let request = Options::from_value(call.options)?;
            Ok(output(
                study::export(expression, &request, call.observer)?.value,
            ))
        }),
        "plot" => of::<study::PlotRequest>(|call| {
            let figure = decoded(call.bytes())?;
            study::plot(figure, &Options::from_value(call.options)?, call.observer)?;
            Ok(output(()))
        }),
        "svg" => {
            of::<study::PlotRequest>(|call| Ok(output(decoded::<Figure>(call.bytes())?.to_svg())))
        }
        _ => return Err(PyValueError::new_err(format!("no command is named {name}"))),
    })
}

/// Of None, a bool, text, or a list or dictionary of those.
fn value(object: &Bound<'_, PyAny>) -> PyResult<Value> {
    if object.is_none() {
        Ok(Value::Null)
    } else if let Ok(flag) = object.extract() {
        Ok(Value::Flag(flag))
    } else if let Ok(list) = object.cast::<PyList>() {
        let items = list.iter().map(|item| value(&item));
        items.collect::<PyResult<_>>().map(Value::List)
    } else if let Ok(map) = object.cast::<PyDict>() {
        let pairs = (map.iter()).map(|(key, item)| Ok((key.extract()?, value(&item)?)));
        pairs.collect::<PyResult<_>>().map(Value::Map)
    } else {
        object.extract().map(Value::Text)
    }
}

#[pyfunction]
pub fn options(name: &str) -> PyResult<Vec<(&'static str, String)>> {
    let all = (command(name)?.options)().into_iter();
    Ok(all.map(|option| (option.key, option.help)).collect())
}

#[pyfunction]
pub fn start(name: &str, options: &Bound<'_, PyAny>, inputs: Vec<Input>) -> PyResult<Job> {
    let (run, options) = (command(name)?.run, value(options)?);
    Job::start(move |observer| {
        run(Call {
            options,
            inputs,
            observer,
        })
    })
}
