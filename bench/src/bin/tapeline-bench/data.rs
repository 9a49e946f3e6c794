//! Finds the datasets of a run: real streams, a corpus, and the generated workloads.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use tapeline_bench::{Dataset, Workload};

use crate::invalid::half_invalid;
use crate::peers;

/// The size of a generated dataset: about that of the larger ones in the corpus.
pub const WORKLOAD_BYTES: usize = 1 << 20;

/// Datasets that are listed and averaged together.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Group {
    Streams,
    /// The streams, with a mistyped value in about every second record.
    DamagedStreams,
    /// The streams, with the keys of every object in a random order.
    ShuffledStreams,
    Corpus,
    Large,
    Workloads,
    /// Schemas without records.
    BigSchemas,
}

impl Group {
    pub const ALL: [Self; 7] = [
        Self::Streams,
        Self::DamagedStreams,
        Self::ShuffledStreams,
        Self::Corpus,
        Self::Large,
        Self::Workloads,
        Self::BigSchemas,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Streams => "streams",
            Self::DamagedStreams => "damaged-streams",
            Self::ShuffledStreams => "shuffled-streams",
            Self::Corpus => "corpus",
            Self::Large => "large",
            Self::Workloads => "workloads",
            Self::BigSchemas => "big-schemas",
        }
    }

    /// What the members are, to follow their count in a chart.
    pub fn description(self) -> &'static str {
        match self {
            Self::Streams => "real streams of logs and events",
            Self::DamagedStreams => "streams with half their records invalid",
            Self::ShuffledStreams => "streams with shuffled keys",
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
    /// Only these datasets or groups (streams, damaged-streams, shuffled-streams, corpus, large,
    /// workloads, big-schemas)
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
            ensure!(
                found,
                "no dataset or group is named {only:?}; is --streams or --corpus missing?"
            );
        }
        Ok(datasets)
    }
}

#[derive(clap::Args)]
pub struct Sources {
    /// A folder of record streams, laid out like the corpus, to check with formats asserted
    #[arg(long, value_name = "DIR")]
    streams: Option<PathBuf>,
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
        for (name, path) in entries(self.streams.as_deref())? {
            if path.is_dir() {
                datasets.extend(forms_of_stream(&name, &path, &wanted)?);
            }
        }
        for (name, path) in entries(self.corpus.as_deref())? {
            let group = if name.starts_with("large-") { Group::Large } else { Group::Corpus };
            if path.is_dir() && wanted(group, &name) {
                let mut dataset = Dataset::new(name, read(&path.join("schema.json"))?);
                add_records(&mut dataset, &path, |_| Ok(true))?;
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

/// The stream in `folder` and its altered copies, as far as they are `wanted`.
fn forms_of_stream(
    name: &str,
    folder: &Path,
    wanted: impl Fn(Group, &str) -> bool,
) -> Result<Vec<(Group, Dataset)>> {
    let (damaged, shuffled) = (format!("{name}-damaged"), format!("{name}-shuffled"));
    let mut forms = Vec::new();
    if wanted(Group::Streams, name) {
        forms.push((Group::Streams, stream(name, folder)?));
    }
    if wanted(Group::DamagedStreams, &damaged) {
        forms.push((Group::DamagedStreams, half_invalid(&stream(name, folder)?, &damaged)?));
    }
    if wanted(Group::ShuffledStreams, &shuffled) {
        forms.push((Group::ShuffledStreams, stream(name, folder)?.shuffled(shuffled)?));
    }
    Ok(forms)
}

/// The records in `folder`, with formats asserted and jsonschema's verdicts as the expected ones.
pub fn stream(name: &str, folder: &Path) -> Result<Dataset> {
    let mut dataset = Dataset::new(name, read(&folder.join("schema.json"))?);
    dataset.assert_formats = true;
    let oracle =
        peers::setup(&dataset).on_values().with_context(|| format!("jsonschema on {name}"))?;
    add_records(
        &mut dataset,
        folder,
        |record| Ok(oracle.is_valid(&serde_json::from_str(record)?)),
    )?;
    Ok(dataset)
}

fn add_records(
    dataset: &mut Dataset,
    folder: &Path,
    verdict: impl Fn(&str) -> Result<bool>,
) -> Result<()> {
    let path = folder.join("instances.jsonl");
    for (record, line) in read(&path)?.lines().zip(1..).filter(|(it, _)| !it.trim().is_empty()) {
        let valid = verdict(record).with_context(|| format!("{}:{line}", path.display()))?;
        dataset.push(record, valid);
    }
    Ok(())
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
