//! Finds the datasets of a run: those of a corpus folder, and the generated workloads.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use tapeline_bench::{Dataset, Workload};

/// The size of a generated dataset: about that of the larger ones in the corpus.
pub const WORKLOAD_BYTES: usize = 1 << 20;

/// Datasets that are listed and averaged together.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Group {
    Corpus,
    Large,
    Workloads,
    /// Schemas without records.
    BigSchemas,
}

impl Group {
    pub const ALL: [Self; 4] = [Self::Corpus, Self::Large, Self::Workloads, Self::BigSchemas];

    pub fn name(self) -> &'static str {
        match self {
            Self::Corpus => "corpus",
            Self::Large => "large",
            Self::Workloads => "workloads",
            Self::BigSchemas => "big-schemas",
        }
    }

    /// What the members are, to follow their count in a chart.
    pub fn description(self) -> &'static str {
        match self {
            Self::Corpus => "datasets of real configuration files",
            Self::Large => "large documents",
            Self::Workloads => "generated workloads",
            Self::BigSchemas => "big schemas",
        }
    }
}

#[derive(clap::Args)]
pub struct Selection {
    #[command(flatten)]
    sources: Sources,
    /// Only these datasets or groups (corpus, large, workloads, big-schemas)
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    only: Vec<String>,
}

impl Selection {
    pub fn load(&self) -> Result<Vec<(Group, Dataset)>> {
        let names = |only: &str, group: Group, name: &str| only == name || only == group.name();
        let datasets = self.sources.load(|group, name| {
            self.only.is_empty() || self.only.iter().any(|only| names(only, group, name))
        })?;
        for only in &self.only {
            let found = datasets.iter().any(|(group, dataset)| names(only, *group, &dataset.name));
            ensure!(found, "no dataset or group is named {only:?}; is --corpus missing?");
        }
        Ok(datasets)
    }
}

#[derive(clap::Args)]
pub struct Sources {
    /// A folder of datasets, each a folder with schema.json and instances.jsonl
    #[arg(long, value_name = "DIR")]
    corpus: Option<PathBuf>,
    /// A folder of schemas to time compiling [default: suites/big-schemas beside the corpus]
    #[arg(long, value_name = "DIR")]
    schemas: Option<PathBuf>,
}

impl Sources {
    /// Loads the datasets that are `wanted`, given their group and name.
    pub fn load(&self, wanted: impl Fn(Group, &str) -> bool) -> Result<Vec<(Group, Dataset)>> {
        let mut datasets = Vec::new();
        for (name, path) in entries(self.corpus.as_deref())? {
            let group = if name.starts_with("large-") { Group::Large } else { Group::Corpus };
            if path.is_dir() && wanted(group, &name) {
                let mut dataset = Dataset::new(name, read(&path.join("schema.json"))?);
                let records = read(&path.join("instances.jsonl"))?;
                for record in records.lines().filter(|line| !line.trim().is_empty()) {
                    dataset.push(record, true);
                }
                datasets.push((group, dataset));
            }
        }
        for workload in Workload::ALL {
            if wanted(Group::Workloads, workload.name()) {
                datasets.push((Group::Workloads, workload.generate(WORKLOAD_BYTES)));
            }
        }
        for (file, path) in entries(self.schema_folder().as_deref())? {
            if let Some(name) = file.strip_suffix(".json")
                && wanted(Group::BigSchemas, name)
            {
                datasets.push((Group::BigSchemas, Dataset::new(name, read(&path)?)));
            }
        }
        Ok(datasets)
    }

    fn schema_folder(&self) -> Option<PathBuf> {
        let beside = self.corpus.as_ref().map(|corpus| corpus.join("../suites/big-schemas"));
        self.schemas.clone().or(beside.filter(|folder| folder.is_dir()))
    }
}

/// The names and paths in `folder`, sorted.
fn entries(folder: Option<&Path>) -> Result<Vec<(String, PathBuf)>> {
    let Some(folder) = folder else { return Ok(Vec::new()) };
    let mut entries = Vec::new();
    for entry in
        fs::read_dir(folder).with_context(|| format!("cannot list {}", folder.display()))?
    {
        let entry = entry?;
        entries.push((entry.file_name().to_string_lossy().into_owned(), entry.path()));
    }
    entries.sort();
    Ok(entries)
}

fn read(path: &Path) -> Result<String> {
    fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))
}
