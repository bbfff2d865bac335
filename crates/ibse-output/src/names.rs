//! Users' names as text that means nothing to a file system, an XML parser, a spreadsheet or a terminal.

use std::collections::{HashMap, HashSet};

use unicode_normalization::UnicodeNormalization;

/// Leaves room for a frame number and an extension within the usual limit of 255 bytes.
const MAX_STEM_BYTES: usize = 200;

/// A file stem for each name, safe and distinct on Linux, macOS and Windows, and equal to none of `reserved`.
///
/// An ordinary name, in any script, is its own stem. Otherwise the offending characters become `_`, the length is cut
/// to 200 bytes, and a stem that is taken (ignoring case and Unicode normalisation) gets `_2`, `_3` and so on. The
/// same list always gives the same stems.
///
/// ```
/// let stems = ibse_output::file_stems(&["température", "../a", "u", "U", "CON", "frames"], &["frames"]);
/// assert_eq!(stems, ["température", "_._a", "u", "U_2", "_CON", "frames_2"]);
/// ```
pub fn file_stems(names: &[impl AsRef<str>], reserved: &[&str]) -> Vec<String> {
    // Through upper case, so that σ and ς, or ß and ss, count as the same.
    let fold = |stem: &str| stem.nfd().collect::<String>().to_lowercase().to_uppercase().nfd().collect();
    distinct(names, reserved, stem, fold)
}

/// The names passed through `clean` and numbered until their keys differ. Names that need no cleaning choose first.
pub(crate) fn distinct(
    names: &[impl AsRef<str>],
    reserved: &[&str],
    clean: impl Fn(&str) -> String,
    key: impl Fn(&str) -> String,
) -> Vec<String> {
    let mut taken: HashSet<String> = reserved.iter().map(|name| key(name)).collect();
    let mut results: Vec<String> = names.iter().map(|name| clean(name.as_ref())).collect();
    let unsettled: Vec<usize> =
        (0..names.len()).filter(|&i| results[i] != names[i].as_ref() || !taken.insert(key(&results[i]))).collect();
    let mut counters = HashMap::new();
    for i in unsettled {
        let base = results[i].clone();
        let counter = counters.entry(key(&base)).or_insert(1_usize);
        while !taken.insert(key(&results[i])) {
            *counter += 1;
            results[i] = format!("{base}_{counter}");
        }
    }
    results
}

/// The text on one line, with control characters written as escapes.
pub(crate) fn printable(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    for c in text.chars() {
        if is_unprintable(c) { result.extend(c.escape_default()) } else { result.push(c) }
    }
    result
}

/// Controls, line separators, overrides of the writing direction, and what XML forbids.
pub(crate) fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
        || matches!(c, '\u{feff}' | '\u{fffe}' | '\u{ffff}')
}

fn stem(name: &str) -> String {
    let mut stem = String::new();
    for c in name.chars() {
        // A leading dot hides a file, and a leading dash makes its name an option.
        let bad = is_unprintable(c) || r#"/\:*?"<>|"#.contains(c) || (stem.is_empty() && ".-~ ".contains(c));
        let c = if bad { '_' } else { c };
        if stem.len() + c.len_utf8() > MAX_STEM_BYTES {
            break;
        }
        stem.push(c);
    }
    // Windows drops a trailing dot or space.
    if stem.is_empty() || stem.ends_with(['.', ' ']) {
        stem.pop();
        stem.push('_');
    }
    if is_device(&stem) { format!("_{stem}") } else { stem }
}

/// Whether Windows opens a device for this name, as it does with any extension.
fn is_device(stem: &str) -> bool {
    let base = stem.split('.').next().unwrap_or(stem).trim_end().to_ascii_uppercase();
    let port = base.strip_prefix("COM").or_else(|| base.strip_prefix("LPT"));
    ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&base.as_str())
        || port.is_some_and(|number| number.chars().count() == 1 && "0123456789¹²³".contains(number))
}
