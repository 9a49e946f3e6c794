//! The `tsconfig.json` that is closest to the root file, for what it says about imports.

use foldhash::HashSet;
use tapeline_ir::BuildError;
use tapeline_ir::source::{Json, Origin, SourceId};
use tapeline_ir::wording::Quoted;

use super::patterns::Match;
use super::{Config, Located, Locator, split_package};
use super::{ancestors, as_folder, elements, folder_of, is_relative, join, strings};
use crate::Result;

#[derive(Clone, Copy, Default)]
pub(super) struct CompilerOptions<'s> {
    /// The folder of the file that extends all the others.
    folder: &'s str,
    base_url: Setting<'s>,
    paths: Setting<'s>,
    module: Setting<'s>,
    resolution: Setting<'s>,
    types: Setting<'s>,
    pub(super) type_roots: Setting<'s>,
    pub(super) conditions: Setting<'s>,
}

/// An option, with the folder of the file that sets it.
#[derive(Clone, Copy, Default)]
pub(super) struct Setting<'s> {
    pub(super) value: Option<&'s Json<'s>>,
    pub(super) folder: &'s str,
}

impl<'s> CompilerOptions<'s> {
    /// Takes from `config` what is not set yet.
    fn inherit(&mut self, config: Config<'s>) {
        let Some(written) = config.json.get("compilerOptions") else { return };
        for (name, setting) in [
            ("baseUrl", &mut self.base_url),
            ("paths", &mut self.paths),
            ("module", &mut self.module),
            ("moduleResolution", &mut self.resolution),
            ("types", &mut self.types),
            ("typeRoots", &mut self.type_roots),
            ("customConditions", &mut self.conditions),
        ] {
            if setting.value.is_none() {
                *setting = Setting { value: written.get(name), folder: config.folder };
            }
        }
    }

    pub(super) fn is_for_node(&self) -> bool {
        let mode = self.resolution.value.or(self.module.value).and_then(Json::as_str);
        mode.is_some_and(|mode| mode.to_ascii_lowercase().starts_with("node"))
    }

    /// The URI of a `path` that is written in `folder`.
    pub(super) fn uri(&self, folder: &str, path: &str) -> Option<String> {
        match path.strip_prefix("${configDir}") {
            Some(rest) => join(self.folder, &format!(".{rest}")),
            None => join(folder, path),
        }
    }

    fn base(&self) -> Option<String> {
        self.uri(self.base_url.folder, self.base_url.value?.as_str()?).map(as_folder)
    }
}

impl<'s> Locator<'_, 's, '_, '_> {
    /// The file that `paths` or `baseUrl` gives for `specifier`.
    pub(crate) fn aliased(&mut self, specifier: &str) -> Located {
        let options = self.options()?;
        let base = options.base();
        let found = self.first(options.paths.value, |this, map| this.best_match(map, specifier))?;
        let Some(found) = found else {
            return self.first(base, |this, base| this.file_or_folder(&base, specifier));
        };
        let folder = base.as_deref().unwrap_or(options.paths.folder);
        self.first(strings(Some(found.value)), |this, target| {
            let path = this.project.concat(found.fill(target), this.at)?;
            this.first(options.uri(folder, path), Self::at_uri)
        })
    }

    /// The packages whose globals every file sees. Folders are never listed, so without the option
    /// `types` this is only Node's.
    pub(crate) fn global_packages(&mut self) -> Result<Vec<&'s str>> {
        let listed = self.options()?.types.value;
        Ok(if listed.is_some() { strings(listed).collect() } else { vec!["node"] })
    }

    pub(super) fn options(&mut self) -> Result<CompilerOptions<'s>> {
        if let Some(known) = &self.project.configs.options {
            return known.clone();
        }
        let options = self.root_options();
        self.project.configs.options.insert(options).clone()
    }

    fn root_options(&mut self) -> Result<CompilerOptions<'s>> {
        let folder = folder_of(&self.project.cx.loader.sources.get(SourceId::ROOT).uri).to_owned();
        // An installed package is no part of the project around it, and is compiled already.
        if folder.contains("/node_modules/") {
            return Ok(CompilerOptions::default());
        }
        let Some(config) = self.nearest(&folder, "tsconfig.json")? else {
            return Ok(CompilerOptions::default());
        };
        let options = self.with_bases(config)?;
        let files = config.json.get("files").and_then(Json::as_array);
        if options.paths.value.is_some() || files.is_none_or(|files| !files.is_empty()) {
            return Ok(options);
        }
        // A file that only lists other projects leaves `paths` to one of them.
        let references = elements(config.json.get("references")).iter();
        let paths = references.filter_map(|reference| reference.get("path")?.as_str());
        let referred = self.first(paths, |this, path| {
            let Some(other) = this.config_at(config.folder, path)? else { return Ok(None) };
            let options = this.with_bases(other)?;
            Ok(options.paths.value.and(folder.starts_with(other.folder).then_some(options)))
        })?;
        Ok(referred.unwrap_or(options))
    }

    /// The options of `config` over those that it `extends`, of which the last counts most.
    fn with_bases(&mut self, config: Config<'s>) -> Result<CompilerOptions<'s>> {
        let mut options = CompilerOptions { folder: config.folder, ..CompilerOptions::default() };
        let (mut pending, mut seen) = (vec![config], HashSet::default());
        while let Some(config) = pending.pop() {
            if seen.insert(config.source) {
                options.inherit(config);
                for base in elements(config.json.get("extends")) {
                    pending.extend(self.base(config, base)?);
                }
            }
        }
        Ok(options)
    }

    fn base(&mut self, config: Config<'s>, written: &Json<'s>) -> Result<Option<Config<'s>>> {
        let Some(name) = written.as_str() else { return Ok(None) };
        let at = Origin::root(config.source, written.span);
        let found = if is_relative(&name.replace('\\', "/")) {
            self.config_at(config.folder, name)?
        } else {
            self.first(ancestors(config.folder), |this, folder| this.packaged(folder, name))?
        };
        let missing = || {
            let note = self.project.confinement_note();
            BuildError::unresolved(at, format!("cannot find {} to extend{note}", Quoted(name)))
        };
        found.ok_or_else(missing).map(Some)
    }

    /// The configuration that `specifier` names among the packages that are installed in `folder`.
    fn packaged(&mut self, folder: &str, specifier: &str) -> Result<Option<Config<'s>>> {
        let (name, subpath) = split_package(specifier);
        let Some(package) = self.package_folder(folder, name)? else { return Ok(None) };
        let mut path = subpath;
        if let Some(manifest) = self.manifest(&package)? {
            let field = manifest.json.get("tsconfig").filter(|_| subpath.is_empty());
            path = field.and_then(Json::as_str).unwrap_or(path);
            let key = super::package::export_key(subpath);
            if let Some(found) = self.export(manifest, &key)?
                && let Some(target) = required_target(found)
            {
                path = self.project.concat(found.fill(target), self.at)?;
            }
        }
        self.config_at(&package, path)
    }

    fn config_at(&mut self, folder: &str, path: &str) -> Result<Option<Config<'s>>> {
        let Some(uri) = join(folder, path) else { return Ok(None) };
        let file = if uri.ends_with(".json") { uri.clone() } else { format!("{uri}.json") };
        self.first([file, as_folder(uri) + "tsconfig.json"], |this, uri| this.config(&uri))
    }
}

/// The path that `require` would take from an export.
fn required_target<'j>(found: Match<'j, '_>) -> Option<&'j str> {
    let choose = |target: &&'j Json<'j>| {
        let mut members = target.as_object()?.iter();
        let met = members.find(|it| matches!(it.key, "require" | "types" | "node" | "default"));
        met.map(|member| &member.value)
    };
    std::iter::successors(Some(found.value), choose).last()?.as_str()
}
