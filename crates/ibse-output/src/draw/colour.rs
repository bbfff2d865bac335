//! Colours, and the map from a field's values to them.

use super::axis::{Axis, Room, Tick, is_constant};
use super::number::rounded;

pub(crate) type Rgb = [u8; 3];

pub(crate) const WHITE: Rgb = [255; 3];
pub(crate) const INK: Rgb = [32; 3];
pub(crate) const GRID_LINE: Rgb = [230; 3];
/// For points of the domain whose value is not finite. Neither colour map holds it.
pub(crate) const MISSING: Rgb = [140; 3];

/// The colours of Okabe and Ito, which stay distinct in colour blindness, with a violet for their pale yellow.
pub(crate) const SERIES: [Rgb; 8] = [
    [0, 114, 178],
    [213, 94, 0],
    [0, 158, 115],
    [204, 121, 167],
    [230, 159, 0],
    [86, 180, 233],
    [94, 60, 153],
    [50, 50, 50],
];

/// `below` with a share of it covered by `above`.
pub(crate) fn mix(below: Rgb, above: Rgb, share: f32) -> Rgb {
    let share = share.clamp(0.0, 1.0);
    std::array::from_fn(|i| (f32::from(below[i]) * (1.0 - share) + f32::from(above[i]) * share + 0.5) as u8)
}

#[derive(Clone, Debug)]
pub(crate) struct ColourMap {
    pub axis: Axis,
    /// The colour outside the domain.
    pub background: Rgb,
    colours: Vec<Rgb>,
    /// Of the values, if any is finite.
    range: Option<[f64; 2]>,
}

impl ColourMap {
    /// Blue to red about 0 if the range straddles it within a factor of two, and viridis otherwise.
    pub fn new(range: Option<[f64; 2]>) -> Self {
        let [low, high] = range.unwrap_or([0.0, 1.0]);
        let reach = high.max(-low);
        let steps = (0..512).map(|i| f64::from(i) / 511.0);
        if high.min(-low) > 0.5 * reach {
            let colours = steps.map(|t| colorous::RED_BLUE.eval_continuous(1.0 - t).into_array()).collect();
            // This map is white at 0, so a white hole would pass for a value.
            Self { axis: Axis::linear(-reach, reach), background: [205; 3], colours, range }
        } else {
            let colours = steps.map(|t| colorous::VIRIDIS.eval_continuous(t).into_array()).collect();
            Self { axis: Axis::linear(low, high), background: WHITE, colours, range }
        }
    }

    /// The ticks of a colour bar this high. It claims no range that the field does not have.
    pub fn ticks(&self, height: i32) -> Vec<Tick> {
        match self.range {
            None => Vec::new(),
            Some(range) if is_constant(range) => vec![Tick { fraction: 0.5, label: rounded(range[1], 12) }],
            Some(_) => self.axis.ticks(Room::Up(height), &[]),
        }
    }

    /// The colour at a fraction of the range, or of the nearer end beyond it.
    pub fn colour(&self, fraction: f32) -> Rgb {
        let last = (self.colours.len() - 1) as f32;
        if fraction.is_nan() { MISSING } else { self.colours[(fraction.clamp(0.0, 1.0) * last + 0.5) as usize] }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bar_labels_only_what_the_field_holds() {
        let labels = |range| ColourMap::new(range).ticks(200).into_iter().map(|tick| tick.label).collect::<Vec<_>>();
        assert_eq!(labels(Some([300.0 - 1e-13, 300.0 + 1e-13])), ["300"]);
        assert_eq!(labels(Some([-0.8, 1.0])), ["−1.0", "−0.5", "0", "0.5", "1.0"]);
        assert!(labels(None).is_empty());
    }
}
