//! Text that fits the terminal, whose width `COLUMNS` stands in for.

use super::Folder;

#[test]
fn help_is_wrapped_and_loses_no_word() {
    let folder = Folder::empty();
    for arguments in ["--help", "validate -h", "validate --help"] {
        let whole = folder.run(&format!("tapeline {arguments}")).exits(0).stdout;
        let wrapped = folder.run(&format!("COLUMNS=60 tapeline {arguments}")).exits(0).stdout;
        assert!(wrapped.lines().all(|line| line.chars().count() <= 60), "{wrapped}");
        assert!(whole.split_whitespace().eq(wrapped.split_whitespace()), "{wrapped}");
    }
}

#[test]
fn excerpts_fit_and_keep_their_mark() {
    let record = format!(r#"{{"a":"{0}","n":"x","b":"{0}"}}"#, "é".repeat(99));
    let folder = Folder::new().with("a.json", record);
    for columns in [30, 47, 80] {
        let script = format!("COLUMNS={columns} tapeline validate -s s.json a.json");
        let report = folder.run(&script).exits(1).stdout;
        let lines: Vec<Vec<char>> = report.lines().map(|line| line.chars().collect()).collect();
        assert!(lines[1..].iter().all(|line| line.len() <= columns), "{report}");
        let mark = lines[2].iter().position(|&c| c == '^').unwrap();
        assert_eq!(lines[1][mark..mark + 3], ['"', 'x', '"'], "{report}");
    }
}
