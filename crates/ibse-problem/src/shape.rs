//! Shapes as the file describes them.

use ibse_formula::Formula;
use ibse_geom::Side;

use crate::Place;

/// One shape. [`Problem::geometry`](crate::Problem::geometry) builds it.
#[derive(Clone, Debug)]
pub struct Shape {
    /// Any text but the empty one.
    pub name: String,
    /// Where it is named.
    pub place: Place,
    pub(crate) kind: Kind,
    pub(crate) side: Option<Side>,
}

impl Shape {
    /// Gives an outline this smoothing length, as `smooth` in the file would. Other shapes stay as they are.
    pub fn set_smooth(&mut self, length: f64) {
        if let Kind::Outline { smooth, .. } = &mut self.kind {
            *smooth = Some(length);
        }
    }
}

/// Formulas of one variable have the key 0; an implicit surface's keys are its axes.
#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Interval([f64; 2]),
    Circle {
        center: [f64; 2],
        radius: f64,
    },
    Ellipse {
        center: [f64; 2],
        radii: [f64; 2],
        angle: f64,
    },
    Polar {
        center: [f64; 2],
        r: Formula<usize>,
    },
    Curve {
        x: Formula<usize>,
        y: Formula<usize>,
    },
    Outline {
        points: Vec<[f64; 2]>,
        smooth: Option<f64>,
    },
    /// The coordinate `axis` is `height` of the other one.
    Wall {
        axis: usize,
        height: Formula<usize>,
    },
    Sphere {
        center: [f64; 3],
        radius: f64,
    },
    Ellipsoid {
        center: [f64; 3],
        radii: [f64; 3],
    },
    Torus {
        center: [f64; 3],
        major: f64,
        minor: f64,
    },
    Implicit {
        f: Formula<usize>,
        bounds: [[f64; 2]; 3],
    },
}

impl Kind {
    pub fn dimension(&self) -> usize {
        match self {
            Self::Interval(_) => 1,
            Self::Sphere { .. } | Self::Ellipsoid { .. } | Self::Torus { .. } | Self::Implicit { .. } => 3,
            _ => 2,
        }
    }
}
