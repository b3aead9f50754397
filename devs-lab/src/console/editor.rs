//! Line editing on a thread of its own, and output that keeps clear of the line being typed.
//!
//! The editor's own printer blocks, and holds text back, whenever the editor is searching or is
//! between two lines. So text is written straight to the terminal, over the prompt, and the
//! printer is used only to have the prompt drawn again.

use std::borrow::Cow;
use std::io::{self, Write};
use std::sync::mpsc::{self, Receiver, Sender, SyncSender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use devs_core::Port;
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::Hinter;
use rustyline::history::MemHistory;
use rustyline::validate::Validator;
use rustyline::{CompletionType, Config, Context, Editor, ExternalPrinter, Helper};

use super::command::{COMMANDS, DT_MODES, Spelling, TOPICS};
use super::pause::CtrlC;
use super::screen::{CLEAR, Screen, fold};

pub(super) const PROMPT: &str = "devs> ";

const UP: &str = "\x1b[A";
const ERASE_DOWN: &str = "\r\x1b[J";
const WRAP_OFF: &str = "\x1b[?7l";
const WRAP_ON: &str = "\x1b[?7h";

/// What is at the bottom of the terminal.
#[derive(Default)]
struct Layout {
    columns: usize,
    rows: usize,
    is_editing: bool,
    /// How many rows the cursor is below the prompt, in a line that has wrapped.
    cursor_row: usize,
    /// How many rows just above the prompt hold a frame.
    frame_rows: usize,
    /// The prompt and the match of a search in the history, which the editor does not repaint.
    search: Option<(String, String)>,
}

impl Layout {
    fn follow_cursor(&mut self, line: &str, cursor: usize) {
        let typed = format!("{PROMPT}{}", &line[..cursor]);
        let rows = |line: &str| 1 + line.chars().count() / self.columns.max(1);
        self.cursor_row = typed.split('\n').map(rows).sum::<usize>() - 1;
    }
}

#[derive(Clone, Default)]
struct SharedLayout(Arc<Mutex<Layout>>);

impl SharedLayout {
    fn lock(&self) -> MutexGuard<'_, Layout> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(super) struct LineEditor {
    editor: Editor<Assistant, MemHistory>,
    layout: SharedLayout,
    repaint: SyncSender<()>,
}

impl LineEditor {
    /// `None` unless both standard input and standard output are a terminal that can edit.
    pub(super) fn new(inputs: &[Port]) -> Option<Self> {
        let config =
            Config::builder().auto_add_history(true).completion_type(CompletionType::List).build();
        let mut editor = Editor::with_history(config, MemHistory::new()).ok()?;
        let mut printer = editor.create_external_printer().ok()?;
        let layout = SharedLayout::default();
        layout.lock().columns = editor.dimensions().map_or(0, |(columns, _)| columns.into());
        let ports = inputs.iter().map(|port| port.name()).collect();
        editor.set_helper(Some(Assistant { ports, layout: layout.clone() }));

        let (repaint, wanted) = mpsc::sync_channel(1);
        // The printer ends its text with a new line, so going up first prints nothing.
        thread::spawn(move || wanted.iter().try_for_each(|()| printer.print(format!("{UP}\n"))));
        Some(Self { editor, layout, repaint })
    }

    pub(super) fn screen(&self) -> impl Screen + use<> {
        AbovePrompt { layout: self.layout.clone(), repaint: self.repaint.clone() }
    }

    /// Shows the first prompt. Whatever is entered unparks the calling thread.
    pub(super) fn start(mut self) -> Keyboard {
        let (entered, lines) = mpsc::channel();
        let (prompts, prompt_wanted) = mpsc::channel();
        let console = thread::current();
        let reader = thread::spawn(move || {
            let ended = loop {
                match self.read() {
                    Ok(line) => drop(entered.send(line)),
                    Err(ReadlineError::Interrupted) => {
                        CtrlC::pressed();
                        continue;
                    }
                    Err(ReadlineError::Eof) => break Ok(()),
                    Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                        continue;
                    }
                    Err(error) => break Err(error),
                }
                console.unpark();
                // Between lines the terminal is in its ordinary mode, and the console may end.
                if prompt_wanted.recv().is_err() {
                    break Ok(());
                }
            };
            drop(entered);
            console.unpark();
            ended
        });
        Keyboard { lines, prompts, reader }
    }

    fn read(&mut self) -> Result<String, ReadlineError> {
        let (columns, rows) = self.editor.dimensions().unwrap_or((80, 24));
        let mut layout = self.layout.lock();
        (layout.columns, layout.rows, layout.is_editing) = (columns.into(), rows.into(), true);
        drop(layout);
        let line = self.editor.readline(PROMPT);
        let mut layout = self.layout.lock();
        // The entered line now stands between the cursor and any frame.
        (layout.is_editing, layout.cursor_row, layout.frame_rows) = (false, 0, 0);
        layout.search = None;
        line
    }
}

/// The console's end of the editor's thread.
pub(super) struct Keyboard {
    pub(super) lines: Receiver<String>,
    prompts: Sender<()>,
    reader: JoinHandle<Result<(), ReadlineError>>,
}

impl Keyboard {
    /// Lets the editor read another line, now that the last has been answered.
    pub(super) fn prompt(&self) {
        let _ = self.prompts.send(());
    }

    /// Call it in place of `prompt`, or when `lines` has ended.
    pub(super) fn end(self) -> Result<(), ReadlineError> {
        drop(self.prompts);
        self.reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

struct AbovePrompt {
    layout: SharedLayout,
    repaint: SyncSender<()>,
}

impl AbovePrompt {
    /// Replaces the frame and the prompt by `text`, which is the new frame if it has `frame_rows`.
    fn write(&self, text: &str, frame_rows: usize) -> io::Result<()> {
        let mut layout = self.layout.lock();
        let up = UP.repeat(layout.cursor_row + layout.frame_rows);
        // The editor erases as many rows as it believes the line to have.
        let room = match &layout.search {
            Some((prompt, found)) => format!("{prompt}{found}"),
            None => "\n".repeat(layout.cursor_row),
        };
        layout.frame_rows = frame_rows;
        let mut stdout = io::stdout().lock();
        stdout.write_all(format!("{up}{ERASE_DOWN}{text}{room}").as_bytes())?;
        stdout.flush()?;
        if layout.is_editing {
            // If the channel is full, a repaint is still to come.
            let _ = self.repaint.try_send(());
        }
        Ok(())
    }
}

impl Screen for AbovePrompt {
    fn show(&mut self, text: &str) -> io::Result<()> {
        let columns = self.layout.lock().columns;
        self.write(&fold(text, columns), 0)
    }

    /// A frame is cut to the terminal's height, since only what is in sight can be erased. The
    /// terminal's own wrapping is off, because it would add rows that nobody has counted.
    fn frame(&mut self, text: &str) -> io::Result<()> {
        let Layout { columns, rows, .. } = *self.layout.lock();
        let (text, room) = (fold(text, columns), rows.saturating_sub(3).max(2));
        let mut lines: Vec<_> = text.lines().take(room + 1).collect();
        if lines.len() > room {
            lines.truncate(room - 1);
            lines.push("  ... (`print q` shows all)");
        }
        self.write(&format!("{WRAP_OFF}{}{WRAP_ON}\n", lines.join("\n")), lines.len())
    }

    fn clear(&mut self) -> io::Result<()> {
        self.write(CLEAR, 0)
    }

    fn is_attended(&self) -> bool {
        true
    }
}

/// Completes words, and follows the cursor.
struct Assistant {
    ports: Vec<&'static str>,
    layout: SharedLayout,
}

impl Completer for Assistant {
    type Candidate = &'static str;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<&'static str>)> {
        let (before, start) = line[..cursor].rsplit_once(' ').unwrap_or(("", &line[..cursor]));
        let command = match before.trim() {
            "" => "help",
            word => Spelling::find(word).map_or("", |command| command.name),
        };
        let mut words = match command {
            "help" => COMMANDS.iter().map(|command| command.name).collect(),
            "inject" => self.ports.clone(),
            "print" => TOPICS.map(|(word, _)| word).into(),
            "dtmode" => DT_MODES.map(|(word, _)| word).into(),
            "log" => vec!["on", "off"],
            "pause_at" | "animode" => vec!["none"],
            _ => Vec::new(),
        };
        words.retain(|word| word.starts_with(start));
        Ok((cursor - start.len(), words))
    }
}

impl Hinter for Assistant {
    type Hint = String;

    fn hint(&self, line: &str, cursor: usize, _: &Context<'_>) -> Option<String> {
        self.layout.lock().follow_cursor(line, cursor);
        None
    }
}

// Nothing is highlighted. These calls are the editor's only word on what it draws.
impl Highlighter for Assistant {
    fn highlight_prompt<'b, 's: 'b, 'p: 'b>(
        &'s self,
        prompt: &'p str,
        usual: bool,
    ) -> Cow<'b, str> {
        self.layout.lock().search = (!usual).then(|| (prompt.to_owned(), String::new()));
        prompt.into()
    }

    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        let layout = &mut *self.layout.lock();
        if let Some((_, found)) = &mut layout.search {
            line.clone_into(found);
        }
        line.into()
    }

    fn highlight_char(&self, line: &str, cursor: usize, _: CmdKind) -> bool {
        self.layout.lock().follow_cursor(line, cursor);
        false
    }
}

impl Validator for Assistant {}

impl Helper for Assistant {}
