//! Points sorted into cubes, to find those within a fixed distance.

use crate::Point;
use crate::vector::distance;
use std::collections::HashMap;

pub(super) struct Buckets {
    radius: f64,
    cubes: HashMap<[i64; 3], Vec<(usize, Point<3>)>>,
}

impl Buckets {
    pub fn new(points: impl IntoIterator<Item = Point<3>>, radius: f64) -> Self {
        let mut cubes = HashMap::<_, Vec<_>>::new();
        for (index, point) in points.into_iter().enumerate() {
            cubes.entry(point.map(|x| (x / radius).floor() as i64)).or_default().push((index, point));
        }
        Self { radius, cubes }
    }

    /// The index and distance of each point within the radius, in an order that is the same on every run.
    pub fn near(&self, point: Point<3>) -> impl Iterator<Item = (usize, f64)> {
        let [i, j, k] = point.map(|x| (x / self.radius).floor() as i64);
        let cube = move |c: i64| [i.wrapping_add(c / 9 - 1), j.wrapping_add(c / 3 % 3 - 1), k.wrapping_add(c % 3 - 1)];
        let points = (0..27).filter_map(move |c| self.cubes.get(&cube(c))).flatten();
        points.map(move |&(index, other)| (index, distance(point, other))).filter(|found| found.1 < self.radius)
    }
}
