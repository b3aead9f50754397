//! The texts of `print` and `help`.

use devs_core::{Port, Time};

use super::command::{COMMANDS, DT_MODES, Spelling};
use super::drive::Activity;
use super::log::Log;
use super::session::Session;
use super::watch::{self, instant, number};
use super::{ConsoleError, DtMode, LogPart, Topic};
use crate::panics;
use crate::study::plan::Plan;
use crate::study::simulation::Simulation;
use crate::text::{padding, printable};

pub(super) fn help(ports: &[Port]) -> String {
    let commands: String = COMMANDS.iter().map(Spelling::help).collect();
    format!("{commands}\n{}\n", inputs(ports))
}

pub(super) fn inputs(ports: &[Port]) -> String {
    let ports: Vec<_> = ports.iter().map(|port| port.to_string().replace(": ()", "")).collect();
    match ports.as_slice() {
        [] => "the model has no inputs".to_owned(),
        _ => format!("the inputs are `{}`", ports.join("`, `")),
    }
}

/// What `log` wants to know about the end of a run.
pub(super) fn ending<T: Time>(log: &Log, plan: &Plan<T>, simulation: &dyn Simulation<T>) -> String {
    let mut text = String::new();
    if log.wants(LogPart::State) {
        text += &watch::states(simulation, DtMode::Elapsed);
    }
    if log.wants(LogPart::Measures) {
        text += &measures(plan, simulation).unwrap_or_else(|problem| format!("# {problem}\n"));
    }
    text
}

fn measures<T: Time>(plan: &Plan<T>, simulation: &dyn Simulation<T>) -> Result<String, String> {
    let now = instant(simulation.now());
    let readings = panics::catch(|| plan.measure(0, simulation))
        .flatten()
        .map_err(|cause| format!("no measures at time {now}: {cause}"))?;
    if readings.is_empty() {
        return Ok("the study records no measures\n".to_owned());
    }
    let note = match simulation.now() < plan.warmup {
        true => format!(" (the warm-up lasts until {})", instant(plan.warmup)),
        false => String::new(),
    };
    let value = |value: Option<f64>| value.map_or("none".to_owned(), number);
    let rows: Vec<_> = readings.iter().map(|r| (r.name.as_str(), value(r.value))).collect();
    Ok(format!("measures at time {now}{note}\n{}", table(&rows)))
}

fn table(rows: &[(&str, String)]) -> String {
    let width = rows.iter().map(|(name, _)| printable(name).chars().count()).max().unwrap_or(0);
    let row = |(name, value): &(&str, String)| {
        let name = printable(name);
        format!("  {name}{}  {value}\n", padding(&name, width))
    };
    rows.iter().map(row).collect()
}

impl<T: Time> Session<'_, T> {
    pub(super) fn text_of(&self, topic: Topic) -> Result<String, ConsoleError> {
        Ok(match topic {
            Topic::State => watch::states(self.simulation(), DtMode::Elapsed),
            Topic::Couplings => self.simulation().describe().to_string(),
            Topic::Settings => self.settings(),
            Topic::Measures => {
                measures(&self.plan, self.simulation()).map_err(ConsoleError::refusal)?
            }
        })
    }

    /// The model's name, with what decides its run.
    pub(super) fn title(&self) -> String {
        let description = self.simulation().describe();
        let name = description.models().first().map_or("no model", |top| top.path());
        let (point, seed) = (&self.plan.design.points[0], self.plan.design.settings.seed);
        match point.settings() {
            [] => format!("{name}, seed {seed}"),
            _ => format!("{name}, {}, seed {seed}", printable(&point.to_string())),
        }
    }

    pub(super) fn greeting(&self) -> String {
        let mut text = format!("{}; {}\n", self.title(), inputs(self.simulation().inputs()));
        if self.scenarios > 1 {
            text += &format!(
                "This is the first of {} scenarios; --set picks another.\n",
                self.scenarios
            );
        }
        text + "`step` or `run` begins, Ctrl-C pauses, and `help` lists the commands.\n"
    }

    fn settings(&self) -> String {
        let doing = match self.activity {
            _ if self.failure.is_some() => "failed",
            Activity::Running(_) => "running",
            Activity::Paused | Activity::Replicating => "paused",
        };
        let scale = match self.scale.filter(|&scale| scale > 0.0) {
            Some(scale) => format!("{} (seconds for a unit of time)", number(scale)),
            None => "0 (flat out)".to_owned(),
        };
        let or_none = |time: Option<T>| time.map_or("none".to_owned(), instant);
        let dtmode = DT_MODES.iter().filter(|(_, mode)| *mode == self.dtmode);
        let rows = [
            ("model", self.title()),
            ("time", format!("{}, {doing}", instant(self.now()))),
            ("next", instant(self.simulation().next_time())),
            ("warmup", instant(self.plan.warmup)),
            ("until", instant(self.plan.until)),
            ("pause_at", or_none(self.pause_at)),
            ("scale", scale),
            ("lateness", self.lateness.to_string()),
            ("dtmode", dtmode.map(|(name, _)| *name).collect()),
            ("animode", or_none(self.animode)),
            ("log", self.log.status()),
        ];
        format!("settings\n{}", table(&rows))
    }
}
