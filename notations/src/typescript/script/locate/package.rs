//! Packages: `node_modules`, `@types`, and the fields of `package.json`.

use tapeline_ir::source::{Data, Json};

use super::patterns::{Match, holds_version};
use super::{Config, Evaluate, Located, Locator, ancestors, as_folder, join, strings};
use crate::Result;

impl<'s> Locator<'_, 's, '_, '_> {
    /// The file of an import that is not relative.
    pub(crate) fn package(&mut self, specifier: &str) -> Located {
        let folder = self.real_folder(&self.own_folder())?;
        if let Some(own) = self.nearest(&folder, "package.json")? {
            let (name, subpath) = split_package(specifier);
            if specifier.starts_with('#') {
                let imports = own.json.get("imports");
                let found = self.first(imports, |this, map| this.best_match(map, specifier))?;
                return found.map_or(Ok(None), |found| self.conditional(own, found));
            }
            if own.json.get("name").and_then(Json::as_str) == Some(name)
                && let Some(found) = self.exported(own, subpath)?
            {
                return Ok(Some(found));
            }
        }
        self.installed(&folder, specifier)
    }

    /// The file of `/// <reference types="name" />`.
    pub(crate) fn types(&mut self, name: &str) -> Located {
        let options = self.options()?;
        let in_root = |this: &mut Self, root| {
            let folder = options.uri(options.type_roots.folder, root).map(as_folder);
            folder.map_or(Ok(None), |folder| this.file_or_folder(&folder, name))
        };
        match self.first(strings(options.type_roots.value), in_root)? {
            None => self.package(name),
            found => Ok(found),
        }
    }

    /// Looks in each `node_modules` from `folder` up, for the package and then for its `@types`.
    fn installed(&mut self, folder: &str, specifier: &str) -> Located {
        let (name, subpath) = split_package(specifier);
        let types = format!("@types/{}", name.trim_start_matches('@').replace('/', "__"));
        self.first(ancestors(folder), |this, folder| {
            this.first([name, &types], |this, name| {
                let Some(package) = this.package_folder(folder, name)? else { return Ok(None) };
                this.in_package(&package, subpath)
            })
        })
    }

    /// Where the package `name` would be if it were installed in `folder`.
    pub(super) fn package_folder(&mut self, folder: &str, name: &str) -> Result<Option<String>> {
        let package = join(folder, &format!("node_modules/{name}/"));
        let package = package.filter(|_| !folder.ends_with("/node_modules/"));
        package.map(|package| self.real_folder(&package)).transpose()
    }

    /// pnpm and workspaces link to a package, whose own dependencies lie beside its real folder.
    fn real_folder(&mut self, folder: &str) -> Result<String> {
        self.project.read(folder.len(), self.at)?;
        Ok(self.project.cx.loader.follow_links(folder))
    }

    /// What `exports` does not give is looked for by its path, as older settings of `tsc` do.
    fn in_package(&mut self, folder: &str, subpath: &str) -> Located {
        let manifest = self.manifest(folder)?;
        if let Some(found) = self.first(manifest, |this, it| this.exported(it, subpath))? {
            return Ok(Some(found));
        }
        if subpath.is_empty() {
            return self.folder_entry(folder);
        }
        match self.first(manifest, |this, it| this.versioned(it, subpath))? {
            None => self.file_or_folder(folder, subpath),
            found => Ok(found),
        }
    }

    pub(super) fn manifest(&mut self, folder: &str) -> Result<Option<Config<'s>>> {
        self.config(&format!("{folder}package.json"))
    }

    /// The file that stands for a whole folder.
    pub(super) fn folder_entry(&mut self, folder: &str) -> Located {
        if let Some(manifest) = self.manifest(folder)? {
            let field = |name| manifest.json.get(name)?.as_str().filter(|path| !path.is_empty());
            let entry = ["typings", "types", "main"].into_iter().find_map(field);
            let path = entry.unwrap_or("index").trim_start_matches("./");
            if let Some(found) = self.versioned(manifest, path)? {
                return Ok(Some(found));
            }
            if let Some(found) = self.file_or_index(folder, path)? {
                return Ok(Some(found));
            }
        }
        self.file(&format!("{folder}index"))
    }

    /// The file that `typesVersions` puts in place of `path`.
    fn versioned(&mut self, manifest: Config<'s>, path: &str) -> Located {
        let ranges = manifest.json.get("typesVersions").and_then(Json::as_object);
        let ranges = ranges.unwrap_or_default();
        self.project.copy_members(ranges.iter().map(|range| range.key), self.at)?;
        let Some(range) = ranges.iter().find(|range| holds_version(range.key)) else {
            return Ok(None);
        };
        let Some(found) = self.best_match(&range.value, path)? else { return Ok(None) };
        self.first(strings(Some(found.value)), |this, target| {
            let path = this.project.concat(found.fill(target), this.at)?;
            this.file_or_index(manifest.folder, path)
        })
    }

    pub(super) fn best_match<'n>(
        &mut self,
        map: &Json<'s>,
        name: &'n str,
    ) -> Result<Option<Match<'s, 'n>>> {
        let keys = map.as_object().unwrap_or_default().iter().map(|member| member.key);
        self.project.copy_members(keys, self.at)?;
        Ok(Match::best(map, name))
    }

    fn exported(&mut self, manifest: Config<'s>, subpath: &str) -> Located {
        let key = export_key(subpath);
        let found = self.export(manifest, &key)?;
        found.map_or(Ok(None), |found| self.conditional(manifest, found))
    }

    /// The entry of `exports` for `key`.
    pub(super) fn export<'n>(
        &mut self,
        manifest: Config<'s>,
        key: &'n str,
    ) -> Result<Option<Match<'s, 'n>>> {
        let Some(exports) = manifest.json.get("exports") else { return Ok(None) };
        let first = exports.as_object().and_then(<[_]>::first);
        if first.is_some_and(|member| member.key.starts_with('.')) {
            return self.best_match(exports, key);
        }
        Ok((key == ".").then(|| Match::exact(exports)))
    }

    /// Follows a target as the importing file would, or else as any other file would.
    fn conditional(&mut self, manifest: Config<'s>, found: Match<'s, '_>) -> Located {
        let options = self.options()?;
        let is_common_js = self.project.cx.loader.sources.get(self.at.source).uri.ends_with(".cts");
        let mut own = vec![if is_common_js { "require" } else { "import" }];
        own.extend(options.is_for_node().then_some("node"));
        own.extend(strings(options.conditions.value));
        self.first([&own[..], &["import", "require", "node"]], |this, conditions| {
            this.target(manifest, found, found.value, conditions)
        })
    }

    fn target(
        &mut self,
        manifest: Config<'s>,
        found: Match<'s, '_>,
        target: &Json<'s>,
        conditions: &[&str],
    ) -> Located {
        let inner = |this: &mut Self, target| {
            this.nested(this.at, |this| this.target(manifest, found, target, conditions))
        };
        match target.data {
            Data::String(target) => {
                let path = self.project.concat(found.fill(target), self.at)?;
                if !path.starts_with("./") {
                    return self.installed(manifest.folder, path);
                }
                self.first(join(manifest.folder, path), |this, uri| this.file(&uri))
            }
            Data::Array(targets) => self.first(targets, inner),
            _ => {
                let members = target.as_object().unwrap_or_default();
                self.project.scan(members.len() * conditions.len(), self.at)?;
                let met = members.iter().filter(|member| is_met(member.key, conditions));
                self.first(met.map(|member| &member.value), inner)
            }
        }
    }
}

pub(super) fn export_key(subpath: &str) -> String {
    if subpath.is_empty() { ".".into() } else { format!("./{subpath}") }
}

fn is_met(condition: &str, conditions: &[&str]) -> bool {
    matches!(condition, "types" | "default")
        || conditions.contains(&condition)
        || condition.strip_prefix("types@").is_some_and(holds_version)
}

/// The name of the package in `specifier`, and the path after it.
pub(crate) fn split_package(specifier: &str) -> (&str, &str) {
    let slash = specifier.match_indices('/').nth(usize::from(specifier.starts_with('@')));
    slash.map_or((specifier, ""), |(at, _)| (&specifier[..at], &specifier[at + 1..]))
}
