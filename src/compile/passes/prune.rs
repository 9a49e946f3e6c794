//! Drops the steps that cannot fail, and puts the cheap ones first.

use tapeline_ir::source::Json;
use tapeline_vm::{Kinds, Measure};

use crate::compile::graph::{Graph, Id};
use crate::compile::step::{Field, Step, Steps};

pub(super) fn run<'a>(graph: &mut Graph<'a>, steps: &mut Steps<'a>) {
    let kinds = graph.facts(steps).accepts;
    steps.retain(|step| {
        !matches!(step, Step::Kinds(_)) && !graph.step_facts(step).passes.covers(kinds)
    });
    for step in &mut *steps {
        *step = without_vacuous_fields(graph, *step);
    }
    if steps.contains(&Step::Filled)
        && steps
            .iter()
            .fold(graph.step_facts(&Step::Filled).passes, |all, step| all | filled_by(graph, step))
            .covers(kinds)
    {
        steps.retain(|step| *step != Step::Filled);
    }
    steps.sort_by_key(rank);
    // Some steps test the kind as they go.
    if !kinds.covers(graph.facts(steps).accepts) {
        steps.insert(0, Step::Kinds(kinds));
    }
}

/// The kinds of value that are surely not empty once they pass `step`.
fn filled_by(graph: &Graph<'_>, step: &Step<'_>) -> Kinds {
    const NEVER_BLANK: [&str; 6] = ["date", "date-time", "email", "time", "uri", "uuid"];
    let is_visible = |value: &Json<'_>| {
        value.as_str().is_some_and(|text| text.bytes().any(|byte| byte.is_ascii_graphic()))
    };
    match *step {
        Step::Enum(values) if values.iter().all(is_visible) => Kinds::STRING,
        Step::Format(id)
            if graph.ir[id].is_standard && NEVER_BLANK.contains(&graph.ir[id].name) =>
        {
            Kinds::STRING
        }
        Step::Size(Measure::Elements, bounds) if bounds.min > 0 => Kinds::ARRAY,
        Step::Object(object) if object.fields.iter().any(|field| field.required) => Kinds::OBJECT,
        _ => Kinds::NONE,
    }
}

/// In an open object, a field that asks for nothing is like any other key.
fn without_vacuous_fields<'a>(graph: &Graph<'a>, step: Step<'a>) -> Step<'a> {
    let is_vacuous = |field: &Field<'a>| field.node == Id::ANY && !field.required;
    match step {
        Step::Object(object) if object.is_open() && object.fields.iter().any(is_vacuous) => {
            let fields = object.fields.iter().copied().filter(|field| !is_vacuous(field));
            graph.object(&Vec::from_iter(fields), &[], Id::ANY)
        }
        other => other,
    }
}

/// Host code runs only on values that pass the rest, and a mark is only set on those that pass it all.
fn rank(step: &Step<'_>) -> u8 {
    match step {
        Step::Whole => 0,
        Step::Enum(_) | Step::Range(_) | Step::Size(..) | Step::Filled => 1,
        Step::MultipleOf(_) | Step::Format(_) | Step::Pattern(_) => 2,
        Step::Object(_) | Step::Array(_) => 3,
        Step::Host(_) => 5,
        Step::Mark => 6,
        _ => 4,
    }
}
