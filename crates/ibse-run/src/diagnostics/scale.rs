//! What counts as a large error.

/// An error of this share of a field's range draws a warning.
pub const POOR: f64 = 1e-3;

/// What errors are measured against: a range of values, with floors for a field that is constant to round-off, or is
/// passing through zero or dying away after having had the range `peak`.
pub fn scale([low, high]: [f64; 2], peak: f64) -> f64 {
    (high - low).max(1e-6 * low.abs().max(high.abs())).max(1e-2 * peak)
}
