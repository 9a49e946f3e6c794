//! The reports for CI: `--output github` and `--output sarif`.

use serde_json::{Value, json};

use super::{BAD, Folder, GOOD, Outcome};

const CLOSED: &str = r#"{"additionalProperties": false}"#;

fn sarif_run(outcome: &Outcome) -> Value {
    let log: Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert_eq!(log["version"], "2.1.0");
    log["runs"][0].clone()
}

#[test]
fn columns_count_characters_and_end_as_each_format_has_it() {
    let folder = Folder::new().with("d/a.json", r#"{"😀":0,"n":"x"}"#);
    assert_eq!(
        folder.validate("-o github ./d").exits(1).stdout,
        "::error file=d/a.json,line=1,col=12,endColumn=14,title=type::\
         d/a.json:1:12: /n: expected an integer, found a string\n"
    );
    let run = sarif_run(&folder.validate("-o sarif d").exits(1));
    assert_eq!(run["columnKind"], "unicodeCodePoints");
    assert_eq!(
        run["results"][0]["locations"][0]["physicalLocation"],
        json!({
            "artifactLocation": {"uri": "d/a.json"},
            "region": {"startLine": 1, "startColumn": 12, "endColumn": 15},
        })
    );
    assert_eq!(run["tool"]["driver"]["rules"], json!([{"id": "type"}]));
    assert_eq!(run["invocations"][0]["executionSuccessful"], true);
    folder
        .run("export GITHUB_WORKSPACE=$(pwd -P); cd d; tapeline validate -s ../s.json -o github .")
        .prints("file=d/a.json,");
}

#[test]
fn no_name_or_key_becomes_a_workflow_command() {
    let record = r#"{"\n::notice::%0A ##[group]": 1}"#;
    let folder = Folder::empty().with("s.json", CLOSED).with("::a,b%\n.json", record.repeat(2));
    folder.write("::group::empty.jsonl", "");
    let outcome = folder.validate("-o github .").exits(1).prints("::notice::%250A");
    assert_eq!(outcome.stdout.lines().count(), 2);
    assert!(
        outcome.stdout.lines().all(|line| line.starts_with("::error file=%3A%3Aa%2Cb%25%0A.json,"))
    );
    let outcome = outcome.says(r"##\[group]").says(r"\::group::empty.jsonl");
    let is_command = |line: &str| line.trim_start().starts_with("::") || line.contains("##[");
    assert!(!outcome.stderr.lines().any(is_command), "{}", outcome.stderr);
}

#[test]
fn no_name_or_key_becomes_sarif_syntax() {
    let folder = Folder::empty().with("s.json", CLOSED).with("a:b #é%.json", r#"{"[a](1){0}": 1}"#);
    let result = &sarif_run(&folder.validate("-o sarif .").exits(1))["results"][0];
    assert!(
        result["message"]["text"].as_str().unwrap().starts_with(r"/\[a\](1){{0}}: "),
        "{result}"
    );
    let uri = &result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"];
    assert_eq!(uri, "a%3Ab%20%23%C3%A9%25.json");
}

#[test]
fn a_sarif_log_is_whole_however_the_run_ends() {
    let folder = Folder::new().with("good.json", GOOD).with("bad.jsonl", BAD.repeat(2));
    for (arguments, code, results, notifications) in [
        ("good.json", 0, 0, 0),
        ("bad.jsonl", 1, 2, 0),
        ("--fail-fast < bad.jsonl", 1, 1, 0),
        ("missing.json bad.jsonl", 2, 3, 1),
        ("'*.none'", 2, 0, 1),
        #[cfg(target_os = "linux")]
        ("good.json --valid /dev/full", 2, 0, 1),
    ] {
        let run = sarif_run(&folder.validate(&format!("-o sarif {arguments}")).exits(code));
        let (invocation, count) =
            (&run["invocations"][0], |list: &Value| list.as_array().unwrap().len());
        assert_eq!(count(&run["results"]), results, "{arguments}");
        assert_eq!(count(&invocation["toolExecutionNotifications"]), notifications, "{arguments}");
        assert_eq!(invocation["executionSuccessful"], code != 2, "{arguments}");
    }
}

#[test]
fn what_is_wrong_with_a_schema_is_reported_in_it() {
    let folder = Folder::empty().with("a.json", GOOD).with("s.json", "{\n\"minimum\": true}");
    folder.validate("-o github a.json").exits(2).prints("::error file=s.json,line=2,col=12,");
    let run = sarif_run(&folder.validate("-o sarif a.json").exits(2));
    assert_eq!(run["results"][0]["ruleId"], "schema-error");
    folder.write("s.json", r#"{"type": "object", "requried": ["n"]}"#);
    folder.validate("-o github a.json").exits(0).prints("::warning file=s.json,line=1,col=20,");
    assert_eq!(folder.validate("-q -o github a.json").exits(0).stdout, "");
}
