//! Reading commands from standard input.

use std::io::{self, BufRead, IsTerminal, Read, Write};
use std::process::ExitCode;

use devs_core::Time;

use super::ConsoleError;
use super::command::Command;
use super::editor::{LineEditor, PROMPT};
use super::error::Class;
use super::pause::CtrlC;
use super::session::Session;

/// Input with a longer line is no list of commands, and may have no end.
const MAX_LINE_BYTES: u64 = 1 << 20;

impl<T: Time> Session<'_, T> {
    /// Obeys standard input until `exit` or its end.
    pub(crate) fn main(&mut self) -> ExitCode {
        let succeeded = match LineEditor::new(self.simulation().inputs()) {
            Some(editor) => self.attend(editor),
            None => self.read_script(),
        };
        let logged = !self.log.has_failed;
        let closed = self.perform(Command::Exit).inspect_err(complain).is_ok();
        if succeeded && logged && closed { ExitCode::SUCCESS } else { ExitCode::FAILURE }
    }

    /// Returns whether nothing failed.
    fn read_script(&mut self) -> bool {
        // Somebody may be typing all the same, with the output going through `tee`.
        let typed = io::stdin().is_terminal();
        if typed || self.scenarios > 1 {
            let greeting = self.greeting();
            let lines = greeting.split_inclusive('\n').take(if typed { usize::MAX } else { 2 });
            to_stderr(&lines.collect::<String>());
        }
        let mut succeeded = true;
        loop {
            to_stderr(if typed { PROMPT } else { "" });
            let line = match read_line() {
                Ok(Some(line)) => line,
                Ok(None) => return succeeded,
                Err(error) => {
                    to_stderr(&format!("error: cannot read the commands: {error}\n"));
                    return false;
                }
            };
            let outcome = match self.parse(&line) {
                Ok(None) => continue,
                Ok(Some(Command::Exit)) => return succeeded,
                Ok(Some(command)) => {
                    let _ctrl_c = CtrlC::pauses(&self.pauser);
                    self.perform(command)
                }
                Err(error) => Err(error),
            };
            match outcome {
                Ok(()) => {}
                Err(error) if error.class == Class::OutputClosed => return succeeded,
                Err(error) => {
                    succeeded &= error.is_refusal();
                    complain(&error);
                }
            }
        }
    }
}

fn read_line() -> io::Result<Option<String>> {
    let mut line = Vec::new();
    match io::stdin().lock().take(MAX_LINE_BYTES).read_until(b'\n', &mut line)? as u64 {
        0 => Ok(None),
        MAX_LINE_BYTES => Err(io::Error::other("a line is a mebibyte long or more")),
        _ => Ok(Some(String::from_utf8_lossy(&line).into_owned())),
    }
}

fn complain(error: &ConsoleError) {
    to_stderr(&format!("error: {error}\n"));
}

/// Unlike `eprint!`, survives a closed pipe.
fn to_stderr(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}
