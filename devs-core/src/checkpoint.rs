//! Saving a run, and going on with it in another process. It needs the feature `serde`.
//!
//! Derive `Serialize` and `Deserialize` for the models and their messages.
//! [`Simulator::save`] writes everything that a run depends on, and [`Builder::restore`] goes on from
//! there, to the bit. A field that cannot be saved is marked [`fresh`].

mod file;
pub mod fresh;
mod lent;
#[allow(missing_docs, reason = "only generated code sees these")]
pub(crate) mod messages;
mod run;
mod survey;

use alloc::collections::BTreeSet;
use alloc::format;
use alloc::string::String;
use core::fmt;
use std::io::{self, Read, Write};
use std::sync::{Mutex, PoisonError};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize};

use crate::engine::run::Engine;
use crate::engine::walks::resume::Task;
use crate::names::top_name;
use crate::time::RawTime;
use crate::{Builder, Model, Observer, Simulator};
use lent::Wanted;
use messages::{SavedPorts, decode, encode};
use run::{Identity, Run};
use survey::Survey;

/// A model that a checkpoint can hold: it and the messages of its own inputs are `Serialize` and
/// `Deserialize`. Use it as a bound; every such model has it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be saved in a checkpoint",
    note = "derive `serde::Serialize` and `serde::Deserialize` for it, for its components, and for the messages of its inputs",
    note = "the model base needs its feature `serde`"
)]
pub trait Saveable: Model<Inputs: SavedPorts> + Serialize + DeserializeOwned {}

#[diagnostic::do_not_recommend]
impl<M: Model<Inputs: SavedPorts> + Serialize + DeserializeOwned> Saveable for M {}

impl<M: Model, O: Observer<M::Time>> Simulator<M, O> {
    /// Writes a checkpoint: the model, the clock, every plan and random stream, the couplings, and
    /// pending input. The observer and the limits are not in it.
    ///
    /// To replace an earlier checkpoint safely, write to a new file and rename it.
    ///
    /// # Errors
    ///
    /// Those of `writer`; a simulator that has failed; a model that could not be read back, as one
    /// with `#[serde(flatten)]`.
    pub fn save(&self, mut writer: impl Write) -> Result<(), Error>
    where
        M: Saveable,
    {
        if let Some(failure) = &self.failure {
            return Err(Error::new(format!("a run that has failed cannot be saved: {failure}")));
        }
        let Engine { model, clock, injected, control, .. } = &self.engine;
        let (survey, met) = Survey::of(model)?;
        let kinds = survey.lines();
        let run = Run::of(&self.engine, control, (clock.now.key(), clock.rounds))?;
        let mut content = alloc::vec::Vec::new();
        encode(&(Identity::of::<M>(), kinds, Wanted::of(survey.places, &met), run), &mut content)?;
        lent::counting(|| encode(model, &mut content))?;
        injected.save(&mut content)?;
        file::write(&mut writer, &content)
    }
}

impl<M: Model, O: Observer<M::Time>> Builder<M, O> {
    /// Goes on from a checkpoint, in place of [`build`](Self::build). No `init` is called.
    ///
    /// The builder's model only lends its functions and other [`fresh`] fields. The observer and the
    /// limits are the builder's; the seed, the semantics and what is measured are the checkpoint's.
    /// It reads no further than the checkpoint's end.
    ///
    /// # Errors
    ///
    /// Those of `reader`; a file that is no checkpoint, or is torn or damaged; one of a model with
    /// other fields or couplings; a builder that was given another seed, replication or semantics.
    pub fn restore(self, mut reader: impl Read) -> Result<Simulator<M, O>, Error>
    where
        M: Saveable,
    {
        let content = file::read(&mut reader)?;
        let rest = &mut &content[..];
        Identity::of::<M>().check(&decode(rest)?)?;
        let (kinds, wanted, mut run): (alloc::vec::Vec<String>, Wanted, Run) = decode(rest)?;
        run.check(&self.settings)?;

        let (fresh, met) = Survey::of(&self.model)?;
        let hint = |error: Error| error.with_hint(&kinds, &fresh.lines());
        let values = wanted.find(&fresh.places, &met)?;
        let model: M = lent::lending(values, || decode(rest)).map_err(hint)?;
        compare(&kinds, &Survey::of(&model)?.0.lines())?;
        let mut engine = Engine::blank(model, &self.settings);
        engine.injected.load(rest).map_err(hint)?;
        if !rest.is_empty() {
            return Err(hint(Error::foreign("it holds more than this model reads")));
        }

        (engine.clock.now, engine.clock.rounds) = (M::Time::from_key(run.now), run.rounds);
        let records = run.install(&mut engine.control);
        let assembled = engine.assemble(Task::Restore(records));
        if !engine.control.watchdog.is_torn {
            compare(&run.outline, &run::outline(&engine))?;
        }
        assembled
            .map_err(|error| Error::new(format!("the checkpoint cannot be restored: {error}")))?;
        Ok(Simulator::start(engine, self.observer))
    }
}

/// Both are sorted lines.
fn compare(saved: &[String], own: &[String]) -> Result<(), Error> {
    let only_in = |one: &[String], other: &[String]| {
        one.iter().find(|line| other.binary_search(line).is_err()).cloned()
    };
    match (only_in(saved, own), only_in(own, saved)) {
        (None, None) => Ok(()),
        (Some(saved), None) => Err(Error::foreign(&format!("it has `{saved}`, unlike this one"))),
        (None, Some(own)) => Err(Error::foreign(&format!("this one has `{own}`, unlike it"))),
        (Some(saved), Some(own)) => {
            Err(Error::foreign(&format!("it has `{saved}`, and this one has `{own}`")))
        }
    }
}

/// Why a checkpoint could not be written or read.
pub struct Error {
    message: String,
    source: Option<io::Error>,
}

impl Error {
    fn new(message: String) -> Self {
        Self { message, source: None }
    }

    fn io(action: &str, cause: io::Error) -> Self {
        let message = format!("the checkpoint could not be {action}: {cause}");
        Self { message, source: Some(cause) }
    }

    fn foreign(how: &str) -> Self {
        Self::new(format!("the checkpoint is of another model, or of another version of it: {how}"))
    }

    /// Adds a field that the fresh model has and the saved one lacks, if their types have one name.
    fn with_hint(mut self, saved: &[String], fresh: &[String]) -> Self {
        let before = |line: &str, end| line.split(end).next().map(String::from);
        let has = |own: &str, end| saved.iter().any(|line| before(line, end) == before(own, end));
        let is_new = |own: &&String| !own.ends_with("variant") && has(own, '.') && !has(own, ':');
        if let Some(own) = fresh.iter().find(is_new) {
            self.message += &format!("; this one has `{own}`, unlike it");
        }
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// The same text as `Display`, since `main` and `unwrap` show errors through `Debug`.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl core::error::Error for Error {
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        self.source.as_ref().map(|cause| cause as _)
    }
}

/// Reads a name that must last as long as the program. Each is leaked once, and a model has few.
pub(crate) fn interned<'de, D: Deserializer<'de>>(names: D) -> Result<&'static str, D::Error> {
    static KNOWN: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
    let name = String::deserialize(names)?;
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    let name = known.get(&*name).copied().unwrap_or_else(|| name.leak());
    known.insert(name);
    Ok(name)
}

impl Identity {
    fn of<M: Model>() -> Self {
        Self { model: top_name(M::shown_type()).into(), time: M::Time::TAG }
    }
}
