//! The configuration file, and how flags are laid over it.

use std::ffi::OsString;
use std::fs::File;
use std::io::Read;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use procfold_watch::{Settings, printable};
use serde::Deserialize;
use toml::Spanned;

use super::tuning::with_tuning_keys;
use super::values::{Glob, InputFormat, Time, Within};
use super::{Policy, Service, Tuning};
use crate::base::InputError;

const MOST_BYTES: u64 = 1 << 20;
const MOST_THREADS: usize = 4096;

with_tuning_keys! {
    /// The settings of the daemon, from the file or from flags. The keys have the flags' names.
    Config {
        pub(crate) dir: Option<PathBuf>,
        pub(crate) out: Option<PathBuf>,
        pub(crate) metrics: Option<PathBuf>,
        pub(crate) once: bool,
        pub(crate) poll: bool,
        pub(crate) prune: bool,
        pub(crate) threads: Option<Within<0, MOST_THREADS>>,
        pub(crate) still: Option<Time>,
        pub(crate) poll_interval: Option<Time>,
        pub(crate) rescan: Option<Time>,
        pub(crate) log_format: Option<LogStyle>,
        pub(crate) include: Vec<Glob>,
        pub(crate) exclude: Vec<Glob>,
        #[serde(rename = "override")]
        pub(crate) overrides: Vec<Spanned<Tuning>>,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum LogStyle {
    Text,
    Json,
}

impl Config {
    /// Reads a file. The paths in it are relative to its folder.
    pub(crate) fn load(path: &Path) -> Result<Self, InputError> {
        let file = printable(path);
        let mut text = String::new();
        let read = File::open(path).and_then(|f| f.take(MOST_BYTES + 1).read_to_string(&mut text));
        let cause = match read {
            Ok(bytes) if bytes as u64 <= MOST_BYTES => {
                let mut config =
                    Self::parse(&text).map_err(|error| InputError { file, ..error })?;
                let folder = path.parent().unwrap_or(path);
                for path in [&mut config.dir, &mut config.out, &mut config.metrics] {
                    *path = path.take().map(|path| folder.join(path));
                }
                return Ok(config);
            }
            Ok(_) => format!("more than the limit of {MOST_BYTES} bytes"),
            Err(cause) => cause.to_string(),
        };
        Err(InputError { file, cause, ..InputError::default() })
    }

    fn parse(text: &str) -> Result<Self, InputError> {
        let at = |offset: usize, cause: &str| {
            let before = &text[..text.floor_char_boundary(offset)];
            let line = before.rsplit('\n').next().unwrap_or_default();
            InputError {
                line: Some(before.matches('\n').count() + 1),
                column: Some(line.chars().count() + 1),
                cause: cause.to_owned(),
                ..InputError::default()
            }
        };
        let config: Self = toml::from_str(text)
            .map_err(|error| at(error.span().map_or(0, |span| span.start), error.message()))?;
        match config.overrides.iter().find(|layer| layer.get_ref().glob.is_none()) {
            Some(layer) => Err(at(layer.span().start, "an override needs a `glob`")),
            None => Ok(config),
        }
    }

    /// The service that these flags ask for together with `file`. Flags win, also over overrides.
    pub(crate) fn over(&self, file: Self, probation: &[OsString]) -> Result<Service, &'static str> {
        let mut layers = vec![Tuning::from(&file)];
        layers.extend(file.overrides.into_iter().map(Spanned::into_inner));
        layers.push(Tuning::from(self));
        let include = if self.include.is_empty() { file.include } else { self.include.clone() };
        let exclude = [file.exclude, self.exclude.clone()].concat();

        let dir = self.dir.clone().or(file.dir);
        let out = self.out.clone().or(file.out);
        let mut settings = Settings::new(
            dir.ok_or("give the folder to watch, or `dir` in the configuration file")?,
            out.ok_or("give --out, or `out` in the configuration file")?,
        );
        settings.once = self.once || file.once;
        settings.poll = self.poll || file.poll;
        settings.prune = self.prune || file.prune;
        let threads = self.threads.or(file.threads).and_then(|count| NonZeroUsize::new(count.0));
        settings.threads = threads.unwrap_or(settings.threads);
        for (setting, time) in [
            (&mut settings.still, self.still.or(file.still)),
            (&mut settings.poll_interval, self.poll_interval.or(file.poll_interval)),
            (&mut settings.rescan, self.rescan.or(file.rescan)),
        ] {
            *setting = time.map_or(*setting, |time| time.0);
        }
        settings.probation = probation.to_vec();
        let metrics = self.metrics.clone().or(file.metrics);
        Ok(Service { settings, policy: Policy { include, exclude, layers }, metrics })
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use procfold_watch::Job;

    use super::*;
    use crate::pipeline::Effort;

    const FILE: &str = r#"
        dir = "in"
        out = "out"
        effort = "quick"
        seed = 1
        depth = 3
        exclude = ["*.md"]

        [[override]]
        glob = "release/*"
        effort = "thorough"
        seed = 2
        time-limit = "1m 30s"
        format = "mata"
    "#;

    #[test]
    fn flags_win_over_overrides_and_those_over_the_top_level() {
        let flags = Config { seed: Some(3), out: Some("there".into()), ..Config::default() };
        let Service { settings, policy, .. } =
            flags.over(Config::parse(FILE).unwrap(), &[]).unwrap();
        assert_eq!((settings.root, settings.out), ("in".into(), "there".into()));
        let options = |name: &str| {
            let options = policy.recipe(Path::new(name)).options;
            (options.effort, options.depth, options.seed, options.time_limit)
        };
        assert_eq!(options("a"), (Effort::Quick, 3, 3, None));
        assert_eq!(options("release/a"), (Effort::Thorough, 3, 3, Some(Duration::from_secs(90))));
        assert!(policy.plan(Path::new("release/README.md")).is_none());
        assert_eq!(Policy::from_text(&policy.to_text()).unwrap(), policy);
    }

    #[test]
    fn a_fault_has_its_line_and_cause() {
        for (text, line, cause) in [
            ("poll = true\nefort = 'quick'", 2, "unknown field `efort`"),
            ("\n\ndepth = 0", 3, "from 1 to 1000"),
            ("max-symbols = -1", 1, "from 0 to 255"),
            ("effort = 'best'", 1, "unknown variant `best`"),
            ("still = 'soon'", 1, "expected a time"),
            ("rescan = -5", 1, "expected a time"),
            ("format = 'dot'", 1, "unknown format `dot`"),
            ("exclude = ['a[']", 1, "bad glob `a[`"),
            ("\n[[override]]\nseed = 1", 2, "needs a `glob`"),
            ("[[override]]\nglob = 'a'\nprune = true", 3, "unknown field `prune`"),
            ("seed = 1\nseed = 2", 2, "duplicate key"),
        ] {
            let error = Config::parse(text).unwrap_err();
            assert_eq!(error.line, Some(line), "{error}");
            assert!(error.cause.contains(cause), "{error}");
        }
    }
}
