//! A corpus: the folders `raw/` and `reduced/` of `FAMILY-NAME.mata` files, and `baseline.tsv`
//! with a row for each file that holds other tools' figures.

use std::collections::HashMap;
use std::fs;
use std::path::PathBuf;

use crate::measure::{Result, Settings};

#[derive(clap::Args)]
#[group(skip)]
pub struct Corpus {
    /// The folder that holds raw/, reduced/ and baseline.tsv
    corpus: PathBuf,
    /// Which inputs to take; those in reduced/ are folded without simplifying
    #[arg(long, default_value = "reduced", value_parser = ["reduced", "raw"])]
    set: String,
    /// Take only names that contain one of these
    #[arg(long, value_delimiter = ',')]
    filter: Vec<String>,
}

pub struct Input {
    pub name: String,
    pub path: PathBuf,
    pub baseline: HashMap<String, f64>,
}

impl Corpus {
    pub fn inputs(&self) -> Result<Vec<Input>> {
        let folder = self.corpus.join(&self.set);
        let files =
            fs::read_dir(&folder).map_err(|cause| format!("{}: {cause}", folder.display()))?;
        let mut baselines = self.baselines()?;
        let mut inputs = Vec::new();
        for file in files {
            let input = Input::bare(file?.path());
            if self.filter.is_empty() || self.filter.iter().any(|part| input.name.contains(part)) {
                let baseline = baselines.remove(&input.name).unwrap_or_default();
                inputs.push(Input { baseline, ..input });
            }
        }
        if inputs.is_empty() {
            return Err(format!("{}: no file to measure", folder.display()).into());
        }
        inputs.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(inputs)
    }

    pub fn adapt(&self, mut settings: Settings) -> Settings {
        settings.no_simplify |= self.set == "reduced";
        settings
    }

    /// The figures by file and column. A cell that holds no number is left out.
    fn baselines(&self) -> Result<HashMap<String, HashMap<String, f64>>> {
        let path = self.corpus.join("baseline.tsv");
        let text = match fs::read_to_string(&path) {
            Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => String::new(),
            text => text.map_err(|cause| format!("{}: {cause}", path.display()))?,
        };
        let mut rows = text.lines().map(|line| line.split('\t').collect::<Vec<_>>());
        let header = rows.next().unwrap_or_default();
        let figure = |(key, cell): (&&str, &&str)| Some((key.to_string(), cell.parse().ok()?));
        let figures = |row: &[&str]| header.iter().zip(row).filter_map(figure).collect();
        Ok(rows.map(|row| (row[0].to_owned(), figures(&row))).collect())
    }
}

impl Input {
    pub fn bare(path: PathBuf) -> Self {
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Self { name, path, baseline: HashMap::new() }
    }

    pub fn family(&self) -> &str {
        self.name.split('-').next().unwrap_or_default()
    }
}
