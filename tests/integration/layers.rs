//! The engine's modules import one way, in the order in which `engine.rs` lists them.

use std::fs;
use std::path::Path;

fn sources(path: &Path) -> String {
    let own = fs::read_to_string(path.with_extension("rs")).unwrap_or_default();
    let inner = fs::read_dir(path.with_extension("")).into_iter().flatten();
    let inner = inner.map(|entry| entry.unwrap().path()).filter(|path| path.is_file());
    own + &inner.map(|path| sources(&path)).collect::<String>()
}

#[test]
fn no_module_of_the_engine_imports_a_later_one() {
    let engine = Path::new(env!("CARGO_MANIFEST_DIR")).join("../devs-core/src/engine");
    let listing = fs::read_to_string(engine.with_extension("rs")).unwrap();
    let names =
        listing.lines().filter_map(|line| line.strip_prefix("pub(crate) mod ")?.strip_suffix(';'));
    let names: Vec<_> = names.collect();
    assert!(names.len() > 1);
    for (position, name) in names.iter().enumerate() {
        let code = sources(&engine.join(name));
        for later in &names[position + 1..] {
            let paths = [format!("engine::{later}::"), format!("use super::{later}::")];
            assert!(!paths.iter().any(|path| code.contains(path)), "`{name}` imports `{later}`");
        }
    }
}
