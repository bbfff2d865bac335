//! An axis maps values to fractions of its length, and chooses the finest round ticks whose labels have room.

use super::number::{label, rounded, superscript, value};
use super::text::{self, SMALL};

/// How values are placed along an axis of a [`Plot`](crate::Plot).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Scale {
    /// Evenly.
    #[default]
    Linear,
    /// By their logarithm, with ticks at powers of ten.
    Log,
    /// By their logarithm, for grid sizes: with ticks at the data if they are few, else at powers of two.
    Log2,
}

impl Scale {
    /// The value's position on this scale, which is not finite if it has none.
    pub(crate) fn position(self, value: f64) -> f64 {
        if self == Self::Linear { value } else { value.log10() }
    }
}

/// The least and greatest of the finite values.
pub(crate) fn bounds(values: impl IntoIterator<Item = f64>) -> Option<[f64; 2]> {
    let finite = values.into_iter().filter(|value| value.is_finite());
    finite.map(|value| [value; 2]).reduce(|[low, high], [value, _]| [low.min(value), high.max(value)])
}

/// Whether a range is no wider than round-off, so that magnifying it would draw noise.
pub(crate) fn is_constant([low, high]: [f64; 2]) -> bool {
    high - low <= (2e-14 * low.abs().max(high.abs())).max(1e-305)
}

#[derive(Clone, Debug)]
pub(crate) struct Tick {
    pub fraction: f64,
    /// Empty for a minor tick.
    pub label: String,
}

/// The length of an axis in pixels, and which way it runs.
#[derive(Clone, Copy)]
pub(crate) enum Room {
    Across(i32),
    Up(i32),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Axis {
    scale: Scale,
    /// Finite positions, far enough apart for ticks between them.
    low: f64,
    high: f64,
}

impl Axis {
    /// An axis that covers the positions, and a share `margin` of their span beyond each end.
    pub fn new(scale: Scale, positions: Option<[f64; 2]>, margin: f64) -> Self {
        let [low, high] = positions.unwrap_or([0.0, 1.0]);
        let (size, span) = (low.abs().max(high.abs()), high - low);
        let pad = match scale {
            Scale::Linear if size < 1e-305 => 1.0,
            Scale::Linear if is_constant([low, high]) => 0.1 * size,
            Scale::Log | Scale::Log2 if span < 1e-10 => 0.5,
            _ => margin * high - margin * low,
        };
        Self { scale, low: (low - pad).max(f64::MIN), high: (high + pad).min(f64::MAX) }
    }

    pub fn linear(low: f64, high: f64) -> Self {
        Self::new(Scale::Linear, Some([low, high]), 0.0)
    }

    /// 0 at the low end and 1 at the high end.
    pub fn fraction(&self, position: f64) -> f64 {
        // Halving keeps the span finite.
        (position / 2.0 - self.low / 2.0) / (self.high / 2.0 - self.low / 2.0)
    }

    /// `data` are the values to mark on a [`Scale::Log2`] axis if they fit, in increasing order.
    pub fn ticks(&self, room: Room, data: &[f64]) -> Vec<Tick> {
        let decades = self.high - self.low;
        let at_data: Vec<Tick> = data.iter().filter_map(|&x| self.tick(x, rounded(x, 8))).collect();
        match self.scale {
            Scale::Linear => choose(self.round_numbers(self.low, self.high), room),
            Scale::Log2 if !at_data.is_empty() && clearance(&at_data, room) >= 0.0 => at_data,
            _ if decades < 1.0 => {
                let [low, high] = [self.low, self.high].map(|end| 10_f64.powf(end).min(f64::MAX));
                choose(self.round_numbers(low, high), room)
            }
            Scale::Log2 => choose(self.powers(2), room),
            Scale::Log if decades < 2.5 => {
                choose([&[1, 2, 5][..], &[1, 3], &[1]].map(|digits| self.multiples(digits)).into(), room)
            }
            Scale::Log => {
                let digits: &[i64] = if decades < 9.0 { &[1, 2, 3, 4, 5, 6, 7, 8, 9] } else { &[1] };
                let minor = self.multiples(digits).into_iter().filter(|_| decades < 50.0);
                let minor = minor.map(|tick| Tick { label: String::new(), ..tick });
                minor.chain(choose(self.powers(10), room)).collect()
            }
        }
    }

    fn tick(&self, value: f64, label: String) -> Option<Tick> {
        let fraction = self.fraction(self.scale.position(value));
        (-1e-6..=1.0 + 1e-6).contains(&fraction).then_some(Tick { fraction, label })
    }

    /// Multiples of 1, 2 or 5 times a power of ten, from fine to coarse.
    fn round_numbers(&self, low: f64, high: f64) -> Vec<Vec<Tick>> {
        let finest = (high / 2.0 - low / 2.0).log10().floor().clamp(-320.0, 308.0) as i32 - 1;
        let steps = (finest..finest + 3).flat_map(|exponent| [1, 2, 5].map(|step| (step, exponent)));
        let multiples = |(step, exponent): (i64, i32)| {
            let [first, last] = [low / value(step, exponent) - 1e-6, high / value(step, exponent) + 1e-6];
            let [first, last] = [first.ceil(), last.floor()].map(|k| k.clamp(-1e17, 1e17) as i64);
            let largest = step * first.abs().max(last.abs());
            let tick = |k| self.tick(value(k * step, exponent), label(k * step, exponent, largest));
            (first..=last).take(250).filter_map(tick).collect()
        };
        steps.map(multiples).collect()
    }

    /// These digits times every power of ten.
    fn multiples(&self, digits: &[i64]) -> Vec<Tick> {
        let exponents = self.low.max(-324.0).floor() as i32..=self.high.min(309.0) as i32;
        let plain = self.low > -3.0 && self.high < 6.0;
        let tick = |digit: i64, exponent: i32| {
            let text = match digit {
                _ if plain => label(digit, exponent, digit),
                1 => format!("10{}", superscript(exponent)),
                _ => format!("{digit}×10{}", superscript(exponent)),
            };
            self.tick(value(digit, exponent), text)
        };
        exponents.flat_map(|exponent| digits.iter().filter_map(move |&digit| tick(digit, exponent))).collect()
    }

    /// Every power of `base`, then every second one, and so on.
    fn powers(&self, base: i32) -> Vec<Vec<Tick>> {
        let unit = f64::from(base).log10();
        let [first, last] = [(self.low / unit).ceil(), (self.high / unit).floor()].map(|k| k.clamp(-2e3, 2e3) as i32);
        let tick = |k: i32| Tick {
            fraction: self.fraction(f64::from(k) * unit),
            label: if base == 2 && first >= 0 && last <= 12 {
                (1 << k).to_string()
            } else {
                format!("{base}{}", superscript(k))
            },
        };
        let strides = [1, 2, 3, 4, 5, 10, 20, 50, 100, 200, 500];
        strides.map(|stride| (first..=last).filter(|k| k % stride == 0).map(tick).collect()).into()
    }
}

/// The first uncrowded set of at least three ticks, or else the last set with a scale to read, or else a single tick.
fn choose(sets: Vec<Vec<Tick>>, room: Room) -> Vec<Tick> {
    let sets: Vec<_> = sets.iter().map(|set| (set, clearance(set, room))).collect();
    let airy = sets.iter().find(|(set, clearance)| (3..=12).contains(&set.len()) && *clearance >= 20.0);
    let legible = |count| sets.iter().rfind(|(set, clearance)| set.len() >= count && *clearance >= 0.0);
    match airy.or_else(|| legible(3)).or_else(|| legible(2)).or_else(|| legible(1)) {
        Some((set, _)) => set.to_vec(),
        None => sets.iter().rev().find_map(|(set, _)| set.first().cloned()).into_iter().collect(),
    }
}

/// The pixels to spare between the closest two labels.
fn clearance(ticks: &[Tick], room: Room) -> f64 {
    let spare = |pair: &[Tick]| {
        let (length, needed) = match room {
            Room::Across(length) => {
                (length, pair.iter().map(|tick| text::width(&tick.label, SMALL)).sum::<i32>() / 2 + 14)
            }
            Room::Up(length) => (length, 20),
        };
        (pair[1].fraction - pair[0].fraction) * f64::from(length) - f64::from(needed)
    };
    ticks.windows(2).map(spare).fold(f64::INFINITY, f64::min)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::draw::number::from_superscript;

    /// The number that a person reads in a label.
    fn read(label: &str) -> f64 {
        let raised: String = label.chars().filter_map(from_superscript).collect();
        let plain: String = label.chars().filter(|&c| from_superscript(c).is_none()).collect();
        let parse = |text: &str| text.replace('−', "-").parse::<f64>().unwrap();
        match plain.strip_suffix("×10") {
            Some(mantissa) => parse(&format!("{mantissa}e{raised}")),
            None if raised.is_empty() => parse(&plain),
            None => parse(&plain).powf(parse(&raised)),
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 600, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
        })]

        #[test]
        fn labels_say_where_they_stand(
            scale in prop::sample::select(vec![Scale::Linear, Scale::Log, Scale::Log2]),
            magnitude in prop_oneof![-8.0..8.0, -300.0..280.0],
            relative_span in prop_oneof![-16.0..3.0, 0.0..25.0],
            negative: bool,
        ) {
            let low = 10_f64.powf(magnitude) * if negative && scale == Scale::Linear { -1.0 } else { 1.0 };
            let high = low + 10_f64.powf(magnitude + relative_span);
            let axis = Axis::new(scale, Some([low, high].map(|end| scale.position(end))), 0.0);
            for room in [Room::Across(640), Room::Up(400)] {
                let ticks: Vec<Tick> = axis.ticks(room, &[]).into_iter().filter(|t| !t.label.is_empty()).collect();
                prop_assert!(ticks.len() >= 2 && clearance(&ticks, room) >= 0.0, "{ticks:?}");
                for tick in ticks {
                    let error = axis.fraction(scale.position(read(&tick.label))) - tick.fraction;
                    prop_assert!(error.abs() < 1e-6, "{tick:?}");
                }
            }
        }
    }
}
