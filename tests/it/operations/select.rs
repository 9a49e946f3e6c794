use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::error::Error;

use serde_json::{Value, json};
use tapeline::{Limit, MemoryStore, Notation, Schema, SelectError, Selection, Status, Store};

use super::{compile, limit_of, on_a_small_stack};
use crate::support::{Group, case_file, read_json};

fn link(id: impl ToString) -> Value {
    json!({"/": id.to_string()})
}

fn labelled(label: &str) -> Value {
    json!({"ifc": {"classification": [label]}})
}

/// What is selected, which must not depend on the optimizer.
#[track_caller]
fn select(schema: &Value, root: &Value, store: &Value) -> Selection {
    let store = MemoryStore::from_json(store.to_string().as_bytes()).unwrap();
    let [optimized, plain] = [true, false].map(|optimize| {
        let builder = Schema::builder().notation(Notation::Cell).optimize(optimize);
        let schema = builder.compile(&schema.to_string()).unwrap();
        schema.validator().select(root.to_string().as_bytes(), &store).unwrap()
    });
    assert_eq!(optimized, plain, "{schema} on {root}");
    optimized
}

/// Asserts the cells, then the labels, of a valid document. `a` and `b` are numbers; `s` is a string.
#[track_caller]
fn assert_finds(schema: Value, root: Value, expected: &[&str]) {
    let found = select(&schema, &root, &json!({"a": 1, "b": 2, "s": "text", "gone": link("none")}));
    assert!(found.is_valid());
    assert_eq!([found.cells(), found.classification()].concat(), expected);
}

#[test]
fn the_cases() {
    for case in read_json::<Vec<Value>>(&case_file("select.json")) {
        let found = json!(select(&case["schema"], &case["data"], &case["store"]));
        for field in ["valid", "cells", "classification"] {
            assert_eq!(found[field], case[field], "{field} of {}", case["description"]);
        }
    }
}

#[test]
fn an_empty_store_gives_the_verdicts_of_validate() {
    let groups: Vec<Group> = read_json(&case_file("cell.json"));
    for group in groups.iter().filter(|group| !group.invalid_schema) {
        let mut validator =
            group.compile(Schema::builder().notation(Notation::Cell)).unwrap().validator();
        for case in &group.tests {
            let found = validator.select(case.record().as_bytes(), &MemoryStore::new()).unwrap();
            assert_eq!(found.is_valid(), case.valid, "{}: {}", group.description, case.record());
        }
    }
}

#[test]
fn only_what_passes_contributes() {
    let number = json!({"type": "number", "ifc": {"classification": ["n"]}});
    assert_finds(
        json!({"contains": number}),
        json!([link("a"), link("s"), link("b")]),
        &["a", "b", "n"],
    );
    let conditional =
        json!({"if": {"items": number}, "then": {"minItems": 1}, "else": {"minItems": 2}});
    assert_finds(conditional.clone(), json!([link("a")]), &["a", "n"]);
    assert_finds(conditional, json!([link("a"), link("s")]), &[]);
    assert_finds(json!({"if": {"items": number}}), json!([link("a")]), &["a", "n"]);
    assert_finds(json!({"not": {"not": {"items": number}}}), json!([link("a")]), &[]);
    assert_finds(json!({"anyOf": [labelled("x"), labelled("y")]}), json!(1), &["x", "y"]);
    assert_finds(json!({"propertyNames": labelled("x")}), json!({"k": 1}), &[]);
}

#[test]
fn wildcards_follow_everything_and_evaluate_nothing() {
    let deep = json!({"k": [{"l": link("a")}]});
    assert_finds(json!({"allOf": [true]}), deep.clone(), &["a"]);
    assert_finds(json!({"asStream": true}), deep.clone(), &["a"]);
    assert_finds(json!({"uniqueItems": false}), deep.clone(), &[]);
    assert_finds(json!({"allOf": [{}], "unevaluatedProperties": labelled("x")}), deep, &["a", "x"]);
    let pair = json!([link("a"), link("b")]);
    assert_finds(
        json!({"type": "array", "prefixItems": [{"asStream": true}]}),
        pair.clone(),
        &["b"],
    );
    assert_finds(json!({"prefixItems": [{}]}), pair.clone(), &["a"]);
    let around = json!({"allOf": [{"type": "array"}], "unevaluatedItems": labelled("x")});
    assert_finds(around, pair, &["a", "b", "x"]);
}

#[test]
fn what_makes_a_link_opaque() {
    let root = json!({"k": link("a")});
    let stream = json!({"asStream": true, "type": "string", "ifc": {"classification": ["x"]}});
    assert_finds(
        json!({"properties": {"k": {"$ref": "#/$defs/s"}}, "$defs": {"s": stream}}),
        root.clone(),
        &["x"],
    );
    assert_finds(
        json!({"properties": {"k": {"allOf": [{"asStream": true}]}}}),
        root.clone(),
        &["a"],
    );
    assert_finds(
        json!({"patternProperties": {"k": {}}, "additionalProperties": false}),
        root.clone(),
        &[],
    );
    assert_finds(json!({"properties": {"k": {}}, "unevaluatedProperties": false}), root, &["a"]);
    assert_finds(
        json!({"not": {}, "ifc": {"classification": ["x"]}}),
        link("gone"),
        &["gone", "x"],
    );
}

/// Fails for the id `broken`, and keeps a list of what it was asked for.
#[derive(Default)]
struct Flaky(RefCell<Vec<String>>);

impl Store for Flaky {
    fn load(&self, id: &str) -> Result<Option<Cow<'_, [u8]>>, Box<dyn Error + Send + Sync>> {
        self.0.borrow_mut().push(id.into());
        match id {
            "broken" => Err("the disk is gone".into()),
            "cut" => Ok(Some(b"[1,".into())),
            "one" => Ok(Some(b"1".into())),
            _ => Ok(None),
        }
    }
}

#[test]
fn faults_name_their_cell_even_under_not() {
    let mut validator =
        compile(Notation::Cell, &json!({"not": {"items": {"type": "string"}}})).validator();
    let mut select = |root: Value| validator.select(root.to_string().as_bytes(), &Flaky::default());
    let error = select(json!([link("broken")])).unwrap_err();
    assert_eq!(error.to_string(), r#"cannot load the cell "broken": the disk is gone"#);
    assert!(error.source().is_some());
    let Err(SelectError::Cell { id, rejection, .. }) = select(json!([link("cut")])) else {
        panic!()
    };
    assert_eq!((id.as_str(), rejection.status()), ("cut", Status::Malformed));
    assert!(select(json!([link("one")])).unwrap().is_valid());
    assert!(matches!(validator.select(b"{", &Flaky::default()), Err(SelectError::Record(_))));
}

#[test]
fn each_id_is_asked_for_once() {
    let (store, root) =
        (Flaky::default(), json!([link("one"), link("none"), link("one"), link("none")]));
    let schema = compile(Notation::Cell, &json!({"items": {}, "contains": {}}));
    schema.validator().select(root.to_string().as_bytes(), &store).unwrap();
    assert_eq!(*store.0.borrow(), ["one", "none"]);
}

#[test]
fn an_idle_cycle_behind_a_link_is_a_limit() {
    let schema = compile(Notation::Cell, &json!({"$ref": "#"}));
    let selected = schema.validator().select(br#"{"/": "one"}"#, &Flaky::default());
    let Err(SelectError::Record(rejection)) = selected else { panic!() };
    assert_eq!(limit_of(&rejection), Limit::Cycle);
}

#[test]
fn long_chains_need_no_stack() {
    const LENGTH: usize = 100_000;
    on_a_small_stack(|| {
        let schema = compile(Notation::Cell, &json!({"items": {"$ref": "#"}}));
        for (open, close) in [("", ""), ("[", "]")] {
            let cell = |n: usize| {
                (n.to_string(), format!(r#"{open}{{"/":"{}"}}{close}"#, (n + 1) % LENGTH))
            };
            let store: MemoryStore = (0..LENGTH).map(cell).collect();
            let found = schema.validator().select(br#"{"/": "0"}"#, &store).unwrap();
            assert_eq!(found.cells().len(), LENGTH);
        }
    });
}

#[test]
fn a_dense_graph_that_fails_everywhere_is_not_exponential() {
    let links: Vec<_> = (0..40).map(link).collect();
    let cell = json!([links, "not a number"]);
    let store: Value = (0..40).map(|n| (n.to_string(), cell.clone())).collect();
    let schema =
        json!({"prefixItems": [{"contains": {"$ref": "#"}, "minContains": 0}, {"type": "number"}]});
    assert!(!select(&schema, &link(0), &store).is_valid());
}

/// A cell that passes if it is `ok` and all of `all` pass, and that selects those of `some` which do.
struct Vertex {
    ok: bool,
    all: Vec<usize>,
    some: Vec<usize>,
}

/// The cells that `at` selects if it passes, found with no memory of finished pairs.
fn naively(graph: &[Vertex], at: usize, path: &[usize]) -> Option<BTreeSet<String>> {
    let mut cells = BTreeSet::from([at.to_string()]);
    if !path.contains(&at) {
        let path = [path, &[at]].concat();
        for &next in &graph[at].all {
            cells.extend(naively(graph, next, &path)?);
        }
        cells.extend(
            graph[at].some.iter().filter_map(|&next| naively(graph, next, &path)).flatten(),
        );
        graph[at].ok.then_some(())?;
    }
    Some(cells)
}

#[test]
fn remembering_pairs_changes_no_answer() {
    let vertex = json!({"$ref": "#"});
    let schema = json!({"prefixItems": [{"contains": vertex, "minContains": 0}, {"items": vertex}, {"const": true}]});
    let mut validator = compile(Notation::Cell, &schema).validator();
    let mut rng = fastrand::Rng::with_seed(8);
    for _ in 0..1500 {
        let edges = |rng: &mut fastrand::Rng, most| {
            (0..rng.usize(..=most)).map(|_| rng.usize(..6)).collect()
        };
        let random =
            |_| Vertex { ok: rng.u8(..5) > 0, all: edges(&mut rng, 1), some: edges(&mut rng, 3) };
        let graph: Vec<_> = (0..6).map(random).collect();
        let links = |ids: &[usize]| ids.iter().map(link).collect::<Value>();
        let cell = |vertex: &Vertex| {
            json!([links(&vertex.some), links(&vertex.all), vertex.ok]).to_string()
        };
        let store: MemoryStore =
            graph.iter().enumerate().map(|(n, vertex)| (n.to_string(), cell(vertex))).collect();
        let found = validator.select(br#"[[{"/": "0"}, {"/": "1"}]]"#, &store).unwrap();
        let expected: BTreeSet<_> =
            [0, 1].into_iter().filter_map(|at| naively(&graph, at, &[])).flatten().collect();
        assert_eq!(found.cells(), Vec::from_iter(expected), "{store:?}");
    }
}

#[test]
fn a_missing_cell_that_no_subschema_describes_is_not_reached() {
    let schema = Schema::builder().notation(Notation::Cell).compile("{}").unwrap();
    let selection =
        schema.validator().select(br#"{"a": {"/": "x"}}"#, &MemoryStore::new()).unwrap();
    assert!(selection.is_valid() && selection.cells().is_empty());
}
