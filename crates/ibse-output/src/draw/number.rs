//! Numbers as labels. They are built from decimal digits, so none shows round-off, and each is complete in itself:
//! there is no offset or factor elsewhere on the axis to overlook.

const PLAIN: &str = "0123456789−";
const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";

pub(crate) fn from_superscript(c: char) -> Option<char> {
    RAISED.chars().zip(PLAIN.chars()).find_map(|(raised, plain)| (raised == c).then_some(plain))
}

pub(crate) fn superscript(n: i32) -> String {
    let raise = |c| PLAIN.chars().zip(RAISED.chars()).find_map(|(plain, raised)| (plain == c).then_some(raised));
    decimal(n.into(), 0).chars().filter_map(raise).collect()
}

/// The f64 nearest to digits·10^exponent.
pub(crate) fn value(digits: i64, exponent: i32) -> f64 {
    format!("{digits}e{exponent}").parse().unwrap_or(f64::NAN)
}

/// The label of digits·10^exponent, in the form that suits a set of labels whose largest is `largest`·10^exponent.
pub(crate) fn label(digits: i64, exponent: i32, largest: i64) -> String {
    let places = largest.unsigned_abs().checked_ilog10().unwrap_or(0) as i32;
    let magnitude = exponent + places;
    if digits == 0 {
        "0".into()
    } else if (-3..=5).contains(&magnitude) || (magnitude > 0 && exponent <= 1) {
        decimal(digits, exponent)
    } else {
        format!("{}×10{}", decimal(digits, -places), superscript(magnitude))
    }
}

/// `x` to at most `figures` significant figures, of which there may be up to 17.
pub(crate) fn rounded(x: f64, figures: usize) -> String {
    let text = format!("{x:.*e}", figures - 1);
    let parts = text.split_once('e').and_then(|(mantissa, exponent)| {
        Some((mantissa.replace('.', "").parse::<i64>().ok()?, exponent.parse::<i32>().ok()? + 1 - figures as i32))
    });
    let Some((mut digits, mut exponent)) = parts else { return text };
    while digits != 0 && digits % 10 == 0 {
        (digits, exponent) = (digits / 10, exponent + 1);
    }
    label(digits, exponent, digits)
}

fn decimal(digits: i64, exponent: i32) -> String {
    let sign = if digits < 0 { "−" } else { "" };
    let places = exponent.unsigned_abs() as usize;
    if exponent >= 0 {
        return format!("{sign}{}{}", digits.unsigned_abs(), "0".repeat(places));
    }
    let padded = format!("{:0>width$}", digits.unsigned_abs(), width = places + 1);
    let (whole, fraction) = padded.split_at(padded.len() - places);
    format!("{sign}{whole}.{fraction}")
}

#[cfg(test)]
mod tests {
    #[test]
    fn rounded_numbers_show_no_round_off() {
        let labels = [0.1 + 0.2, -1500.0, 0.0, 2.5e-7, -1e300, 1000000.5].map(|x| super::rounded(x, 9));
        assert_eq!(labels, ["0.3", "−1500", "0", "2.5×10⁻⁷", "−1×10³⁰⁰", "1000000.5"]);
    }
}
