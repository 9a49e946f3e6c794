//! The files that a folder or a glob stands for.

use std::path::{Path, PathBuf};

use foldhash::HashSet;
use globset::GlobBuilder;
use ignore::WalkBuilder;
use tapeline_ir::syntax::ending;

use crate::cli::error::{CommandError, Result};
use crate::cli::input::{Input, InputArgs, STANDARD};
use crate::cli::paths;
use crate::ingest::Framing;

pub struct Candidate {
    pub input: Input,
    /// Whether a folder or a glob brought it, and not its name.
    pub is_found: bool,
}

/// The inputs that `arguments` stand for. A file that is found twice, or also given by name, is taken once.
pub fn candidates(arguments: &[PathBuf], args: &InputArgs) -> Vec<Result<Candidate>> {
    let mut seen: HashSet<_> = arguments.iter().map(|path| paths::normalized(path)).collect();
    let mut candidates = Vec::new();
    for argument in arguments {
        let Some(mut files) = expand(argument) else {
            candidates.push(Ok(Candidate { input: args.input(argument), is_found: false }));
            continue;
        };
        files.retain(|file| file.as_ref().ok().is_none_or(|it| seen.insert(paths::normalized(it))));
        let found = |path: PathBuf| Candidate { input: args.input(&path), is_found: true };
        candidates.extend(files.into_iter().map(|file| file.map(found)));
    }
    candidates
}

/// The files that `argument` stands for, in order, or `None` if it is the name of one.
fn expand(argument: &Path) -> Option<Vec<Result<PathBuf>>> {
    if argument.as_os_str() != STANDARD && argument.is_dir() {
        return Some(walk(argument, None, has_known_ending));
    }
    let pattern = argument.to_str().filter(|text| is_glob(text))?;
    let is_file = argument.symlink_metadata().is_ok();
    (!is_file).then(|| matches(pattern).unwrap_or_else(|error| vec![Err(error)]))
}

fn is_glob(text: &str) -> bool {
    text.contains(['*', '?', '[', '{'])
}

fn has_known_ending(path: &Path) -> bool {
    Framing::of_path(path) != Framing::Sequence || matches!(&*ending(path), "json" | "jsonc")
}

fn matches(pattern: &str) -> Result<Vec<Result<PathBuf>>> {
    let literal = pattern.split_inclusive('/').take_while(|part| !is_glob(part));
    let (folder, rest) = pattern.split_at(literal.map(str::len).sum());
    let glob = GlobBuilder::new(rest).literal_separator(true).empty_alternates(true).build();
    let glob = glob.map_err(|error| {
        CommandError::Other(format!("{pattern} is neither a file nor a glob: {}", error.kind()))
    })?;
    let (glob, folder) =
        (glob.compile_matcher(), Path::new(if folder.is_empty() { "." } else { folder }));
    let depth = (!rest.contains("**")).then(|| rest.split('/').count());
    let is_match = |path: &Path| path.strip_prefix(folder).is_ok_and(|rest| glob.is_match(rest));
    let files = if folder.is_dir() { walk(folder, depth, is_match) } else { Vec::new() };
    if files.is_empty() {
        let message = format!("no file matches {pattern}, leaving out what .gitignore names");
        return Err(CommandError::Other(message));
    }
    Ok(files)
}

/// Symbolic links are not followed, since they could lead out of a repository.
fn walk(
    folder: &Path,
    depth: Option<usize>,
    takes: impl Fn(&Path) -> bool,
) -> Vec<Result<PathBuf>> {
    let is_checkout = paths::absolute(folder).ancestors().any(|top| top.join(".git").exists());
    let entries = WalkBuilder::new(folder)
        .hidden(false)
        .ignore(false)
        // The result must not depend on whose machine this is.
        .git_global(false)
        .git_exclude(false)
        // In a checkout, this stops the search for `.gitignore` files at its top.
        .require_git(is_checkout)
        .max_depth(depth)
        .filter_entry(|entry| entry.file_name() != ".git")
        .sort_by_file_name(Ord::cmp)
        .build();
    let file = |entry: Result<ignore::DirEntry, ignore::Error>| match entry {
        Ok(entry) => (entry.file_type()?.is_file() && takes(entry.path()))
            .then(|| Ok(without_dot(entry.path()))),
        // A line of a `.gitignore` that is no pattern matches nothing, as in git.
        Err(error) => error.is_io().then(|| Err(unreadable(folder, &error))),
    };
    entries.filter_map(file).collect()
}

fn unreadable(folder: &Path, error: &ignore::Error) -> CommandError {
    CommandError::reading(&format!("all of {}", folder.display()), error)
}

fn without_dot(path: &Path) -> PathBuf {
    path.strip_prefix(".").ok().filter(|rest| rest.as_os_str() != STANDARD).unwrap_or(path).into()
}
