//! Peskin's four-point kernel. With t the offset and s = √(1 + 4t − 4t²), its values at t + 1, t, t − 1 and t − 2 are
//!
//! ```text
//! (3 − 2t − s)/8,    (3 − 2t + s)/8,    (1 + 2t + s)/8,    (1 + 2t − s)/8.
//! ```

use num_traits::{FromPrimitive, Num, ToPrimitive};

use crate::ratio::integer;

/// The four weights, differentiated `derivative` times.
pub(crate) fn weights<T>(derivative: usize, t: T) -> [T; 4]
where
    T: Copy + Num + PartialOrd + FromPrimitive + ToPrimitive,
{
    let int = integer::<T>;
    let (left, right) = match derivative {
        0 => (int(3) - t - t, int(1) + t + t),
        1 => (int(-2), int(2)),
        _ => (T::zero(), T::zero()),
    };
    let s = root_derivative(derivative, t);
    [left - s, left + s, right + s, right - s].map(|weight| weight / int(8))
}

/// The n-th derivative of s = √Q, from Leibniz's rule applied to 2Q·s′ = Q′·s.
fn root_derivative<T>(order: usize, t: T) -> T
where
    T: Copy + Num + PartialOrd + FromPrimitive + ToPrimitive,
{
    let int = integer::<T>;
    let q = T::one() + int(4) * t * (T::one() - t);
    let half_slope = int(2) - int(4) * t;
    let (mut previous, mut current) = (T::zero(), sqrt(q));
    for n in 0..order as i128 {
        let next = (int(1 - 2 * n) * half_slope * current + int(4 * n * (n - 2)) * previous) / q;
        (previous, current) = (current, next);
        // The derivatives grow like n!, so overflow ends the loop for an absurd order.
        if !(current * T::zero()).is_zero() {
            break;
        }
    }
    current
}

/// Newton's iteration from the f64 root. After one step it falls monotonically until round-off stops it.
fn sqrt<T>(q: T) -> T
where
    T: Copy + Num + PartialOrd + FromPrimitive + ToPrimitive,
{
    let step = |s: T| (s + q / s) / (T::one() + T::one());
    let mut root = step(q.to_f64().and_then(|q| T::from_f64(q.sqrt())).unwrap_or_else(T::one));
    for _ in 0..8 {
        match step(root) {
            next if next < root => root = next,
            _ => break,
        }
    }
    root
}
