//! Tutorials for [`ibse`], and the studies of the paper that it implements.
//!
//! | `cargo run -p ibse-examples --bin …` | Shows |
//! |---|---|
//! | `poisson` | A steady solve in a star, at fourth order |
//! | `reaction` | A nonlinear, time-dependent run round a hole, at fourth order in space and time |
//! | `paper` | Every result of the paper, from the module [`paper`] |

pub mod paper;

/// The result of an example, whose errors are only ever printed.
pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// The p of error ∝ n⁻ᵖ through two points (n, error).
pub fn order((coarse_n, coarse): (usize, f64), (fine_n, fine): (usize, f64)) -> f64 {
    (coarse / fine).ln() / (fine_n as f64 / coarse_n as f64).ln()
}

/// Prints errors against n, with the order between each row and the one before.
pub fn print_convergence(errors: &[(usize, f64)]) {
    println!("{:>6} {:>10} {:>6}", "n", "error", "order");
    for (row, &(n, error)) in errors.iter().enumerate() {
        let order = errors[..row].last().map(|&before| format!(" {:>6.2}", order(before, (n, error))));
        println!("{n:>6} {error:>10.2e}{}", order.unwrap_or_default());
    }
}

/// The code in the README and the manual, run as tests.
#[cfg(doctest)]
#[doc = concat!(include_str!("../../README.md"), include_str!("../../docs/library.md"))]
struct Manual;
