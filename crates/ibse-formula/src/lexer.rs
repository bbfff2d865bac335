//! Text to tokens.

use std::ops::Range;

use crate::Error;
use crate::operation::Operation;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Token<'a> {
    Number(f64),
    Name(&'a str),
    Operator(Operation),
    Comparison(Operation),
    Open,
    Close,
    Comma,
    End,
}

/// Symbols of two characters come before their prefixes.
const SYMBOLS: [(&str, Token); 15] = [
    ("**", Token::Operator(Operation::Power)),
    ("<=", Token::Comparison(Operation::LessOrEqual)),
    (">=", Token::Comparison(Operation::GreaterOrEqual)),
    ("==", Token::Comparison(Operation::Equal)),
    ("!=", Token::Comparison(Operation::NotEqual)),
    ("<", Token::Comparison(Operation::Less)),
    (">", Token::Comparison(Operation::Greater)),
    ("+", Token::Operator(Operation::Add)),
    ("-", Token::Operator(Operation::Subtract)),
    ("*", Token::Operator(Operation::Multiply)),
    ("/", Token::Operator(Operation::Divide)),
    ("^", Token::Operator(Operation::Power)),
    ("(", Token::Open),
    (")", Token::Close),
    (",", Token::Comma),
];

/// The first token at or after byte `from`.
pub(crate) fn next_token(text: &str, from: usize) -> Result<(Token<'_>, Range<usize>), Error> {
    let rest = text[from..].trim_start();
    let start = text.len() - rest.len();
    let Some(first) = rest.chars().next() else { return Ok((Token::End, start..start)) };
    if let Some(&(symbol, token)) = SYMBOLS.iter().find(|(symbol, _)| rest.starts_with(symbol)) {
        return Ok((token, start..start + symbol.len()));
    }
    if first.is_alphabetic() || first == '_' {
        let continues = |c: char| c.is_alphabetic() || matches!(c, '_' | '0'..='9' | '₀'..='₉');
        let length = rest.find(|c| !continues(c)).unwrap_or(rest.len());
        return Ok((Token::Name(&rest[..length]), start..start + length));
    }
    if rest.strip_prefix('.').unwrap_or(rest).starts_with(|c: char| c.is_ascii_digit()) {
        let written = &rest[..number_length(rest)];
        let span = start..start + written.len();
        return match written.parse::<f64>() {
            Ok(value) if value.is_finite() => Ok((Token::Number(value), span)),
            Ok(_) => Err(Error::syntax("this number is too large; the largest is about 1.8e308", span)),
            Err(_) => Err(Error::syntax("this is not a number; write it like 1234.5 or 1.2e-3", span)),
        };
    }
    Err(Error::syntax(format!("unexpected character {first:?}; {}", remedy(first)), start..start + first.len_utf8()))
}

fn number_length(text: &str) -> usize {
    let digits_from =
        |from: usize| text[from..].find(|c| !matches!(c, '0'..='9' | '.')).map_or(text.len(), |at| from + at);
    let mantissa = digits_from(0);
    match text.as_bytes()[mantissa..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits_from(mantissa + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits_from(mantissa + 2),
        _ => mantissa,
    }
}

fn remedy(character: char) -> &'static str {
    match character {
        '−' | '–' | '—' | '‐' | '‑' => "write the keyboard's minus sign `-`",
        '×' | '·' | '⋅' | '∗' => "write `*` to multiply",
        '÷' => "write `/` to divide",
        '²' | '³' | '¹' | '⁰' | '⁴'..='⁹' | '⁻' => "write powers as `x^2`",
        '√' => "write `sqrt(x)`",
        '≤' | '≥' | '≠' => "write `<=`, `>=` or `!=`",
        '=' => "give only the right-hand side of an equation, and write `==` to compare",
        '[' | ']' | '{' | '}' => "use round brackets",
        '&' | '|' => "multiply comparisons for \"and\", use `max` for \"or\", and `abs(x)` for |x|",
        '°' => "angles are in radians: write `30*pi/180`",
        '.' => "write functions and operators with no prefix, as in `sin(x)*y`",
        _ => "formulas have numbers, names, round brackets, `+ - * / ^` and comparisons",
    }
}
