//! Bytes to text: the one place that knows about encodings and line ends.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::at_most;
use crate::missing::unreadable;
use crate::{ErrorKind, Place, Result};

pub(crate) struct Text {
    pub whole: Place,
    /// The file was not Unicode, so what is not ASCII in it may have been misread.
    pub guessed: bool,
}

/// Reads at most one byte past `limit`, which is enough for [`decode`] to refuse the file.
pub(crate) fn read(path: &Path, limit: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(limit as u64 + 1).read_to_end(&mut bytes))
        .map_err(|source| unreadable(path, source))?;
    Ok(bytes)
}

pub(crate) fn decode(bytes: &[u8], path: &Path, limit: usize) -> Result<Text> {
    let name = path.display().to_string();
    at_most(limit, &format!("bytes in `{name}`"), bytes.len())?;
    let (text, guessed) = match (bytes, Encoding::for_bom(bytes).or_else(|| unmarked_utf16(bytes))) {
        ([0xFF, 0xFE, 0, 0, rest @ ..], _) => (utf32(rest, u32::from_le_bytes), false),
        ([0, 0, 0xFE, 0xFF, rest @ ..], _) => (utf32(rest, u32::from_be_bytes), false),
        (_, Some((encoding, mark))) if encoding != UTF_8 => {
            (encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]).map(Into::into), false)
        }
        (_, utf8) => {
            let bytes = &bytes[utf8.map_or(0, |(_, mark)| mark)..];
            match std::str::from_utf8(bytes) {
                Ok(text) => (Some(text.to_owned()), false),
                // Numbers and keys are ASCII in every legacy code page, so the choice only affects names and comments.
                Err(_) => (Some(WINDOWS_1252.decode_without_bom_handling(bytes).0.into()), true),
            }
        }
    };
    match text.map(|text| tidy(&text)) {
        Some(text) if !text.contains('\0') => Ok(Text { whole: Place::whole(name, text), guessed }),
        _ => Err(ErrorKind::NotText(name).nowhere()),
    }
}

/// In UTF-16, ASCII has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    let zeros = |offset| bytes.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    (even.abs_diff(odd) > bytes.len() / 8).then_some((if odd > even { UTF_16LE } else { UTF_16BE }, 0))
}

fn utf32(bytes: &[u8], word: fn([u8; 4]) -> u32) -> Option<String> {
    bytes.chunks(4).map(|chunk| char::from_u32(word(chunk.try_into().ok()?))).collect()
}

/// Ends every line with `\n`, and drops DOS's end-of-file mark and the byte-order marks that joining files leaves.
fn tidy(text: &str) -> String {
    let text = text.trim_end_matches('\x1a').replace('\u{feff}', "");
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}
