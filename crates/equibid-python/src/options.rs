//! Keyword arguments as a plan.

use std::{fmt::Display, path::PathBuf, str::FromStr, time::Duration};

use equibid::{Axis, EngineKind, ImportOptions, Method, Owners, Settings, Sweep, Task, plan::Plan};
use equibid_read::{Columns, Input};
use pyo3::{conversion::FromPyObjectOwned, prelude::*, types::PyDict};

use crate::{convert::Source, errors::input_error, hints::ARGUMENTS};

const TASKS: [(&str, Task); 3] =
    [("solve", Task::Solve), ("check", Task::Check), ("compare", Task::Compare)];

pub fn task_name(task: Task) -> &'static str {
    TASKS.iter().find(|(_, known)| *known == task).map_or("solve", |(name, _)| name)
}

fn bad(name: &str, value: &dyn Display, wanted: &str) -> PyErr {
    input_error(format!("{name} is {value}; it must be {wanted}"))
}

fn typed<'py, T: FromPyObjectOwned<'py>>(
    name: &str,
    value: &Bound<'py, PyAny>,
    wanted: &str,
) -> PyResult<T> {
    value.extract().map_err(|_| bad(name, value, wanted))
}

/// A number of any numeric type, or its text.
fn number<'py, T: FromPyObjectOwned<'py> + FromStr>(
    name: &str,
    value: &Bound<'py, PyAny>,
    wanted: &str,
) -> PyResult<T> {
    let parsed = value.extract::<String>().ok().and_then(|text| text.parse().ok());
    parsed.map_or_else(|| typed(name, value, wanted), Ok)
}

fn choice<T: Copy>(name: &str, value: &Bound<PyAny>, choices: &[(&str, T)]) -> PyResult<T> {
    let names: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
    let found = choices.iter().find(|(name, _)| value.to_string() == *name);
    found.map(|(_, chosen)| *chosen).ok_or_else(|| bad(name, value, &names.join(" or ")))
}

/// The items of a list, or of a text with commas.
fn items(value: &Bound<PyAny>) -> PyResult<Vec<String>> {
    match (value.extract::<String>(), value.try_iter()) {
        (Ok(text), _) => Ok(text.split(',').map(Into::into).collect()),
        (_, Ok(items)) => items.map(|item| Ok(item?.to_string())).collect(),
        _ => Ok(vec![value.to_string()]),
    }
}

fn parse<T: FromStr<Err: Display>>(text: &str) -> PyResult<T> {
    text.parse().map_err(input_error)
}

/// Values are numbers, one number, or text such as `40:90:11`.
fn axis((name, values): (String, Bound<PyAny>)) -> PyResult<Axis> {
    if let Ok(text) = values.extract::<String>() {
        return parse(&format!("{name}={text}"));
    }
    let one = |value: &Bound<PyAny>| number(&name, value, "a number");
    let numbers = match values.try_iter() {
        Ok(items) => items.map(|item| one(&item?)).collect::<PyResult<_>>()?,
        Err(_) => vec![one(&values)?],
    };
    Axis::new(&name, numbers).map_err(input_error)
}

fn set(plan: &mut Plan, name: &str, value: &Bound<PyAny>) -> PyResult<()> {
    const WHOLE: &str = "a whole number, 0 or more";
    let real = || number::<f64>(name, value, "a number");
    let whole = || number::<usize>(name, value, WHOLE);
    let Plan { settings, options, .. } = plan;
    match name {
        "task" => plan.task = choice(name, value, &TASKS)?,
        "mechanism" => {
            settings.mechanisms =
                items(value)?.iter().map(|item| parse(item)).collect::<PyResult<_>>()?;
            options.mechanism = settings.mechanisms.first().copied();
        }
        "cases" => options.cases = Some(parse(&items(value)?.join(","))?),
        "merge" => {
            let firms =
                value.extract::<String>().or_else(|_| items(value).map(|own| own.join("+")));
            settings.merge = Some(parse(&firms?)?);
        }
        "sheet" => options.sheet = Some(value.to_string()),
        "against" => options.recorded = Some(typed::<PathBuf>(name, value, "a path")?),
        "tolerance" => settings.tolerance = real()?,
        "robust" => settings.robust = value.is_truthy()?,
        "mixed" => settings.mixed = value.is_truthy()?,
        "no_mixed" => settings.no_mixed = value.is_truthy()?,
        "mixed_tolerance" => settings.mixed_tolerance = real()?,
        "range" => settings.range = Some(value.is_truthy()?),
        "all_equilibria" => settings.all_equilibria = value.is_truthy()?,
        "no_range" => settings.range = value.is_truthy()?.then_some(false).or(settings.range),
        "threads" => settings.threads = Some(whole()?),
        "engine" => {
            let engines =
                [EngineKind::Exact, EngineKind::BigM].map(|engine| (engine.name(), engine));
            settings.engine = choice(name, value, &engines)?;
        }
        "big_m" => settings.big_m = Some(real()?),
        "time_limit" => {
            let limit = Duration::try_from_secs_f64(real()?);
            settings.time_limit = limit.map_err(|_| bad(name, value, "a number of seconds"))?;
        }
        "cross_check" => settings.cross_check = value.is_truthy()?,
        "method" => {
            settings.method =
                choice(name, value, &[("auto", Method::Auto), ("plain", Method::Plain)])?;
        }
        "precision" => settings.precision = Some(real()?),
        "max_rep" => settings.max_rep = Some(whole()?),
        "effort" => settings.effort = real()?,
        "starts" => settings.starts = whole()?,
        "seed" => settings.seed = number(name, value, WHOLE)?,
        "no_candidate" => settings.candidate = !value.is_truthy()?,
        "trace" => settings.trace = value.is_truthy()?,
        "rtol" => settings.rtol = real()?,
        "vary" => {
            let axes: Vec<_> = typed(name, value, "a mapping of names to values")?;
            let axes = axes.into_iter().map(axis).collect::<PyResult<_>>()?;
            plan.sweep = Some(Sweep::new(axes).map_err(input_error)?);
        }
        "stamp" => plan.sweep.iter_mut().for_each(|sweep| sweep.set_stamp(Some(value.to_string()))),
        "shard" => plan.shard = parse(&items(value)?.join("/"))?,
        _ => return Err(input_error(format!("there is no option {name}"))),
    }
    Ok(())
}

/// The plan with these options. One that is `None` or `False` keeps its default, but `range` may be
/// turned off.
pub fn plan(options: &Bound<PyDict>) -> PyResult<Plan> {
    let mut plan = Plan::new(Task::Solve, Settings::default());
    plan.options.spelling = crate::hints::ARGUMENTS;
    for (name, value) in options {
        let name = name.to_string();
        if !value.is_none() && (name == "range" || value.extract::<bool>().ok() != Some(false)) {
            set(&mut plan, &name, &value)?;
            plan.given.push(name);
        }
    }
    plan.settings.validate().map_err(input_error)?;
    Ok(plan)
}

fn file_or_table(name: &str, value: &Bound<PyAny>) -> PyResult<(Option<PathBuf>, Option<Columns>)> {
    let wanted = "a path or a DataFrame";
    match typed::<Source>(name, value, wanted)?.input()? {
        Input::File(path) => Ok((Some(path), None)),
        Input::Columns(columns) => Ok((None, Some(columns))),
        _ => Err(bad(name, value, wanted)),
    }
}

/// The options of an import. One that is `None` keeps its default.
pub fn of_import(given: &Bound<PyDict>) -> PyResult<ImportOptions> {
    let mut options = ImportOptions::default();
    options.spelling = ARGUMENTS;
    for (name, value) in given.iter().filter(|(_, value)| !value.is_none()) {
        let name = &*name.to_string();
        let real = || number::<f64>(name, &value, "a number").map(Some);
        match name {
            "elasticity" => options.elasticity = real()?,
            "delta" => options.deviation_cost = real()?,
            "b" => options.slope = real()?,
            "network" => options.network = typed(name, &value, "True or False")?,
            "cost_plus" => options.cost_plus = typed(name, &value, "True or False")?,
            "fixed_slope" => options.fixed_slope = typed(name, &value, "True or False")?,
            "buses" => (options.buses, options.bus_table) = file_or_table(name, &value)?,
            "lines" => (options.lines, options.line_table) = file_or_table(name, &value)?,
            "availability" => {
                (options.availability, options.availability_table) = file_or_table(name, &value)?
            }
            "actual_availability" => {
                (options.actual_availability, options.actual_availability_table) =
                    file_or_table(name, &value)?
            }
            "column" => options.columns = typed(name, &value, "a dict of fields and formulas")?,
            "where" => options.conditions = typed(name, &value, "a condition, or a list of them")?,
            "sheet" => options.sheets = typed(name, &value, "a dict of tables and their sheets")?,
            "owners" => {
                options.owners =
                    Some(choice(name, &value, &[("area", Owners::Area), ("unit", Owners::Unit)])?)
            }
            _ => return Err(input_error(format!("there is no option {name}"))),
        }
    }
    Ok(options)
}
