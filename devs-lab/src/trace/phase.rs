//! A model's phase, read off the `Debug` text of its state.

use devs_core::Time;

use super::sink::{Actor, State};

const PHASE_FIELDS: [&str; 4] = ["phase", "state", "status", "mode"];

/// The variant in a field named like a phase, else the word that the text starts with unless that
/// is the type's name, else whether the model has an event planned.
pub(crate) fn phase<'a, T: Time>(actor: &Actor, state: &'a State<T>) -> &'a str {
    let text = state.text.as_deref().unwrap_or("");
    let from_field = PHASE_FIELDS.iter().find_map(|name| variant(field(text, name)?));
    let mut type_names = actor.type_name.split(['<', '>', ',', ' ']);
    let from_enum = || variant(text).filter(|&name| type_names.all(|other| other != name));
    let planned = if state.next.is_finite() { "active" } else { "passive" };
    from_field.or_else(from_enum).unwrap_or(planned)
}

/// The name that a value starts with, looking through `Some(..)` and quotes.
fn variant(value: &str) -> Option<&str> {
    let value = value.strip_prefix("Some(").unwrap_or(value);
    let name = match value.strip_prefix('"') {
        Some(quoted) => quoted.split('"').next()?,
        None => value.split(|c: char| !c.is_alphanumeric() && c != '_').next()?,
    };
    name.starts_with(char::is_alphabetic).then_some(name)
}

/// What follows `name: ` at the least depth where it occurs, among plain struct fields. A wrapper
/// thus shows the phase of the model in it, while the jobs in a queue are not looked into.
fn field<'a>(state: &'a str, name: &str) -> Option<&'a str> {
    let mut best: Option<(usize, &str)> = None;
    let (mut structs, mut others) = (0_usize, 0_usize);
    let mut bytes = state.bytes().enumerate();
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'{' => structs += 1,
            b'}' => structs = structs.saturating_sub(1),
            b'[' | b'(' => others += 1,
            b']' | b')' => others = others.saturating_sub(1),
            b'"' | b'\'' => {
                while let Some((_, inner)) = bytes.next().filter(|&(_, inner)| inner != byte) {
                    if inner == b'\\' {
                        bytes.next();
                    }
                }
            }
            b' ' if others == 0 && best.is_none_or(|(depth, _)| structs < depth) => {
                let rest = state[at + 1..].strip_prefix(name);
                if let Some(value) = rest.and_then(|rest| rest.strip_prefix(": ")) {
                    best = Some((structs, value));
                }
            }
            _ => {}
        }
    }
    best.map(|(_, value)| value)
}
