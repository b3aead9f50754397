//! A crate outside the workspace, as a user has it: with cargo's default profiles.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

const WRITABLE: &str = "the target folder is writable";

/// The checkout that this benchmark was built from.
pub fn this_checkout() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the crate is in the workspace")
}

pub struct Scratch {
    name: &'static str,
    folder: PathBuf,
}

/// What one call of cargo took.
#[derive(Clone, Copy)]
pub struct Cost {
    pub wall: Duration,
    /// `None` where the system does not say.
    pub processor: Option<Duration>,
}

impl Scratch {
    /// A program that depends on these `(package, folder)`s of `checkout`, at its locked versions.
    pub fn new(name: &'static str, checkout: &Path, packages: &[(&str, &str)]) -> Self {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("costs").join(name);
        let mut manifest =
            format!("[package]\nname = '{name}'\nedition = '2024'\n[workspace]\n[dependencies]\n");
        for (package, folder) in packages {
            manifest += &format!("{package} = {{ path = {:?} }}\n", checkout.join(folder));
        }
        fs::create_dir_all(folder.join("src")).expect(WRITABLE);
        fs::write(folder.join("Cargo.toml"), manifest).expect(WRITABLE);
        fs::copy(checkout.join("Cargo.lock"), folder.join("Cargo.lock"))
            .unwrap_or_else(|error| panic!("{} has no Cargo.lock: {error}", checkout.display()));
        Self { name, folder }
    }

    /// Makes `source` the program, runs cargo on it, and returns what that printed.
    pub fn cargo(&self, source: &str, arguments: &[&str]) -> String {
        fs::write(self.folder.join("src/main.rs"), source).expect(WRITABLE);
        let output = Command::new(env!("CARGO"))
            .args(arguments)
            .env("CARGO_TARGET_DIR", self.target())
            .current_dir(&self.folder)
            .output()
            .expect("cargo starts");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8_lossy(&output.stdout).into_owned()
    }

    /// A release build is not incremental, so saving the file anew costs what any edit does.
    pub fn rebuild(&self, source: &str) -> Cost {
        let (before, start) = (processor_time_of_children(), Instant::now());
        self.cargo(source, &["build", "--release"]);
        let processor = processor_time_of_children().zip(before).map(|(now, then)| now - then);
        Cost { wall: start.elapsed(), processor }
    }

    /// The program that was last built into `debug` or `release`.
    pub fn program(&self, profile: &str) -> Command {
        Command::new(self.target().join(profile).join(self.name))
    }

    /// Shared by all scratch crates, so that each dependency is built once.
    fn target(&self) -> PathBuf {
        self.folder.with_file_name("target")
    }
}

/// Linux gives the user and the system time of finished children as the 16th and 17th fields, in
/// hundredths of a second. The second field is a name in brackets, which may hold spaces.
fn processor_time_of_children() -> Option<Duration> {
    let stat = fs::read_to_string("/proc/self/stat").ok()?;
    let fields = stat.rsplit_once(')')?.1.split_whitespace().skip(13).take(2);
    let ticks: Option<u64> = fields.map(|field| field.parse::<u64>().ok()).sum();
    Some(Duration::from_millis(10 * ticks?))
}
