//! The flags and warnings for YAML.

use super::Folder;

#[test]
fn each_flag_is_named_by_the_error_that_it_cures() {
    for (yaml, flag) in [("n: !Ref 1", "--ignore-yaml-tags"), ("n: 1_000", "--yaml-version 1.1")] {
        let folder =
            Folder::new().with("a.yaml", yaml).with("s.yaml", yaml.replace("n:", "maximum:"));
        folder.validate("a.yaml").exits(1).prints(&format!("help: pass {flag} "));
        folder.validate("a.yaml --output jsonl").exits(1).prints(&format!("(pass {flag} "));
        folder.validate(&format!("a.yaml {flag}")).exits(0);
        folder.run(&format!("tapeline annotate --schema s.json a.yaml {flag}")).exits(0);
        folder.run("tapeline check --schema s.yaml").exits(2).says(&format!("; pass {flag} "));
        folder.run(&format!("tapeline check --schema s.yaml {flag}")).exits(0);
    }
    Folder::new().validate("--yaml-version 1.3").exits(2).says("1.1, 1.2");
}

#[test]
fn repeated_keys_are_warned_of_once_a_file_with_a_count() {
    let repeat = "---\nn: x\nn: 1\n";
    let folder = Folder::new().with("a.yaml", repeat.repeat(3)).with("b.yaml", repeat);
    let outcome = (folder.validate("a.yaml b.yaml").exits(0))
        .says("a.yaml:3:1: warning: /n: repeated key \"n\"")
        .says("--reject-repeated-keys")
        .says("a.yaml: warning: the same in 2 more records")
        .says("b.yaml:3:1: warning: ");
    assert_eq!(outcome.stderr.matches("warning").count(), 3);
    folder.run("tapeline normalize --schema s.json b.yaml").exits(0).says("repeated key");
    assert_eq!(folder.validate("a.yaml --quiet --output jsonl").exits(0).stderr, "");
}
