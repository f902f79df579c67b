//! The options of one input, and the layers that they are made of.

use serde::{Deserialize, Serialize};

use super::values::{Glob, InputFormat, Time, Within};
use crate::cost::Cost;
use crate::formats::LoadOptions;
use crate::pipeline::{Effort, Options};

const DEFAULT_PATIENCE: u32 = 5;

/// Declares a table with the keys that may differ from input to input. Serde's `flatten` would
/// let unknown keys pass, and lose the position of an error.
macro_rules! with_tuning_keys {
    ($(#[$meta:meta])* $name:ident { $($fields:tt)* }) => {
        with_tuning_keys! {
            @table $(#[$meta])* $name { $($fields)* }
            effort: $crate::pipeline::Effort,
            depth: Within<1, { $crate::pipeline::Options::MAX_DEPTH }>,
            max_symbols: Within<0, { $crate::pipeline::Options::MAX_SYMBOLS }>,
            cost: $crate::cost::Cost,
            no_simplify: bool,
            no_copies: bool,
            seed: u64,
            time_limit: Time,
            format: InputFormat,
            strict: bool,
            approximate: bool,
            contents: bool,
            patience: u32,
            cold: bool
        }
    };
    (@table $(#[$meta:meta])* $name:ident { $($fields:tt)* } $($key:ident: $kind:ty),*) => {
        $(#[$meta])*
        #[derive(Clone, Debug, Default, PartialEq, Deserialize)]
        #[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
        pub(crate) struct $name {
            $($fields)*
            $(#[serde(skip_serializing_if = "Option::is_none")] pub(crate) $key: Option<$kind>,)*
        }

        impl From<&$name> for Tuning {
            fn from(table: &$name) -> Self {
                Self { glob: None, $($key: table.$key),* }
            }
        }
    };
}
pub(super) use with_tuning_keys;

with_tuning_keys! {
    /// One layer of options. A key that is not given changes nothing.
    #[derive(Serialize)]
    Tuning {
        /// The inputs that it applies to, if not all.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub(crate) glob: Option<Glob>,
    }
}

/// All options of one input.
#[derive(Debug)]
pub(super) struct Recipe {
    pub(super) options: Options,
    pub(super) load: LoadOptions,
    /// How many fruitless rounds in a row settle a result.
    pub(super) patience: u32,
    /// Whether an edited input starts afresh.
    pub(super) cold: bool,
}

impl Default for Recipe {
    fn default() -> Self {
        let (options, load) = Default::default();
        Self { options, load, patience: DEFAULT_PATIENCE, cold: false }
    }
}

impl Recipe {
    pub(super) fn with(self, layer: &Tuning) -> Self {
        let Self { options, load, patience, cold } = self;
        Self {
            options: Options {
                effort: layer.effort.unwrap_or(options.effort),
                depth: layer.depth.map_or(options.depth, |depth| depth.0),
                max_symbols: layer.max_symbols.map_or(options.max_symbols, |most| most.0),
                cost: layer.cost.unwrap_or(options.cost),
                simplify: layer.no_simplify.map_or(options.simplify, |no| !no),
                copies: layer.no_copies.map_or(options.copies, |no| !no),
                seed: layer.seed.unwrap_or(options.seed),
                time_limit: layer.time_limit.map(|limit| limit.0).or(options.time_limit),
                threads: options.threads,
            },
            load: LoadOptions {
                format: layer.format.map(|format| format.0).or(load.format),
                strict: layer.strict.unwrap_or(load.strict),
                approximate: layer.approximate.unwrap_or(load.approximate),
                contents: layer.contents.unwrap_or(load.contents),
            },
            patience: layer.patience.unwrap_or(patience),
            cold: layer.cold.unwrap_or(cold),
        }
    }

    /// Whether the effort includes a search, which a draft precedes and refinement continues.
    pub(super) fn searches(&self) -> bool {
        matches!(self.options.effort, Effort::Normal | Effort::Thorough)
    }

    /// The options that decide a result. Saved progress is kept only while this text is the same,
    /// so an option that is added later must leave it as it is when not given.
    pub(super) fn fingerprint(&self) -> String {
        let Options {
            effort,
            depth,
            max_symbols,
            cost,
            simplify,
            copies,
            seed,
            time_limit,
            threads: _,
        } = self.options;
        let LoadOptions { format, strict, approximate, contents } = self.load;
        let cost = match cost {
            Cost::Transitions => "transitions",
            Cost::Edges => "edges",
        };
        let effort = effort_name(effort);
        let time_limit = time_limit.map_or("none".to_owned(), |limit| limit.as_nanos().to_string());
        let format = format.map_or("auto", |format| format.name());
        let cold = self.cold;
        let copies = if copies { "" } else { " no-copies" };
        format!(
            "effort={effort} depth={depth} max-symbols={max_symbols} cost={cost} \
             simplify={simplify} seed={seed} time-limit={time_limit} format={format} \
             strict={strict} approximate={approximate} contents={contents} cold={cold}{copies}"
        )
    }
}

fn effort_name(effort: Effort) -> &'static str {
    match effort {
        Effort::Paper => "paper",
        Effort::Quick => "quick",
        Effort::Normal => "normal",
        Effort::Thorough => "thorough",
    }
}
