//! Entries that are no schemas themselves: operations, bodies, messages and custom resources.

use serde_json::{Value, json};
use tapeline::{Direction, Notation, Schema, SchemaBuilder};

use super::{check, warnings};

fn builder() -> SchemaBuilder {
    Schema::builder().notation(Notation::OpenApi)
}

/// A schema that only `mark` passes.
fn only(mark: &str) -> Value {
    json!({"enum": [mark]})
}

fn body(mark: &str) -> Value {
    json!({"description": "", "content": {"application/json": {"schema": only(mark)}}})
}

/// Asserts that each entry leads to the schema [`only`] of its mark.
#[track_caller]
fn check_entries(document: &Value, cases: &[(&str, &str)]) {
    for &(entry, mark) in cases {
        for builder in [builder(), Schema::builder()] {
            check(&builder.entry(entry), document, json!([mark]), json!(["other", {}]));
        }
    }
}

#[track_caller]
fn check_refused(document: &Value, cases: &[(&str, &str)]) {
    for &(entry, cause) in cases {
        let error = builder().entry(entry).compile(&document.to_string()).expect_err(entry);
        assert!(error.message().contains(cause), "{entry}: {error}");
    }
}

fn shop() -> Value {
    let media = |types: Value| json!({"put": {"requestBody": {"content": types}}});
    let of = |mark| json!({"schema": only(mark)});
    json!({
        "openapi": "3.2.0",
        "info": {"title": "Shop", "version": "1"},
        "paths": {
            "/carts": {
                "post": {
                    "operationId": "carts/open",
                    "parameters": [{"name": "q", "in": "query", "required": true, "schema": only("q")}],
                    "requestBody": {"$ref": "#/components/requestBodies/schema"},
                    "responses": {
                        "201": body("made"),
                        "204": {"description": "", "headers": {"Age": of("age")}},
                        "4XX": {"$ref": "#/components/responses/Fault"},
                        "default": body("else"),
                    },
                    "callbacks": {"paid": {"{$url}": {"post": {"operationId": "paid", "requestBody": body("paid")}}}},
                },
                "get": {"operationId": "list carts", "responses": {"200": body("list")}},
                "query": {"operationId": "twice", "requestBody": body("query")},
                "additionalOperations": {"COPY": {"operationId": "twice", "requestBody": body("copy")}},
            },
            "/carts/{id}:close": {"$ref": "#/components/pathItems/Close"},
            "/lost": {"$ref": "#/components/pathItems/Lost"},
            "/json": media(json!({"text/xml": of("xml"), "a/b+json": of("kin"), "application/json; v=1": of("json")})),
            "/kin": media(json!({"*/*": of("any"), "a/b+json": of("kin"), "a/c+json": of("kin")})),
            "/any": media(json!({"text/xml": of("xml"), "*/*": of("any")})),
            "/form": media(json!({"multipart/form-data": of("form")})),
            "/lines": media(json!({"application/jsonl": {"$ref": "#/components/mediaTypes/Lines"}})),
            "/unclear": media(json!({"a/b+json": of("b"), "a/c+json": of("c")})),
        },
        "webhooks": {"shipped": {"post": {"requestBody": body("shipped")}}},
        "components": {
            "schemas": {"Cart": {"properties": {"id": only("id")}, "allOf": [only("part")]}},
            "requestBodies": {"schema": body("open"), "Loop": {"$ref": "#/components/requestBodies/Loop"}},
            "responses": {"Fault": body("fault")},
            "pathItems": {"Close": {"post": {"requestBody": body("close")}}},
            "mediaTypes": {"Lines": {"itemSchema": only("line")}},
        },
    })
}

#[test]
fn an_operation_names_its_bodies() {
    check_entries(
        &shop(),
        &[
            ("carts/open", "open"),
            ("POST /carts", "open"),
            ("post /carts 201", "made"),
            ("carts/open 404", "fault"),
            ("carts/open 4xx", "fault"),
            ("carts/open 500", "else"),
            ("carts/open default", "else"),
            ("list carts 200", "list"),
            ("QUERY /carts", "query"),
            ("COPY /carts", "copy"),
            ("POST /carts/{id}:close", "close"),
            ("paid", "paid"),
            ("shipped", "shipped"),
            ("POST shipped", "shipped"),
        ],
    );
    check_refused(
        &shop(),
        &[
            ("carts/opne 201", r#"did you mean "carts/open"?"#),
            ("POST /cart", r#"did you mean "POST /carts"?"#),
            ("GET /lost", r#"has no "Lost""#),
            ("list carts", r#"no request body; its responses are "list carts 200""#),
            ("list carts 404", r#"no response for "404""#),
            ("carts/open 204", "is not a schema"),
            ("twice", "names several operations"),
        ],
    );
}

#[test]
fn the_media_type_nearest_to_json_counts() {
    for name in ["json", "kin", "any", "form"] {
        check_entries(&shop(), &[(&format!("PUT /{name}"), name)]);
    }
    check_entries(&shop(), &[("PUT /lines", "line")]);
    check_refused(&shop(), &[("PUT /unclear", "content/a~1c+json/schema")]);
}

#[test]
fn a_pointer_to_a_part_means_its_one_schema() {
    check_entries(
        &shop(),
        &[
            ("/paths/~1carts/post", "open"),
            ("/paths/~1carts/post/requestBody", "open"),
            ("/paths/~1carts/post/parameters/0", "q"),
            ("/paths/~1carts/post/responses/4XX", "fault"),
            ("/paths/~1carts/post/responses/201/content", "made"),
            ("/paths/~1carts/post/responses/201/content/application~1json", "made"),
            ("/paths/~1carts/post/responses/204/headers/Age", "age"),
            ("#/components/requestBodies/schema", "open"),
            ("/components/schemas/Cart/properties/id", "id"),
            ("/components/schemas/Cart/allOf/0", "part"),
        ],
    );
    check_refused(
        &shop(),
        &[
            ("/info", "is not a schema, and has none"),
            ("/info/title", "is not a schema"),
            ("/paths/~1carts", "below it are"),
            ("/paths/~1carts/post/responses", "below it are"),
            ("/components/schemas", r#"below it are "/components/schemas/Cart""#),
            ("/components/schemas/Cart/properties", "Cart/properties/id"),
            ("/components/requestBodies/Loop", "cycle"),
        ],
    );
}

#[test]
fn a_pointer_in_plain_json_schema_must_lead_to_a_schema_too() {
    let file = json!({
        "$defs": {"A": only("a")},
        "bag": {"B": only("b"), "Any": {"description": "anything"}},
        "reply": body("reply"),
    });
    let entry = |pointer| Schema::builder().entry(pointer);
    check(&entry("/bag/B"), &file, json!(["b"]), json!([1]));
    check(&entry("/bag/Any"), &file, json!([1]), json!([]));
    check(&entry("/reply"), &file, json!(["reply"]), json!([1]));
    for (pointer, choice) in [("/$defs", "/$defs/A"), ("/bag", "/bag/B")] {
        let error = entry(pointer).compile(&file.to_string()).unwrap_err();
        assert!(error.message().contains(choice), "{error}");
    }
}

#[test]
fn a_body_need_not_have_what_travels_the_other_way() {
    let user = json!({"content": {"application/json": {"schema": {
        "required": ["id", "password"],
        "properties": {"id": {"readOnly": true}, "password": {"writeOnly": true}},
    }}}});
    let put = json!({"operationId": "save", "requestBody": user, "responses": {"200": user}});
    let api = json!({"openapi": "3.0.3", "paths": {"/user": {"put": put}}});
    let (id, password, both) =
        (json!({"id": 1}), json!({"password": 1}), json!({"id": 1, "password": 1}));
    check(&builder().entry("save"), &api, json!([password, both]), json!([id]));
    check(&builder().entry("save 200"), &api, json!([id, both]), json!([password]));
    let strict = builder().entry("save").direction(Direction::Request);
    check(&strict, &api, json!([password]), json!([both]));
}

#[test]
fn swagger_has_definitions_and_body_parameters() {
    let api = json!({
        "swagger": "2.0",
        "paths": {"/notes": {
            "parameters": [{"$ref": "#/parameters/Shared"}],
            "put": {"responses": {"200": {"schema": {"type": "file"}}}},
            "post": {
                "parameters": [{"in": "query", "type": "string", "required": true}, {"in": "body", "schema": only("own")}],
                "responses": {"default": {"$ref": "#/responses/Fault"}},
            },
        }},
        "parameters": {"Shared": {"in": "body", "schema": only("shared")}},
        "responses": {"Fault": {"schema": only("fault")}},
        "definitions": {
            "Count": {"type": "integer", "format": "int32", "x-nullable": true, "minimum": 0, "exclusiveMinimum": true},
            "Either": {"type": ["string", "null"]},
        },
    });
    check_entries(
        &api,
        &[("POST /notes", "own"), ("PUT /notes", "shared"), ("POST /notes 500", "fault")],
    );
    check(&builder().entry("Count"), &api, json!([1, null]), json!([0, 1_u64 << 31]));
    check(&builder().entry("Either"), &api, json!(["", null]), json!([0]));
    check(&builder().entry("PUT /notes 200"), &api, json!(["text"]), json!([{}]));
    check_refused(&api, &[("/paths/~1notes/post/parameters/0", "is not a schema")]);
}

#[test]
fn x_types_stand_in_for_schemas() {
    let user = json!({"$ref": "#/components/x-types/User"});
    let without_id = json!({"$ref": "#/components/x-types/User", "$omit": ["id"]});
    let api = json!({
        "openapi": "3.1.0",
        "paths": {"/users": {"post": {
            "parameters": [{"name": "n", "x-type": "number::integer"}],
            "requestBody": {"content": {"application/json": {"x-type": without_id}}},
        }}},
        "components": {
            "x-types": {"User": {"id": "number", "type": "string"}, "Mixed": {"$ref": "#/components/schemas/Team"}},
            "schemas": {"Team": {"items": user}},
        },
    });
    let (whole, part) = (json!({"id": 1, "type": ""}), json!({"type": ""}));
    for entry in ["User", "/components/x-types/User"] {
        check(&builder().entry(entry), &api, json!([whole]), json!([part, ""]));
    }
    check(&builder().entry("POST /users"), &api, json!([part]), json!([whole]));
    check(&builder().entry("Team"), &api, json!([[whole]]), json!([[part], [""]]));
    check(&builder().entry("/paths/~1users/post/parameters/0"), &api, json!([1]), json!([1.5]));
    check_refused(&api, &[("Mixed", "is a JSON Schema")]);
}

const OPENAPI_FORMAT: &str = "application/vnd.oai.openapi+json;version=3.0.0";
const AVRO_FORMAT: &str = "application/vnd.apache.avro;version=1.9.0";

#[test]
fn asyncapi_2_names_messages_and_their_formats() {
    let name = json!({"$ref": "#/components/schemas/Name"});
    let api = json!({
        "asyncapi": "2.6.0",
        "channels": {
            "/doors": {"publish": {"operationId": "onDoor", "message": {"$ref": "#/components/messages/Opened"}}},
            "locks": {"subscribe": {"message": {"oneOf": [
                {"messageId": "locked", "payload": only("locked")},
                {"name": "unlocked", "payload": only("unlocked")},
            ]}}},
        },
        "components": {
            "messages": {
                "Opened": {"headers": only("headers"), "payload": only("opened")},
                "Own": {"payload": name},
                "Rest": {"schemaFormat": OPENAPI_FORMAT, "payload": name},
                "Avro": {"traits": [{"schemaFormat": AVRO_FORMAT}], "payload": {"type": "string"}},
                "Empty": {"name": "empty"},
            },
            "schemas": {"Name": {"type": "string", "nullable": true}},
        },
    });
    check_entries(
        &api,
        &[
            ("Opened", "opened"),
            ("onDoor", "opened"),
            ("/doors", "opened"),
            ("locked", "locked"),
            ("unlocked", "unlocked"),
            ("/channels/~1doors/publish", "opened"),
            ("/components/messages/Opened", "opened"),
            ("/components/messages/Opened/headers", "headers"),
        ],
    );
    check(&builder().entry("Own"), &api, json!([""]), json!([null]));
    check(&builder().entry("Rest"), &api, json!(["", null]), json!([1]));
    check_refused(
        &api,
        &[
            ("locks", "several messages"),
            ("Avro", "is not supported"),
            ("/components/messages/Avro/payload", "is not supported"),
            ("Empty", "has no payload"),
            ("Opend", r#"did you mean "Opened"?"#),
        ],
    );
}

#[test]
fn asyncapi_3_has_multi_format_schemas() {
    let draft_7 = "application/schema+yaml;version=draft-07";
    let api = json!({
        "asyncapi": "3.0.0",
        "channels": {"doors": {"messages": {
            "opened": {"payload": {"schemaFormat": draft_7, "schema": only("opened")}},
            "closed": {"payload": {"schema": only("closed")}},
            "named": {"payload": {"$ref": "#/components/schemas/Name"}},
            "packed": {"payload": {"schemaFormat": AVRO_FORMAT, "schema": {"type": "record"}}},
        }}},
        "operations": {
            "onOpen": {"channel": {"$ref": "#/channels/doors"}, "messages": [{"$ref": "#/channels/doors/messages/opened"}]},
            "onAny": {"channel": {"$ref": "#/channels/doors"}},
        },
        "components": {"schemas": {
            "Name": {"schemaFormat": OPENAPI_FORMAT, "schema": {"type": "string", "nullable": true}},
        }},
    });
    for (entry, mark) in [("opened", "opened"), ("onOpen", "opened"), ("closed", "closed")] {
        check(&builder().entry(entry), &api, json!([mark]), json!([1]));
    }
    check(&builder().entry("named"), &api, json!(["", null]), json!([1]));
    check_refused(&api, &[("onAny", "several messages"), ("packed", "is not supported")]);
}

fn definition(kind: &str, versions: &[(&str, bool, Value)]) -> Value {
    let version = |(name, served, spec): &(&str, bool, Value)| {
        let schema = json!({"type": "object", "properties": {"spec": spec}});
        json!({"name": name, "served": served, "schema": {"openAPIV3Schema": schema}})
    };
    json!({
        "apiVersion": "apiextensions.k8s.io/v1",
        "kind": "CustomResourceDefinition",
        "spec": {"group": "a.example", "names": {"kind": kind}, "versions": versions.iter().map(version).collect::<Vec<_>>()},
    })
}

fn resource(kind: &str, version: &str, spec: &str) -> Value {
    json!({"apiVersion": format!("a.example/{version}"), "kind": kind, "spec": spec})
}

#[test]
fn the_entry_or_else_the_record_picks_the_version_of_a_resource() {
    let versions = [("v0", false, only("0")), ("v1", true, only("1")), ("v2", true, only("2"))];
    let crd = definition("Door", &versions);
    for entry in ["v0", "a.example/v0", "Door v0", "/spec/versions/0", "/spec/versions/0/schema"] {
        check(&builder().entry(entry), &crd, json!([{"spec": "0"}]), json!([{"spec": "1"}]));
    }
    let door = |version, spec| resource("Door", version, spec);
    let invalid = json!([door("v1", "2"), door("v0", "0"), {"spec": "1"}, {"apiVersion": 1}, 1]);
    check(&builder(), &crd, json!([door("v1", "1"), door("v2", "2")]), invalid);
    check_refused(&crd, &[("v3", r#""v0", "v1", "v2""#), ("/spec", "below it are")]);
}

#[test]
fn the_versions_of_v1beta1_may_share_a_schema() {
    let mut crd = json!({
        "apiVersion": "apiextensions.k8s.io/v1beta1",
        "kind": "CustomResourceDefinition",
        "spec": {"version": "v1", "validation": {"openAPIV3Schema": {"required": ["spec"]}}},
    });
    check(&builder(), &crd, json!([{"spec": 1}]), json!([{}]));
    crd["spec"]["versions"] = json!([{"name": "v1"}, {"name": "v2"}]);
    check(&builder().entry("v2"), &crd, json!([{"spec": 1}]), json!([{}]));
    crd["spec"]["validation"] = json!({});
    check_refused(&crd, &[("v2", r#"has no "openAPIV3Schema""#)]);
}

#[test]
fn kubernetes_adds_keywords() {
    let rules = json!([{"rule": "self > 0"}]);
    let either = json!([{"type": "integer"}, {"type": "string"}]);
    let spec = json!({"x-kubernetes-validations": rules, "properties": {
        "port": {"x-kubernetes-int-or-string": true, "x-kubernetes-validations": rules},
        "size": {"x-kubernetes-int-or-string": true, "anyOf": either, "nullable": true},
        "paused": {"type": "boolean", "nullable": true},
        "tags": {"type": "array", "x-kubernetes-list-type": "set"},
    }});
    let crd = definition("Door", &[("v1", true, spec)]);
    let specs =
        |all: Value| all.as_array().unwrap().iter().map(|one| json!({"spec": one})).collect();
    let valid = json!([{"port": 1, "size": null, "paused": null}, {"port": "a", "tags": [1, 2]}]);
    let invalid = json!([{"port": 1.5}, {"port": null}, {"size": true}, {"tags": [1, 1]}]);
    check(&builder(), &crd, specs(valid), specs(invalid));
    let told = warnings(&builder().compile(&crd.to_string()).unwrap());
    assert!(matches!(&told[..], [only] if only.contains("CEL")), "{told:?}");
}

#[test]
fn a_list_of_definitions_goes_by_kind() {
    let items = ["Door", "Lock"].map(|kind| definition(kind, &[("v1", true, only(kind))]));
    let list = json!({"apiVersion": "v1", "kind": "List", "items": items});
    let (door, lock) = (resource("Door", "v1", "Door"), resource("Lock", "v1", "Lock"));
    let invalid = json!([resource("Door", "v1", "Lock"), resource("Key", "v1", "Door")]);
    check(&builder(), &list, json!([door, lock]), invalid);
    check(&builder().entry("Lock"), &list, json!([lock]), json!([door]));
}

#[test]
#[cfg(feature = "yaml")]
fn a_yaml_file_may_hold_several_manifests() {
    let [door, lock] = ["Door", "Lock"].map(|kind| definition(kind, &[("v1", true, only(kind))]));
    let text = format!("# All\n---\n{door}\n---\nkind: Namespace\n--- # Last\n{lock}\n---\n");
    let broken = text.replace(r#"["Lock"]"#, "7");
    let files = super::folder(&[("all.yaml", &text), ("broken.yaml", &broken)]);
    let schema = Schema::compile_file(files.path().join("all.yaml")).unwrap();
    let [valid, invalid] = ["Lock", "Door"].map(|spec| resource("Lock", "v1", spec).to_string());
    crate::support::assert_verdicts(&schema, &[&valid], &[&invalid]);
    let error = Schema::compile_file(files.path().join("broken.yaml")).unwrap_err();
    assert_eq!(error.location().map(|at| at.span().start), broken.find('7'), "{error}");
}
