//! Inside a crate, modules form no import cycle. Between crates, the compiler sees to that.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// For each top-level module, those that it imports from.
type Imports = BTreeMap<String, BTreeSet<String>>;

/// The code of the file at `path`, without comments and unit tests.
fn code(path: &Path) -> String {
    let text = fs::read_to_string(path).unwrap();
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
    code.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n")
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// The first name of each path in the group that `text` starts with, or of its one path.
fn heads(text: &str) -> Vec<&str> {
    let Some(group) = text.strip_prefix('{') else { return words(text).take(1).collect() };
    let (mut depth, mut starts) = (0, vec![0]);
    for (at, byte) in group.bytes().enumerate() {
        match byte {
            b'{' => depth += 1,
            b'}' if depth == 0 => {
                return starts.iter().filter_map(|&from| words(&group[from..at]).next()).collect();
            }
            b'}' => depth -= 1,
            b',' if depth == 0 => starts.push(at),
            _ => {}
        }
    }
    panic!("unclosed group: {text}")
}

/// The names that the code at `path`, which is `depth` modules below `root`, takes from that.
fn names_from_root(path: &Path, root: &str, depth: usize) -> Vec<String> {
    if path.file_stem().is_some_and(|name| name == "tests") {
        return Vec::new();
    }
    if path.is_dir() {
        let entries = fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path());
        let below = |path: &Path| depth + usize::from(!path.ends_with("mod.rs"));
        return entries.flat_map(|path| names_from_root(&path, root, below(&path))).collect();
    }
    let (code, upwards) = (code(path), "super::".repeat(depth));
    let paths = [root, &upwards].into_iter().flat_map(|root| code.split(root).skip(1));
    paths.flat_map(heads).map(String::from).collect()
}

fn imports(folder: &Path, root_file: &str, prefix: &str) -> Imports {
    let root = code(&folder.join(root_file));
    let declared = root.lines().filter_map(|line| line.split_once("mod ")?.1.strip_suffix(';'));
    let modules: Vec<_> = declared.collect();
    // A name that the root imports or re-exports stands for the module that it comes from.
    let home = |name: &str| {
        let uses = root.split("use ").skip(1).filter_map(|rest| rest.split(';').next());
        let path = uses.clone().find(|path| words(path).any(|word| word == name));
        let head =
            path.filter(|_| !modules.contains(&name)).map_or(Some(name), |it| words(it).next());
        head.filter(|head| modules.contains(head)).map(String::from)
    };
    let imports_of = |&module: &&str| {
        let path = Some(folder.join(module)).filter(|path| path.is_dir());
        let names =
            names_from_root(&path.unwrap_or(folder.join(format!("{module}.rs"))), prefix, 1);
        let others = names.iter().filter_map(|name| home(name)).filter(|other| other != module);
        (module.to_owned(), others.collect())
    };
    modules.iter().map(imports_of).collect()
}

/// The modules that can reach themselves.
fn on_cycles(imports: &Imports) -> Vec<&str> {
    let reaches_itself = |start: &&String| {
        let (mut seen, mut pending) = (BTreeSet::new(), Vec::from_iter(&imports[*start]));
        while let Some(module) = pending.pop() {
            if seen.insert(module) {
                pending.extend(&imports[module]);
            }
        }
        seen.contains(*start)
    };
    imports.keys().filter(reaches_itself).map(String::as_str).collect()
}

#[test]
fn the_only_cycle_is_schema_with_validator() {
    let crates: [(_, _, _, &[&str]); 5] = [
        ("vm/src", "lib.rs", "crate::", &[]),
        ("ir/src", "lib.rs", "crate::", &[]),
        ("notations/src", "lib.rs", "crate::", &[]),
        ("src", "lib.rs", "crate::", &["schema", "validator"]),
        ("src/cli", "mod.rs", "crate::cli::", &[]),
    ];
    let graphs = crates.map(|(folder, root, prefix, _)| imports(Path::new(folder), root, prefix));
    let found: Vec<_> = graphs.iter().map(on_cycles).collect();
    assert_eq!(found, crates.map(|(.., allowed)| allowed), "{graphs:?}");
}

#[test]
fn the_command_imports_only_what_is_public() {
    let root = code(Path::new("src/lib.rs"));
    let exports = root.split("\npub ").skip(1).filter_map(|rest| rest.split(';').next());
    // A path's last name is what it exports, and the modules on the way there may be private.
    let names = exports.filter_map(|export| export.rsplit("::").next());
    let public: BTreeSet<_> = names.flat_map(words).collect();
    let mut used = names_from_root(Path::new("src/cli"), "crate::", 1);
    assert!(used.iter().any(|name| name == "Schema"));
    used.retain(|name| !public.contains(name.as_str()));
    assert_eq!(used, [""; 0]);
}
