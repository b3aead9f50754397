//! Writing a file without losing what was there.
//!
//! An existing file is replaced only if it is of the same [`Kind`], and only by a complete one.

use std::cell::Cell;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};

use crate::existing::head_of;

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// A kind of file that this crate writes.
#[derive(Clone, Copy)]
pub(crate) struct Kind {
    /// With its article: "a report".
    pub(crate) name: &'static str,
    /// Whether a file that starts with this text is one. It must hold for those of every release.
    pub(crate) starts: fn(&str) -> bool,
}

impl Kind {
    /// Finds what would stop [`Draft::new`], and leaves no trace.
    #[cfg(feature = "cli")]
    pub(crate) fn check(self, path: &Path) -> io::Result<()> {
        match self.find_at(path)? {
            // Opening a pipe would wait for its reader, and closing it would send that away.
            Found::Stream => Ok(()),
            found => match create_beside(&locate(path)?) {
                Ok((_, part)) => fs::remove_file(part),
                Err(error) if found.allows_overwriting(&error) => Ok(()),
                Err(error) => Err(error),
            },
        }
    }

    /// Writes a whole file, and names it in the error.
    #[cfg(feature = "graph")]
    pub(crate) fn save(self, path: &Path, text: &str) -> io::Result<()> {
        let written = Draft::new(path, self, Growth::Unseen).and_then(|draft| {
            (&draft).write_all(text.as_bytes())?;
            draft.publish()
        });
        written.map_err(|error| {
            io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display()))
        })
    }

    fn find_at(self, path: &Path) -> io::Result<Found> {
        let metadata = match path.metadata() {
            _ if path.to_string_lossy().ends_with(std::path::is_separator) => None,
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Found::Nothing),
            other => Some(other?).filter(|metadata| !metadata.is_dir()),
        };
        let Some(metadata) = metadata else {
            return Err(io::Error::new(ErrorKind::IsADirectory, "it names a folder"));
        };
        if !metadata.is_file() {
            return Ok(Found::Stream);
        }
        // Renaming would get past a write protection, so ask for the right to write.
        let head = head_of(&File::options().read(true).write(true).open(path)?)?;
        if head.is_empty() || (self.starts)(&head) {
            return Ok(Found::File(metadata));
        }
        let cause = format!(
            "the file exists and is not {} written by devs-lab. It is left as it was; name \
             another file, or remove this one",
            self.name
        );
        Err(io::Error::new(ErrorKind::AlreadyExists, cause))
    }
}

/// What stands at an output's path, and may give way to it.
enum Found {
    Nothing,
    File(fs::Metadata),
    /// A device or a pipe.
    Stream,
}

impl Found {
    /// A file that may be written, in a folder that may not, can only be overwritten.
    fn allows_overwriting(&self, no_draft: &io::Error) -> bool {
        matches!(self, Self::File(_))
            && matches!(
                no_draft.kind(),
                ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem
            )
    }
}

/// Whether a part of a file is of any use.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Growth {
    #[cfg_attr(not(feature = "graph"), expect(dead_code, reason = "only pictures are saved whole"))]
    Unseen,
    /// It grows under its own name if that costs no earlier file, and a panic does not discard it.
    Visible,
}

/// A file being written. Dropping it unpublished leaves an earlier one as it was.
pub(crate) struct Draft {
    file: File,
    /// Its name for now, and the one that it is to take.
    renaming: Cell<Option<(PathBuf, PathBuf)>>,
    outlives_panic: Cell<bool>,
}

impl Draft {
    pub(crate) fn new(path: &Path, kind: Kind, growth: Growth) -> io::Result<Self> {
        let found = kind.find_at(path)?;
        let draft = |file, renaming| Self {
            file,
            renaming: Cell::new(renaming),
            outlives_panic: Cell::new(growth == Growth::Visible),
        };
        let in_place = || Ok(draft(File::create(path)?, None));
        match &found {
            Found::Stream => return in_place(),
            // Whoever made an empty file for us may be holding it open.
            Found::File(earlier) if earlier.len() == 0 => return in_place(),
            Found::Nothing if growth == Growth::Visible => return in_place(),
            Found::Nothing | Found::File(_) => {}
        }
        let place = locate(path)?;
        let (file, part) = match create_beside(&place) {
            Err(error) if found.allows_overwriting(&error) => return in_place(),
            created => created?,
        };
        if let Found::File(earlier) = found {
            // Not every file system has permissions.
            let _ = file.set_permissions(earlier.permissions());
        }
        Ok(draft(file, Some((part, place))))
    }

    /// Puts the file in its place.
    pub(crate) fn publish(&self) -> io::Result<()> {
        let Some((part, place)) = self.renaming.take() else { return Ok(()) };
        // Some file systems tell of a full disk only now.
        let published = self.file.sync_all().and_then(|()| match fs::rename(&part, &place) {
            // A file that is mounted into a container, or is another's in a shared folder.
            Err(e) if matches!(e.kind(), ErrorKind::ResourceBusy | ErrorKind::PermissionDenied) => {
                io::copy(&mut File::open(&part)?, &mut File::create(&place)?).map(drop)
            }
            renamed => renamed,
        });
        let _ = fs::remove_file(part);
        published
    }
}

impl Write for &Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        (&self.file).write(bytes).inspect_err(|_| self.outlives_panic.set(false))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        if std::thread::panicking() && self.outlives_panic.get() {
            let _ = self.publish();
        } else if let Some((part, _)) = self.renaming.take() {
            let _ = fs::remove_file(part);
        }
    }
}

/// The one spelling of a file that may not exist yet. Its folder must.
pub(crate) fn locate(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        let Ok(target) = path.read_link() else { break };
        path = path.with_file_name("").join(target);
    }
    let folder = path.with_file_name("").canonicalize()?;
    Ok(folder.join(path.file_name().unwrap_or_default()))
}

/// A new file in the same folder, since a rename cannot leave its file system.
fn create_beside(place: &Path) -> io::Result<(File, PathBuf)> {
    static COUNT: AtomicU32 = AtomicU32::new(0);
    let name = place.file_name().unwrap_or_default().to_string_lossy();
    loop {
        let count = COUNT.fetch_add(1, Ordering::Relaxed);
        // Cut short, as the name may be as long as names can be.
        let part = place.with_file_name(format!("{name:.50}.{}-{count}.part", std::process::id()));
        match File::create_new(&part) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            created => return Ok((created?, part)),
        }
    }
}
