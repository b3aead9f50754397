//! The flags that change a study's settings.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Command, ValueEnum};

use crate::study::setup::Setup;
use crate::study::{Precision, StudyError};

#[derive(Debug, Args)]
#[command(next_help_heading = "Study")]
pub(super) struct StudyArgs {
    /// Set a parameter; a list sweeps it. Repeatable
    #[arg(long, value_name = "NAME=V[,V…]", value_parser = name_and_value)]
    set: Vec<(String, String)>,

    /// Runs of each scenario
    #[arg(long, value_name = "N")]
    replications: Option<u64>,

    /// Time at which each run ends; `inf` lets the model end it
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    until: Option<f64>,

    /// Time before which nothing is measured
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    warmup: Option<f64>,

    /// Report every measure of every part, by its path
    #[arg(long)]
    parts: bool,

    /// Report a part's measure: `PATH.wait`, `PATH.wait.p95` or `PATH.wait<=2`. Repeatable
    #[arg(long, value_name = "NAME=MEASURE", value_parser = name_and_measure)]
    metric: Vec<(String, String)>,

    /// Also give the metrics for each period of this length
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    period: Option<f64>,

    /// Seed of every random stream
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    /// Confidence level of the intervals, between 0 and 1
    #[arg(long, value_name = "P", allow_negative_numbers = true)]
    level: Option<f64>,

    /// Add replications until the half-width is at most W, or W % of the mean. Repeatable
    #[arg(long, value_name = "METRIC=W[%]", value_parser = precision)]
    precision: Vec<Precision>,

    /// Where --precision gives up on a scenario
    #[arg(long, value_name = "N")]
    max_replications: Option<u64>,

    /// Make one run of each scenario, and take the means of N batches of it
    #[arg(long, value_name = "N", conflicts_with_all = ["replications", "precision"])]
    batches: Option<u64>,

    /// Also give paired differences from the scenarios with this value
    #[arg(long, value_name = "NAME=V", value_parser = name_and_value)]
    baseline: Option<(String, String)>,

    /// Run everything again with ties broken at random, and show what depends on their order
    #[arg(long)]
    random_ties: bool,

    /// Replications that run at once [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,

    /// Record each finished replication here, and resume from what it holds
    #[arg(long, value_name = "FILE")]
    journal: Option<PathBuf>,

    /// Save each running replication beside the journal this often, if the study keeps checkpoints
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    checkpoint_every: Option<Duration>,

    /// How the results are written
    #[arg(long, value_enum, default_value_t = Format::Table)]
    pub(super) format: Format,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
pub(super) enum Format {
    Table,
    Json,
    Csv,
}

impl StudyArgs {
    /// Adds what only the program knows to `--help`: its purpose, defaults and parameters.
    pub(super) fn describe(mut command: Command, setup: &Setup) -> Command {
        let settings = &setup.settings;
        if let Some(about) = &settings.about {
            command = command.about(about.clone());
        }
        let defaults = [
            ("replications", Some(settings.replications.to_string())),
            ("until", settings.until.map(|until| until.to_string())),
            ("warmup", Some(settings.warmup.to_string())),
            ("period", settings.period.map(|period| period.to_string())),
            ("seed", Some(settings.seed.to_string())),
            ("level", Some(settings.level.to_string())),
            ("max_replications", Some(settings.max_replications.to_string())),
            ("checkpoint_every", settings.checkpoints.map(|every| every.as_secs_f64().to_string())),
            ("batches", settings.batches.map(|batches| batches.to_string())),
        ];
        command = command.mut_args(|arg| {
            let default = defaults.iter().find(|(id, _)| arg.get_id() == id);
            match (arg.get_help(), default) {
                (Some(help), Some((_, Some(default)))) => {
                    let help = format!("{help} [default: {default}]");
                    arg.help(help)
                }
                _ => arg,
            }
        });
        match setup.params.declared() {
            [] => command,
            _ => command.after_help(format!("Parameters, for --set:\n{}", setup.params.help())),
        }
    }

    /// Lays the flags over the program's own settings.
    pub(super) fn apply(&self, mut setup: Setup) -> Result<Setup, StudyError> {
        if self.random_ties {
            setup.compare_ties();
        }
        for (position, (name, list)) in self.set.iter().enumerate() {
            if self.set[..position].iter().any(|(earlier, _)| earlier == name) {
                return Err(StudyError::setting(format!(
                    "`{name}` is set twice; to sweep it, give one list: --set {name}=V1,V2"
                )));
            }
            setup.params.set(name, &split_list(list))?;
        }
        self.metric.iter().for_each(|(name, measure)| setup.pick(name, measure));
        let settings = &mut setup.settings;
        settings.wanted.all |= self.parts;
        settings.period = self.period.or(settings.period);
        if self.batches.is_some() || !self.precision.is_empty() {
            settings.batches = self.batches;
            settings.precision = self.precision.clone();
        }
        if let Some(replications) = self.replications {
            settings.replications = replications;
            settings.batches = None;
        }
        settings.warmup = self.warmup.unwrap_or(settings.warmup);
        settings.seed = self.seed.unwrap_or(settings.seed);
        settings.level = self.level.unwrap_or(settings.level);
        settings.max_replications = self.max_replications.unwrap_or(settings.max_replications);
        settings.until = self.until.or(settings.until);
        settings.threads = self.threads.or(settings.threads);
        settings.baseline = self.baseline.clone().or(settings.baseline.take());
        settings.journal = self.journal.clone().or(settings.journal.take());
        match (self.checkpoint_every, settings.checkpoints, &settings.journal) {
            (None, ..) => {}
            (_, None, _) => {
                return Err(StudyError::setting(
                    "this study keeps no checkpoints; its program must call `Study::checkpoints`, \
                     which needs the feature `serde` of devs-lab",
                ));
            }
            (_, _, None) => {
                return Err(StudyError::setting(
                    "checkpoints are kept beside a journal; add --journal FILE",
                ));
            }
            (every, ..) => settings.checkpoints = every,
        }
        Ok(setup)
    }
}

pub(super) fn name_and_value(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected a name, `=` and a value")?;
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}

/// A measure without a name goes by its own text.
fn name_and_measure(text: &str) -> Result<(String, String), &'static str> {
    let mut signs = text.match_indices('=').map(|(at, _)| at);
    let at = signs.find(|&at| !text[..at].ends_with('<'));
    let (name, measure) = at.map_or((text, text), |at| (&text[..at], &text[at + 1..]));
    Ok((name.trim().to_owned(), measure.trim().to_owned()))
}

/// Splits at commas; `\,` is a comma within a value.
fn split_list(list: &str) -> Vec<String> {
    // No argument of a process can hold a NUL, so it is free to stand for the escaped commas.
    let protected = list.replace("\\,", "\0");
    protected.split(',').map(|value| value.trim().replace('\0', ",")).collect()
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds =
        text.trim().parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or("expected a number of seconds, from 0 on")
}

fn precision(text: &str) -> Result<Precision, &'static str> {
    const EXPECTED: &str = "expected a metric, `=` and a half-width, as in `wait=0.1` or `wait=5%`";
    let (metric, width) = text.rsplit_once('=').ok_or(EXPECTED)?;
    let number = |text: &str| text.trim().parse().map_err(|_| EXPECTED);
    Ok(match width.strip_suffix('%') {
        Some(percent) => Precision::percent(metric.trim(), number(percent)?),
        None => Precision::absolute(metric.trim(), number(width)?),
    })
}
