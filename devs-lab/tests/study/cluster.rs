//! MPI jobs of this test binary, on loopback.

use std::fs;
use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

const NOBODY: u32 = 65534;

/// A folder with a copy of the program, in which jobs run.
pub(crate) struct Cluster {
    dir: TempDir,
    /// `mpirun` does not run as root, so a test that is root starts it as `nobody`.
    root: bool,
}

impl Cluster {
    pub(crate) fn new() -> Self {
        let dir = TempDir::new().unwrap();
        let root = dir.path().metadata().unwrap().uid() == 0;
        if root {
            chown(dir.path(), Some(NOBODY), Some(NOBODY)).unwrap();
        }
        fs::copy(std::env::current_exe().unwrap(), dir.path().join("program")).unwrap();
        Self { dir, root }
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.dir.path().join(name)
    }

    pub(crate) fn mpirun(&self, ranks: u32, entry: &[&str]) -> Command {
        let mut command = Command::new("mpirun");
        command.args(["--oversubscribe", "--timeout", "120", "-n", &ranks.to_string()]);
        command.args(["--mca", "pml", "ob1", "--mca", "btl", "self,tcp"]);
        command.args(["--mca", "btl_tcp_if_include", "127.0.0.1/8"]);
        command.args(["--mca", "oob_tcp_if_include", "127.0.0.1/8"]);
        command.arg(self.path("program")).args(entry).current_dir(self.dir.path());
        command.env("HOME", self.dir.path()).env("TMPDIR", self.dir.path());
        if self.root {
            command.uid(NOBODY).gid(NOBODY);
        }
        command
    }
}
