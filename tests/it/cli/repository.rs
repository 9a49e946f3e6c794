//! Folders, globs, and the schemas that files name.

use super::{BAD, Folder, Outcome, SCHEMA, gzip};

/// An invalid record that names `schema`.
fn naming(schema: &str) -> String {
    format!(r#"{{"n": "x", "$schema": "{schema}"}}"#)
}

fn check(folder: &Folder, arguments: &str) -> Outcome {
    folder.run(&format!("tapeline validate -o jsonl {arguments}"))
}

fn rejected(outcome: &Outcome) -> Vec<String> {
    outcome.json_lines().iter().map(|line| line["file"].as_str().unwrap().into()).collect()
}

fn with_bad(names: &[&str]) -> Folder {
    names.iter().fold(Folder::new(), |folder, name| folder.with(name, BAD))
}

#[test]
fn a_folder_gives_its_records_in_order_less_what_is_ignored() {
    let folder =
        with_bad(&["z.JSON", "b/a.jsonl", "b/old.json", ".github/a.json", "out/a.json", "a.txt"])
            .with("a.ndjson.gz", gzip(BAD))
            .with(".gitignore", "out/\nold.*\n[\n");
    folder.run("ln -s z.JSON link.json && ln -s . loop && mkfifo pipe.json").exits(0);
    let all = [".github/a.json", "a.ndjson.gz", "b/a.jsonl", "z.JSON"];
    assert_eq!(rejected(&check(&folder, "-s s.json .").exits(1)), all);
    folder.write(".git/a.json", BAD);
    assert_eq!(rejected(&check(&folder, "-s s.json . b ./z.JSON").exits(1)).len(), all.len());
    assert_eq!(rejected(&check(&folder, "-s s.json b out").exits(1)), ["b/a.jsonl", "out/a.json"]);
    check(&folder, "-s s.json . > report.jsonl").exits(1).says("4 records in 4 files");
}

#[test]
fn ignore_files_above_a_checkout_do_not_count() {
    let folder = with_bad(&["repo/a.json", "repo/.git/HEAD"]).with(".gitignore", "*.json\n");
    assert_eq!(rejected(&check(&folder, "-s s.json repo").exits(1)), ["repo/a.json"]);
}

#[test]
fn globs_match_files_unless_one_has_the_name() {
    let folder = with_bad(&["d/a.json", "d/b.txt", "d/e/c.json", "d/[a].json", "-"]);
    for (glob, files) in [
        ("d/?.json", &["d/a.json"][..]),
        ("d/?.{json,txt}", &["d/a.json", "d/b.txt"]),
        ("**/c.json", &["d/e/c.json"]),
        ("./*/*/*", &["d/e/c.json"]),
        ("d/[a].json", &["d/[a].json"]),
        ("?", &["./-"]),
    ] {
        assert_eq!(rejected(&check(&folder, &format!("-s s.json '{glob}'")).exits(1)), files);
    }
    check(&folder, "-s s.json 'no/*.json' d/a.json").exits(2).says("no file matches no/*.json");
    check(&folder, "-s s.json 'd/[a'").exits(2).says("neither a file nor a glob");
    check(&folder, "-s s.json 'no/*' d/a.json --valid d/b.txt").exits(2);
    assert_eq!(folder.read("d/b.txt"), BAD);
}

#[test]
fn a_file_names_its_schema_in_any_encoding_and_even_if_broken() {
    let utf16 = format!("\u{feff}{}", naming("../s.json"));
    let long = format!(r#"{{"a": "{}", "$schema": "../s.json"}}"#, "x".repeat(1 << 20));
    let folder = Folder::new()
        .with("d/a.json", naming("../s.json"))
        .with("d/b.jsonc", format!("// {}\n{}", naming("no.json"), naming("./../s.json#")))
        .with("d/c.json.gz", gzip(&long))
        .with("d/d.json", utf16.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>())
        .with("d/e.json", "{\"n\": 1,,\n\"$schema\": \"../s.json\"")
        .with("d/f.json", b"{\"n\": \"\xff\",\n\"$schema\": \"../s.json\"}")
        .with("d/g.json", r#""$schema": "../s.json"}"#)
        .with("d/nested.json", format!(r#"{{"a": {}}}"#, naming("no.json")))
        .with("d/array.json", r#"["no.json", "$schema"]"#);
    let outcome = check(&folder, "d").exits(1).says("skipped 2 files with no schema");
    let files = ["a.json", "b.jsonc", "c.json.gz", "d.json", "e.json", "f.json", "g.json"];
    let mut found = rejected(&outcome);
    found.dedup();
    assert_eq!(found, files.map(|name| format!("d/{name}")));
}

#[test]
#[cfg(feature = "yaml")]
fn yaml_names_its_schema_in_a_comment_or_a_key() {
    let comment = |schema| format!("# yaml-language-server: $schema={schema}\r\n");
    let folder = Folder::new()
        .with("a.yaml", format!("---\n{}n: x\n$schema: no.json\n", comment("s.json")))
        .with("b.yml", "n: x\n$schema: s.json # ours\n")
        .with("c.yaml", "$schema: 's.json'\nn: [\n")
        .with("quoted.yaml", format!("text: |\n  {}", comment("no.json")))
        .with("off.yaml", comment("none") + "n: x\n");
    assert_eq!(rejected(&check(&folder, ".").exits(1)), ["a.yaml", "b.yml", "c.yaml"]);
    folder
        .write("two.yaml", format!("{}n: 1\n---\n{}n: 1\n", comment("s.json"), comment("t.json")));
    check(&folder, "two.yaml").exits(2).says("names two schemas");
}

#[test]
#[cfg(feature = "toml")]
fn toml_names_its_schema_in_a_comment_or_a_key() {
    let folder = Folder::new()
        .with("a.toml", "# Settings\n#:schema ./s.json\nn = 'x'\n")
        .with("b.toml", "\"$schema\" = 's.json'\nn = 'x'\n")
        .with("c.toml", "\"$schema\" = 's.json'\nn = \n")
        .with("good.toml", "#:schema s.json\nn = 1\n")
        .with("quoted.toml", "text = '''\n#:schema no.json\n'''\n");
    let outcome = check(&folder, ".").exits(1).says("1 valid, 2 invalid, 1 malformed");
    assert_eq!(rejected(&outcome), ["a.toml", "b.toml", "c.toml"]);
    check(&folder, ". --valid out").exits(2).says("cannot join");
}

#[test]
fn a_fragment_picks_an_entry() {
    let folder = Folder::empty()
        .with("my defs.json", format!(r#"{{"$defs": {{"A": {SCHEMA}, "B": true}}}}"#))
        .with("a.json", naming("my%20defs.json#/$defs/A"))
        .with("b.json", naming("my defs.json#B"));
    assert_eq!(rejected(&check(&folder, ".").exits(1)), ["a.json"]);
}

#[test]
fn each_schema_is_compiled_once_and_a_failed_one_stops_only_its_files() {
    let folder = Folder::empty()
        .with("typo.json", r#"{"type": "array", "minItmes": 1}"#)
        .with("broken.json", r#"{"minimum": true}"#);
    for schema in ["typo", "broken", "missing"] {
        folder.write(&format!("a-{schema}.json"), naming(&format!("{schema}.json")));
        folder.write(&format!("d/{schema}.json"), naming(&format!("../{schema}.json")));
    }
    let outcome = check(&folder, ".").exits(2).says("could not check 4 files whose schema failed");
    assert_eq!(rejected(&outcome), ["a-typo.json", "d/typo.json"]);
    for once in ["warning:", "broken.json:1:13: error", "no such file"] {
        assert_eq!(outcome.stderr.matches(once).count(), 1, "{}", outcome.stderr);
    }
    check(&folder, "a-typo.json --valid typo.json").exits(2).says("is the same file as");
}

#[test]
fn to_check_nothing_is_an_error() {
    let folder = with_bad(&["d/a.json", "e/a.txt"]);
    check(&folder, "d").exits(2).says("nothing was checked: skipped 1 file");
    check(&folder, "-s s.json e").exits(2).says("nothing was checked");
    check(&folder, "d/a.json").exits(2).says("d/a.json names no schema");
    check(&folder, "< d/a.json").exits(2).says("standard input needs --schema");
}

#[test]
fn a_url_is_mapped_supplied_or_built_in() {
    let folder = Folder::empty()
        .with("copies/s.json", r#"{"$ref": "n.json"}"#)
        .with("copies/n.json", SCHEMA)
        .with("id.json", r#"{"$id": "https://example.com/v1/s", "required": ["id"]}"#)
        .with("d/a.json", naming("https://example.com/v1/s"))
        .with("meta.json", r#"{"$schema": "http://json-schema.org/draft-07/schema#", "type": 1}"#);
    for schema in ["", "--schema https://example.com/v1/s"] {
        let run = |flags| check(&folder, &format!("d {schema} {flags}"));
        run("").exits(2).says("--map https://example.com/v1/=DIR");
        run("--map https://example.com/v1/=copies --confine-to d").exits(1).prints("integer");
        run("--map https://example.com/=copies").exits(2).says("mapped to copies/v1/s,");
        run("--resource id.json").exits(1).prints("required");
    }
    check(&folder, "meta.json").exits(1).prints(r#""instanceLocation":"/type""#);
}

#[test]
fn a_file_cannot_name_a_schema_outside_the_confinement() {
    let folder = Folder::new().with("d/ref.json", r#"{"$ref": "../s.json"}"#);
    folder.run("ln -s ../s.json d/link.json && mkfifo d/pipe").exits(0);
    let absolute = folder.path("s.json").display().to_string();
    let url = format!("file://{absolute}");
    let mapped = "https://example.com/link.json";
    for schema in
        ["../s.json", "../no.json", "..%2Fs.json", "link.json", "ref.json", &absolute, &url, mapped]
    {
        folder.write("d/a.json", naming(schema));
        check(&folder, "d --confine-to d --map https://example.com/=d")
            .exits(2)
            .says("confined to");
    }
    folder.write("d/a.json", naming("pipe"));
    check(&folder, "d").exits(2).says("no such file");
}

#[test]
fn a_closed_schema_is_told_to_declare_the_key() {
    let folder = Folder::empty()
        .with("s.json", r#"{"additionalProperties": false}"#)
        .with("a.json", r#"{"$schema": "s.json"}"#);
    check(&folder, "a.json").exits(1).prints("a closed schema must declare");
}
