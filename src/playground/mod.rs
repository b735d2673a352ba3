//! The checker as the playground's worker calls it: a request in JSON, and a reply in JSON.
//!
//! `page/messages.d.ts` has the same shapes for the scripts.

mod browser;
mod replies;
mod watcher;

use std::time::Duration;

use serde::Deserialize;
use serde_json::{Value, json};

use crate::check::{BuiltIn, Error, Options, Source};
use crate::machine::{Memory, Registers};
use crate::program::MAX_THREADS;
use crate::report::DEFAULT_WIDTH;
use crate::source::Diagnostic;
use watcher::Progress;

#[derive(Deserialize)]
#[serde(tag = "command", rename_all = "lowercase")]
enum Request {
    /// What the page's menus offer.
    Choices,
    Check(Job),
    Explain(Job),
    Repair(Job),
}

#[derive(Deserialize)]
struct Job {
    name: String,
    text: String,
    /// This and the next three are entries of the page's menus, or empty for the default.
    threads: String,
    memory: String,
    registers: String,
    capacity: String,
    max_bytes: u64,
    max_seconds: u64,
    /// How many characters fit on a line of text.
    width: usize,
}

fn answer(request: &[u8]) -> Value {
    let (job, reply): (Job, replies::Command) = match serde_json::from_slice(request) {
        Ok(Request::Choices) => return choices(),
        Ok(Request::Check(job)) => (job, replies::check),
        Ok(Request::Explain(job)) => (job, replies::explain),
        Ok(Request::Repair(job)) => (job, replies::repair),
        Err(error) => return replies::refusal(&refused(format!("the text cannot be read: {error}")), DEFAULT_WIDTH),
    };
    let source = Source::from_text(&job.name, &job.text);
    let replied = job.options().and_then(|options| reply(&source, &options, &Progress::new(job.width)));
    replied.unwrap_or_else(|error| replies::refusal(&error, job.width))
}

fn choices() -> Value {
    let algorithm =
        |it: &BuiltIn| json!({ "name": it.name, "group": it.group, "summary": it.summary(), "text": it.text });
    json!({
        "algorithms": BuiltIn::ALL.iter().map(algorithm).collect::<Vec<_>>(),
        "menus": {
            "threads": counts().map(|it| it.0).collect::<Vec<_>>(),
            "memory": Memory::ALL.map(Memory::name),
            "registers": Registers::ALL.map(Registers::name),
            "capacity": counts().map(|it| it.0).collect::<Vec<_>>(),
        },
    })
}

fn counts() -> impl Iterator<Item = (String, usize)> {
    (1..=MAX_THREADS).map(|count| (count.to_string(), count))
}

impl Job {
    fn options(&self) -> Result<Options, Error> {
        let mut options = Options::default().max_memory(self.max_bytes).timeout(Duration::from_secs(self.max_seconds));
        let memory = chosen("memory", &self.memory, Memory::ALL.map(|it| (it.name(), it)))?;
        let registers = chosen("registers", &self.registers, Registers::ALL.map(|it| (it.name(), it)))?;
        options.reading.threads = chosen("threads", &self.threads, counts())?;
        options.capacity = chosen("capacity", &self.capacity, counts())?.unwrap_or(options.capacity);
        options.model.registers = registers.unwrap_or(options.model.registers);
        options.choose_memory(memory);
        Ok(options)
    }
}

fn chosen<T>(menu: &str, name: &str, all: impl IntoIterator<Item = (impl AsRef<str>, T)>) -> Result<Option<T>, Error> {
    match all.into_iter().find(|entry| entry.0.as_ref() == name) {
        None if !name.is_empty() => Err(refused(format!("{menu} cannot be `{name}`"))),
        entry => Ok(entry.map(|entry| entry.1)),
    }
}

fn refused(message: String) -> Error {
    Error::unplaced(Diagnostic::error(message))
}
