//! The console at a keyboard, where commands come in while the model runs.

use std::sync::mpsc::TryRecvError;

use devs_core::Time;

use super::Outcome;
use super::command::Command;
use super::drive::Next;
use super::editor::LineEditor;
use super::pause::CtrlC;
use super::session::Session;

impl<T: Time> Session<'_, T> {
    /// Obeys the keyboard until `exit` or Ctrl-D. Returns whether the keyboard could be read.
    pub(super) fn attend(&mut self, editor: LineEditor) -> bool {
        let _ctrl_c = CtrlC::pauses(&self.pauser);
        self.scale.get_or_insert(1.0);
        self.screen = Box::new(editor.screen());
        let greeted = self.show(&self.greeting());
        self.tell(greeted);

        let keyboard = editor.start();
        loop {
            match keyboard.lines.try_recv() {
                Ok(text) if self.obey_typed(&text) => keyboard.prompt(),
                Ok(_) | Err(TryRecvError::Disconnected) => break,
                Err(TryRecvError::Empty) => match self.advance(true) {
                    Ok(Next::Work) => {}
                    Ok(Next::Wait(_)) if self.is_paused() && self.pauser.take_request() => {
                        let paused = self.pause();
                        self.tell(paused);
                    }
                    Ok(Next::Wait(deadline)) => self.clock.wait_until(deadline),
                    Err(error) => self.tell(Err(error)),
                },
            }
        }
        let ended = keyboard.end();
        if let Err(error) = &ended {
            let _ = self.say(format_args!("error: cannot read the keyboard: {error}"));
        }
        ended.is_ok()
    }

    /// Returns false for `exit`.
    fn obey_typed(&mut self, text: &str) -> bool {
        let mut lines = text.trim_end().split(['\n', '\r']).peekable();
        while let Some(line) = lines.next() {
            let outcome = match self.parse(line) {
                Ok(None) => Ok(()),
                Ok(Some(Command::Exit)) => return false,
                // Lines that were pasted together are a script, and wait for each other.
                Ok(Some(command)) if lines.peek().is_some() => self.perform(command),
                Ok(Some(command)) => self.apply(command),
                Err(error) => Err(error),
            };
            self.tell(outcome);
        }
        true
    }

    fn tell(&mut self, outcome: Outcome) {
        if let Err(error) = outcome {
            // If the terminal is gone, the keyboard's end follows.
            let _ = self.say(format_args!("error: {error}"));
        }
    }
}
