//! Runs the `console` blocks of the README and of every page under `docs/`.
//!
//! - Each page has a scratch folder that starts with a copy of `examples/`.
//! - A line that starts with `$ ` is run by `sh`, with the next lines while they end in `\` or `|`.
//!   `$?` is the exit code of the command before.
//! - The lines up to the next command are its standard output and standard error, together.
//! - A line of `...` stands for any lines, and `...` within a line for any text.
//! - The size, time and rate that end a summary are not compared.
//! - A block of any language with `file=NAME` after its opening fence is written to that file.
//! - Commands that are not to be run go in an `sh` block.

#![cfg(all(feature = "typescript", feature = "yaml"))]

use std::fs;
use std::path::{Path, PathBuf};

use super::Folder;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const ANYTHING: &str = "...";

#[test]
fn every_command_prints_what_its_page_shows() {
    let faults: Vec<_> = pages().iter().flat_map(|page| run_page(page)).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn every_page_is_a_doctest() {
    let included = read("src/pages.rs");
    let mut missed = pages();
    missed.retain(|page| !included.contains(&format!("\"../{page}\"")));
    assert!(missed.is_empty(), "add to src/pages.rs: {missed:?}");
}

#[test]
fn the_manual_names_every_command_and_flag() {
    let (manual, folder) = (read("docs/cli.md"), Folder::empty());
    let overview = folder.run("tapeline --help").stdout;
    let listed = overview.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands = listed.map_while(|line| line.split_whitespace().next());
    for command in commands.filter(|command| *command != "help") {
        assert!(manual.contains(&format!("tapeline {command}")), "docs/cli.md lacks {command}");
        let help = folder.run(&format!("tapeline {command} --help")).exits(0).stdout;
        let words = help.split(|c: char| !c.is_ascii_alphanumeric() && c != '-');
        for flag in words.filter(|word| word.starts_with("--")) {
            assert!(manual.contains(flag), "docs/cli.md lacks {command} {flag}");
        }
    }
}

#[test]
fn only_wildcards_and_timings_may_differ() {
    assert!(matches(&["a", "...", "d ... f"], &["a", "b", "c", "d e f"]));
    assert!(matches(
        &["1 valid (8 B in 0.001 s, 0.1 MB/s)"],
        &["1 valid (8 B in 2.000 s, 0.0 MB/s)"]
    ));
    assert!(!matches(
        &["1 valid (8 B in 0.001 s, 0.1 MB/s)"],
        &["2 valid (8 B in 0.001 s, 0.1 MB/s)"]
    ));
    assert!(!matches(&["a"], &["a", "b"]));
    assert!(!matches(&["a", "...", "b"], &["a", "c"]));
    assert!(!matches(&["a ... c"], &["a b d"]));
}

fn read(name: &str) -> String {
    fs::read_to_string(Path::new(ROOT).join(name)).unwrap()
}

fn pages() -> Vec<String> {
    let mut pages = files_under(&Path::new(ROOT).join("docs"));
    pages.extend(
        fs::read_dir(ROOT)
            .unwrap()
            .map(|entry| entry.unwrap().path())
            .filter(|path| path.ends_with("README.md")),
    );
    pages.iter().map(|path| relative(path)).filter(|name| name.ends_with(".md")).collect()
}

fn relative(path: &Path) -> String {
    path.strip_prefix(ROOT).unwrap().display().to_string()
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

/// An account of each command whose output differs.
fn run_page(page: &str) -> Vec<String> {
    let folder = Folder::empty();
    for sample in files_under(&Path::new(ROOT).join("examples")) {
        folder.write(&relative(&sample), fs::read(&sample).unwrap());
    }
    let (text, mut faults, mut code) = (read(page), Vec::new(), 0);
    for (info, lines) in blocks(&text) {
        if let Some(name) = info.split([' ', ',']).find_map(|word| word.strip_prefix("file=")) {
            folder.write(name, lines.join("\n") + "\n");
        }
        for (command, expected) in if info == "console" { commands(&lines) } else { Vec::new() } {
            let outcome = folder.run(&format!("exec 2>&1; (exit {code}); {command}"));
            code = outcome.code;
            if !matches(expected, &outcome.stdout.trim_end().lines().collect::<Vec<_>>()) {
                let (expected, printed) = (expected.join("\n"), outcome.stdout);
                faults.push(format!(
                    "{page} shows\n$ {command}\n{expected}\n\nbut it prints\n{printed}"
                ));
            }
        }
    }
    faults
}

/// What follows each opening fence, and the lines inside, less the fence's indentation.
fn blocks(page: &str) -> Vec<(&str, Vec<&str>)> {
    let (mut lines, mut blocks) = (page.lines(), Vec::new());
    while let Some(line) = lines.next() {
        let Some(info) = line.trim_start().strip_prefix("```") else { continue };
        let indent = line.len() - line.trim_start().len();
        let inside = lines.by_ref().take_while(|line| line.trim() != "```");
        blocks.push((info.trim(), inside.map(|line| line.get(indent..).unwrap_or("")).collect()));
    }
    blocks
}

/// Each command of a block, with its expected output.
fn commands<'b>(block: &'b [&'b str]) -> Vec<(String, &'b [&'b str])> {
    let split = |lines: &'b [&'b str]| {
        let continued = lines.iter().take_while(|line| line.ends_with(['\\', '|'])).count();
        let (command, output) = lines.split_at(continued + 1);
        let blank = output.iter().rev().take_while(|line| line.is_empty()).count();
        let command = command.join("\n");
        let command = command.strip_prefix("$ ").expect("a console block starts with `$ `");
        (command.to_owned(), &output[..output.len() - blank])
    };
    block.chunk_by(|_, next| !next.starts_with("$ ")).map(split).collect()
}

fn matches(expected: &[&str], printed: &[&str]) -> bool {
    match (expected, printed) {
        ([ANYTHING, rest @ ..], _) => {
            (0..=printed.len()).any(|skip| matches(rest, &printed[skip..]))
        }
        ([first, rest @ ..], [line, others @ ..]) => {
            line_matches(without_timing(first), without_timing(line)) && matches(rest, others)
        }
        _ => expected.is_empty() && printed.is_empty(),
    }
}

fn line_matches(expected: &str, line: &str) -> bool {
    let Some((start, rest)) = expected.split_once(ANYTHING) else { return expected == line };
    line.strip_prefix(start).is_some_and(|line| {
        (0..=line.len()).filter_map(|skip| line.get(skip..)).any(|end| line_matches(rest, end))
    })
}

fn without_timing(line: &str) -> &str {
    let summary = line.rsplit_once(" (").filter(|(_, end)| end.ends_with("B/s)") || *end == "...)");
    summary.map_or(line.trim_end(), |(counts, _)| counts)
}
