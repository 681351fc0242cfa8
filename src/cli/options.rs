//! The flags that several commands share.

use std::path::{Path, PathBuf};

use clap::Args;
use itertools::Itertools;

use super::console;
use crate::api::Store;
use crate::base::{Pattern, Result};
use crate::finding::Rule;
use crate::input::{Context, FeedOptions, Framework};
use crate::job::Job;
use crate::policy::{Config, FailOn, RuleLevel, RuleLevels, Settings};

#[derive(Args)]
#[command(next_help_heading = "Finding assemblies")]
pub struct Sources {
    /// A file, a package, or a folder of either, with assemblies that the input refers to
    #[arg(long = "reference", short, value_name = "PATH")]
    references: Vec<PathBuf>,
    /// A file that lists the references for one target framework, one on each line
    #[arg(long = "reference-list", value_name = "TFM=FILE", value_parser = reference_list)]
    reference_lists: Vec<(Framework, PathBuf)>,
    /// Use neither an installed .NET nor the global packages folder as references
    #[arg(long, env = "DLLCOMPAT_NO_DEFAULT_REFERENCES", value_parser = clap::builder::FalseyValueParser::new(), hide_env_values = true)]
    no_default_references: bool,
    /// Use this NuGet source (an address, a folder or a name) and not those of NuGet.config
    #[arg(long = "source", value_name = "FEED")]
    sources: Vec<String>,
    /// Use this NuGet source too
    #[arg(long = "add-source", value_name = "FEED")]
    added_sources: Vec<String>,
    /// Use this NuGet.config, and no other
    #[arg(long, value_name = "FILE")]
    configfile: Option<PathBuf>,
    /// Use only local feeds and packages that were downloaded before
    #[arg(long)]
    offline: bool,
}

#[derive(Args)]
pub struct Inputs {
    #[command(flatten)]
    sources: Sources,
    /// Look only at the assets that a project with this target framework gets
    #[arg(long = "framework", short, value_name = "TFM", value_delimiter = ',', help_heading = "Finding assemblies")]
    pub frameworks: Vec<String>,
}

#[derive(Args)]
#[command(next_help_heading = "The gate (which findings fail the run)")]
pub struct Gate {
    /// The configuration [default: the nearest dllcompat.toml]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// The impacts that fail the gate: binary, baked, source, rebind, or none [default: binary,baked]
    #[arg(long, value_name = "IMPACTS")]
    fail_on: Option<FailOn>,
    /// Fail on any finding of this rule; `all` means every rule that is on, and `unverified` what could not be decided
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    deny: Vec<Rules>,
    /// Report a rule as a warning
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    warn: Vec<Rules>,
    /// Do not report a rule, or the rules for an ApiCompat id such as CP0002
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    allow: Vec<Rules>,
    /// Count internals as API in assemblies that have InternalsVisibleTo
    #[arg(long)]
    include_internals: bool,
}

#[derive(Args)]
pub struct Review {
    /// Only the findings whose type, member, assembly or caller matches
    #[arg(long = "filter", value_name = "GLOB")]
    filters: Vec<Pattern>,
    /// Accept the current failures in the configuration, with this reason
    #[arg(long, value_name = "REASON", value_parser = reason)]
    pub accept: Option<String>,
}

impl Review {
    pub fn narrow(&self, job: &mut Job) {
        job.policy.filters.clone_from(&self.filters);
        job.policy.is_partial |= !self.filters.is_empty();
    }
}

fn reason(text: &str) -> Result<String, &'static str> {
    if text.trim().is_empty() { Err("an acceptance needs a reason") } else { Ok(text.to_owned()) }
}

#[derive(Clone)]
enum Rules {
    All,
    /// No rule: the changes that could not be decided.
    Unverified,
    One(Rule),
    /// Those for one of ApiCompat's ids.
    Several(Vec<Rule>),
}

fn reference_list(text: &str) -> Result<(Framework, PathBuf), &'static str> {
    let (name, path) = text.split_once('=').ok_or("write it as TFM=FILE, such as net8.0=references.txt")?;
    Ok((Framework::of_project(name), path.into()))
}

impl Rules {
    fn precedence(&self) -> u8 {
        match self {
            Self::All => 0,
            Self::Several(_) => 1,
            Self::One(_) | Self::Unverified => 2,
        }
    }
}

impl std::str::FromStr for Rules {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text == "all" {
            return Ok(Self::All);
        }
        if text == RuleLevels::UNVERIFIED {
            return Ok(Self::Unverified);
        }
        match Rule::with_apicompat_id(text) {
            Some(rules) => Ok(Self::Several(rules)),
            None => text.parse().map(Self::One),
        }
    }
}

impl Sources {
    pub fn context(&self) -> Context {
        let feeds = FeedOptions {
            sources: self.sources.clone(),
            added_sources: self.added_sources.clone(),
            config_file: self.configfile.clone(),
            offline: self.offline,
            progress: Some(console::download),
            ..FeedOptions::default()
        };
        Context {
            folder: PathBuf::new(),
            feeds,
            references: self.references.clone(),
            reference_lists: self.reference_lists.clone(),
            hermetic: self.no_default_references,
            activity: Some(console::activity),
            ..Context::default()
        }
    }
}

impl Inputs {
    pub fn job(&self, config: &Config, flags: &Settings) -> Job {
        Job::new(
            Store::new(self.sources.context()),
            config.settings().overridden_by(flags, Path::new("")),
            &self.frameworks,
        )
    }

    /// For a command that has no gate.
    pub fn plain_job(&self) -> Job {
        self.job(&Config::default(), &Settings::default())
    }
}

impl Gate {
    /// With `may_be_new`, a file that is named and missing is about to be written.
    pub fn config(&self, may_be_new: bool) -> Result<Config> {
        match &self.config {
            Some(path) if may_be_new && !path.exists() => Ok(Config::empty(path)),
            Some(path) => Config::read(path),
            None => Config::find(),
        }
    }

    /// A rule that is named wins over an id of ApiCompat's, and that over `all`.
    pub fn settings(&self, config: &Config) -> Settings {
        let mut settings = Settings {
            fail_on: self.fail_on,
            include_internals: self.include_internals.then_some(true),
            ..Settings::default()
        };
        let stated = config.settings().rules;
        let is_on = |rule: &&Rule| {
            stated.get(rule).map_or(!rule.is_off_by_default() && !rule.is_addition(), |it| *it != RuleLevel::Allow)
        };
        let flags = [(&self.allow, RuleLevel::Allow), (&self.warn, RuleLevel::Warn), (&self.deny, RuleLevel::Deny)];
        let given = flags.iter().flat_map(|(list, level)| list.iter().map(move |rules| (rules, *level)));
        for (rules, level) in given.sorted_by_key(|(rules, _)| rules.precedence()) {
            match rules {
                Rules::All => settings.rules.extend(Rule::ALL.iter().filter(is_on).map(|&rule| (rule, level))),
                Rules::Unverified => settings.rules.unverified = Some(level),
                Rules::Several(rules) => settings.rules.extend(rules.iter().map(|&rule| (rule, level))),
                Rules::One(rule) => settings.rules.extend([(*rule, level)]),
            }
        }
        settings
    }
}
