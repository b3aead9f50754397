//! The commands, their spelling and their help.

use std::path::PathBuf;

use devs_core::{Port, Time};

use super::ConsoleError;
use crate::spelling::{closest, quoted};

/// What `print` shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Topic {
    /// `q`: each atomic model's state, lifespan and elapsed time.
    State,
    /// `cpl`: the tree of models, with ports and couplings.
    Couplings,
    /// `s`: the settings of the console and the study.
    Settings,
    /// `p`: the study's metrics, measured now.
    Measures,
}

/// How `dtmode` shows a round. A model is active when it has an event planned.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DtMode {
    /// `none`: only top-level input and output.
    None,
    /// `te`: the transitions and every other model, with elapsed times.
    Elapsed,
    /// `tea`: the transitions and the other active models, with elapsed times.
    ElapsedActive,
    /// `tr`: the transitions and every other model, with remaining times.
    Remaining,
    /// `tra`: the transitions and the other active models, with remaining times.
    RemainingActive,
}

/// Something that the log can hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LogPart {
    /// `p`: the measures at the end of a run.
    Measures,
    /// `q`: the state at the end of a run.
    State,
    /// `t`: every transition and message.
    Transitions,
}

pub(super) const TOPICS: [(&str, Topic); 4] = [
    ("q", Topic::State),
    ("cpl", Topic::Couplings),
    ("s", Topic::Settings),
    ("p", Topic::Measures),
];

pub(super) const DT_MODES: [(&str, DtMode); 5] = [
    ("none", DtMode::None),
    ("te", DtMode::Elapsed),
    ("tea", DtMode::ElapsedActive),
    ("tr", DtMode::Remaining),
    ("tra", DtMode::RemainingActive),
];

pub(super) const LOG_PARTS: [(char, LogPart); 3] =
    [('p', LogPart::Measures), ('q', LogPart::State), ('t', LogPart::Transitions)];

#[derive(Debug)]
pub(super) enum Command<T> {
    Step,
    Run,
    Mrun(u64),
    Pause,
    PauseAt(Option<T>),
    Continue,
    Reset,
    Rerun,
    Scale(f64),
    Inject { port: String, value: String },
    Print(Topic),
    DtMode(DtMode),
    AniMode(Option<T>),
    LogOn(Option<PathBuf>),
    LogOff,
    LogParts(Vec<(LogPart, bool)>),
    Cls,
    Help(Option<&'static Spelling>),
    Exit,
}

#[derive(Debug)]
pub(super) struct Spelling {
    pub(super) name: &'static str,
    short: &'static str,
    arguments: &'static str,
    purpose: &'static str,
}

const fn spelling([name, short, arguments, purpose]: [&'static str; 4]) -> Spelling {
    Spelling { name, short, arguments, purpose }
}

pub(super) static COMMANDS: [Spelling; 17] = [
    spelling(["step", "", "", "make the next round at once"]),
    spelling(["run", "", "", "run to the pause time or the end of the study"]),
    spelling(["mrun", "", "N", "run N replications; show means and intervals"]),
    spelling(["pause", "p", "", "pause a run or an mrun, as Ctrl-C does"]),
    spelling(["pause_at", "", "T|none", "pause when the time is T"]),
    spelling(["continue", "c", "", "go on with what was paused"]),
    spelling(["reset", "", "", "go back to time 0"]),
    spelling(["rerun", "", "", "reset, then run"]),
    spelling(["scale", "", "F", "a unit of time takes F seconds; 0 is flat out"]),
    spelling(["inject", "i", "PORT [VALUE]", "send input now"]),
    spelling(["print", "", "q|cpl|s|p", "q state, cpl couplings, s settings, p measures"]),
    spelling([
        "dtmode",
        "",
        "none|te|tea|tr|tra",
        "show transitions with elapsed (e) or remaining (r)\ntime, for all models or active (a) ones",
    ]),
    spelling(["animode", "", "none|INTERVAL", "redraw the state every INTERVAL of simulated time"]),
    spelling([
        "log",
        "",
        "on [FILE]|off|+pqt|-pqt",
        "write measures (p), final state (q) and\ntransitions (t) to a file",
    ]),
    spelling(["cls", "", "", "clear the screen"]),
    spelling(["help", "", "[COMMAND]", "list the commands"]),
    spelling(["exit", "e", "", "leave, as Ctrl-D does"]),
];

impl Spelling {
    pub(super) fn find(word: &str) -> Result<&'static Self, ConsoleError> {
        let lower = word.to_lowercase();
        let exact = COMMANDS.iter().find(|known| known.name == lower || known.short == lower);
        exact.ok_or_else(|| {
            let guess = match lower.as_str() {
                "quit" | "q" => Some("exit"),
                "clear" => Some("cls"),
                "stop" => Some("pause"),
                "resume" => Some("continue"),
                _ => closest(&lower, COMMANDS.iter().map(|known| known.name)),
            };
            let guess = guess.map(|name| format!("did you mean `{name}`? ")).unwrap_or_default();
            let word = quoted(word);
            ConsoleError::refusal(format!("no command {word}; {guess}`help` lists them"))
        })
    }

    /// Its lines in the help.
    pub(super) fn help(&self) -> String {
        let short = if self.short.is_empty() { String::new() } else { format!(", {}", self.short) };
        let usage = format!("{}{short} {}", self.name, self.arguments);
        let purpose = self.purpose.replace('\n', &format!("\n{:29}", ""));
        format!("{usage:29}{purpose}\n")
    }

    fn misuse(&self, given: &str) -> ConsoleError {
        let Self { name, arguments, purpose, .. } = self;
        let usage = format!("`{name} {arguments}`: {}", purpose.replace('\n', " "));
        ConsoleError::refusal(match (*arguments, given) {
            ("", _) => format!("`{name}` takes nothing after it"),
            (_, "") => format!("something is missing; write {usage}"),
            _ => format!("{} will not do here; write {usage}", quoted(given)),
        })
    }
}

/// The first word, and the rest without the space around it.
pub(super) fn split_word(text: &str) -> (&str, &str) {
    let text = text.trim();
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim()))
}

impl<T: Time> Command<T> {
    /// Reads a command for a model with these `inputs`. `None` for a blank line or a comment.
    pub(super) fn parse(line: &str, inputs: &[Port]) -> Result<Option<Self>, ConsoleError> {
        let (word, rest) = split_word(line.trim_start_matches('\u{feff}'));
        if word.is_empty() || word.starts_with('#') {
            return Ok(None);
        }
        let spelling = Spelling::find(word).map_err(|unknown| {
            if inputs.iter().any(|port| port.name() == word) {
                let meant = quoted(&format!("inject {}", line.trim()));
                return ConsoleError::refusal(format!("`{word}` is an input; write {meant}"));
            }
            unknown
        })?;
        let lower = rest.to_lowercase();
        let time = || match lower.as_str() {
            "none" => Some(None),
            number => T::from_f64(number.parse().ok()?).map(Some),
        };
        let command = match (spelling.name, rest) {
            ("step", "") => Some(Self::Step),
            ("run", "") => Some(Self::Run),
            ("pause", "") => Some(Self::Pause),
            ("continue", "") => Some(Self::Continue),
            ("reset", "") => Some(Self::Reset),
            ("rerun", "") => Some(Self::Rerun),
            ("cls", "") => Some(Self::Cls),
            ("exit", "") => Some(Self::Exit),
            ("help", "") => Some(Self::Help(None)),
            ("help", _) => Some(Self::Help(Some(Spelling::find(rest)?))),
            ("mrun", _) => rest.parse().ok().map(Self::Mrun),
            ("scale", _) => rest.parse().ok().map(Self::Scale),
            ("pause_at", _) => time().map(Self::PauseAt),
            ("animode", _) => time().map(Self::AniMode),
            ("print", _) => look_up(&TOPICS, &lower).map(Self::Print),
            ("dtmode", _) => look_up(&DT_MODES, &lower).map(Self::DtMode),
            ("log", _) => Self::log(rest),
            ("inject", _) => {
                let (port, value) = split_word(rest);
                Some(Self::Inject { port: port.to_owned(), value: value.to_owned() })
            }
            _ => None,
        };
        command.map(Some).ok_or_else(|| spelling.misuse(rest))
    }

    fn log(arguments: &str) -> Option<Self> {
        let (word, file) = split_word(arguments);
        match (word.to_lowercase().as_str(), file) {
            ("on", "") => return Some(Self::LogOn(None)),
            ("on", _) => return Some(Self::LogOn(Some(file.into()))),
            ("off", "") => return Some(Self::LogOff),
            _ => {}
        }
        let (mut changes, mut wanted) = (Vec::new(), None);
        for letter in arguments.to_lowercase().chars().filter(|c| !c.is_whitespace()) {
            match letter {
                '+' | '-' => wanted = Some(letter == '+'),
                _ => changes.push((look_up(&LOG_PARTS, &letter)?, wanted?)),
            }
        }
        (!changes.is_empty()).then_some(Self::LogParts(changes))
    }
}

fn look_up<K: PartialEq<Q>, Q, V: Copy>(table: &[(K, V)], key: &Q) -> Option<V> {
    table.iter().find(|(known, _)| known == key).map(|(_, value)| *value)
}
