//! Outlines that have lost a run of points, which a smooth curve would bridge in silence.

/// A gap is this many times longer than every other side, and more than this share of the whole way round.
const RATIO: f64 = 4.0;
const SHARE: f64 = 0.01;

/// A warning of the gap in at least three points, if they have one.
///
/// An outline that is `smoothed` may be a polygon with one long side, so only its closing side is suspect. One that
/// repeats its first point has closed itself on purpose.
pub(crate) fn find(points: &[[f64; 2]], smoothed: bool) -> Option<String> {
    let (count, next) = (points.len(), |side: usize| (side + 1) % points.len());
    let length = |side: usize| (points[side][0] - points[next(side)][0]).hypot(points[side][1] - points[next(side)][1]);
    let longest = (0..count).max_by(|&a, &b| length(a).total_cmp(&length(b)))?;
    let (gap, others) = (length(longest), (0..count).filter(|&side| side != longest).map(length));
    let (usual, rest) = others.fold((0.0, 0.0), |(most, sum), side| (side.max(most), sum + side));
    let repeats = longest + 2 == count && length(count - 1) <= 1e-6 * gap;
    if !(gap > RATIO * usual && gap > SHARE * rest) || repeats || (smoothed && next(longest) != 0) {
        return None;
    }
    let [from, to] = [longest, next(longest)].map(|index| format!("({}, {})", points[index][0], points[index][1]));
    let (between, remedy) = match next(longest) {
        0 => (format!("its last point, {from}, and its first, {to}"), "repeat the first point at the end"),
        second => (format!("points {second}, {from}, and {}, {to}", second + 1), "add points along it"),
    };
    Some(format!(
        "has a gap of {gap:.2e} between {between}, {:.0} times the next longest step, and the outline is closed across \
         it; restore the missing points or, if that side is meant, {remedy}",
        gap / usual
    ))
}
