//! `--console` at a real terminal, which tmux provides.

use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, thread};

use tempfile::TempDir;

use super::piped::{ARGS, ENTRY};

/// Only a test that is failing waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

/// A tmux server of its own, on a socket in this folder.
struct Terminal(TempDir);

impl Terminal {
    fn open(args: &str) -> Self {
        let terminal = Self(tempfile::tempdir().unwrap());
        let (program, args) = (env::current_exe().unwrap(), format!("{ARGS}={args}"));
        let shell = r#"trap : INT; "$@"; echo "ended $?"; stty -a | grep -o '.icanon'; exec cat"#;
        let session = ["new-session", "-d", "-x", "100", "-y", "40", "sh", "-c", shell, "sh"];
        terminal.tmux(&[&session[..], &["env", &args, program.to_str().unwrap()], &ENTRY].concat());
        terminal.await_prompt("");
        terminal
    }

    fn command(&self) -> Command {
        let mut command = Command::new("tmux");
        command.args(["-f", "/dev/null", "-S"]).arg(self.0.path().join("socket"));
        command
    }

    fn tmux(&self, args: &[&str]) -> String {
        let output = self.command().args(args).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    }

    fn keys(&self, keys: &[&str]) {
        self.tmux(&[&["send-keys"], keys].concat());
    }

    #[track_caller]
    fn await_screen(&self, wanted: impl Fn(&str) -> bool) -> String {
        let start = Instant::now();
        loop {
            let screen = self.tmux(&["capture-pane", "-p", "-J"]);
            if wanted(screen.trim_end()) {
                return screen;
            }
            assert!(start.elapsed() < PATIENCE, "the screen stays at:\n{screen}");
            thread::sleep(Duration::from_millis(20));
        }
    }

    /// Waits until `text` is on the screen and an empty prompt is below it.
    #[track_caller]
    fn await_prompt(&self, text: &str) -> String {
        self.await_screen(|screen| screen.contains(text) && screen.ends_with("devs>"))
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.command().arg("kill-server").output();
    }
}

#[test]
#[ignore = "needs tmux"]
fn a_line_survives_the_output_of_a_run() {
    let terminal = Terminal::open("--console --until inf");
    terminal.keys(&["scale 0.005", "Enter", "run", "Enter"]);
    terminal.await_prompt("time 20");
    terminal.keys(&["inj", "Tab", " set 1e"]);
    // By now the whole screen has scrolled past under the half-typed line.
    let screen = terminal.await_screen(|screen| {
        !screen.contains("devs> run") && screen.ends_with("\ndevs> inject set 1e")
    });
    assert_eq!(screen.matches("devs>").count(), 1, "{screen}");
    terminal.keys(&["9", "Enter"]);
    terminal.await_prompt("stays     alarm  Set(1000000000.0)");
    terminal.keys(&["C-c"]);
    terminal.await_prompt("paused at time");

    terminal.keys(&["cls", "Enter"]);
    terminal.await_screen(|screen| screen.trim_start() == "devs>");
    terminal.keys(&["Up", "Up", "Enter"]);
    terminal.await_prompt("input     set: 1000000000.0");
    terminal.keys(&["exit", "Enter"]);
    terminal.await_screen(|screen| screen.ends_with("ended 0\n icanon"));
}

#[test]
#[ignore = "needs tmux"]
fn a_passive_model_waits_for_input_and_frames_replace_each_other() {
    let terminal = Terminal::open("--console --until inf --set period=inf");
    terminal.keys(&["dtmode none", "Enter", "scale 0.05", "Enter", "animode 1", "Enter"]);
    terminal.keys(&["run", "Enter"]);
    terminal.await_prompt("waiting for `inject`");
    terminal.await_screen(|screen| {
        let frames: Vec<_> = screen.lines().filter(|line| line.starts_with("state at")).collect();
        matches!(frames[..], [only] if only.len() > "state at time 9".len())
    });
    terminal.keys(&["i set 2", "Enter"]);
    terminal.await_prompt("output    ring");
    terminal.keys(&["C-d"]);
    terminal.await_screen(|screen| screen.ends_with("ended 0\n icanon"));
}

#[test]
#[ignore = "needs tmux"]
fn endless_work_can_be_paused_from_the_keyboard() {
    let terminal = Terminal::open("--console --until inf");
    terminal.keys(&["mrun 3", "Enter"]);
    terminal.await_prompt("0 of 3 replications done");
    terminal.keys(&["p", "Enter"]);
    terminal.await_prompt("paused after 0 of 3");
    terminal.keys(&["scale 0", "Enter", "run", "Enter"]);
    terminal.await_screen(|screen| !screen.contains("paused after"));
    terminal.keys(&["p", "Enter"]);
    terminal.await_prompt("paused at time");
}
