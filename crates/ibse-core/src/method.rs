//! The choice of discretisation.

use crate::error::Error;
use crate::stencil::JETS;
use ibse_kernel::KernelKind;

/// How the boundary condition enters the system.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Form {
    /// The condition takes the place of matching u to its extension. Smaller, more accurate and stable in time.
    Matched,
    /// The paper's form: a singular force on the boundary enforces the condition.
    Forced,
}

/// How a solver prepares for its solves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Setup {
    /// Whichever of the others should finish the expected solves first, within the memory.
    #[default]
    Auto,
    /// Build and factor the boundary's dense system. Every solve then costs six FFTs, or four with the local extension.
    Direct,
    /// Build only a preconditioner, and iterate in every solve. The global extension can do so for k = 3 in the
    /// matched form, in 2-D and `f64`.
    Iterative,
}

/// The settings of the global extension: its smoothness, the form of the system, the kernel and Θ.
///
/// The default is k = 3 in the matched form with the sixth-order kernel: fourth order with Dirichlet conditions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Method {
    k: usize,
    form: Form,
    kernel: KernelKind,
    theta: Option<f64>,
}

impl Default for Method {
    fn default() -> Self {
        Self::new(3)
    }
}

impl Method {
    /// IBSE-k with our defaults: the sixth-order kernel, and the matched form for k = 3 only.
    /// k = 0 is the direct-forcing Immersed Boundary method.
    pub fn new(k: usize) -> Self {
        Self { k, form: if k == 3 { Form::Matched } else { Form::Forced }, kernel: KernelKind::SixthOrder, theta: None }
    }

    /// IBSE-k as in the paper: the forced form and the fourth-order kernel.
    pub fn paper(k: usize) -> Self {
        Self { k, form: Form::Forced, kernel: KernelKind::FourthOrder, theta: None }
    }

    /// Sets the form.
    #[must_use]
    pub fn with_form(self, form: Form) -> Self {
        Self { form, ..self }
    }

    /// Sets the kernel.
    #[must_use]
    pub fn with_kernel(self, kernel: KernelKind) -> Self {
        Self { kernel, ..self }
    }

    /// Sets Θ, in units of length^−(2k+2), in place of the default Θ*.
    #[must_use]
    pub fn with_theta(self, theta: f64) -> Self {
        Self { theta: Some(theta), ..self }
    }

    /// The number of normal derivatives that the extension matches.
    pub fn k(&self) -> usize {
        self.k
    }

    /// The form.
    pub fn form(&self) -> Form {
        self.form
    }

    /// The kernel.
    pub fn kernel(&self) -> KernelKind {
        self.kernel
    }

    /// Θ, if it was set.
    pub fn theta(&self) -> Option<f64> {
        self.theta
    }

    /// The forces F₀..F_k at each node.
    pub(crate) fn forces(&self) -> usize {
        if self.k == 0 { 0 } else { self.k + 1 }
    }

    /// The unknowns at each node: the forces, and G in the forced form.
    pub(crate) fn per_node(&self) -> usize {
        self.forces() + usize::from(self.form == Form::Forced)
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        if self.k >= JETS {
            return Err(Error::parameter("k", self.k as f64, "0, 1, 2 or 3"));
        }
        if let Some(theta) = self.theta.filter(|theta| !(theta.is_finite() && *theta > 0.0)) {
            return Err(Error::parameter("theta", theta, "positive and finite"));
        }
        if self.k == 0 && self.form == Form::Matched {
            return Err(Error::Unsupported { reason: "k = 0 has no extension to match: use the forced form" });
        }
        if self.k > 0 && !matches!(self.kernel, KernelKind::FourthOrder | KernelKind::SixthOrder) {
            let reason = "the four-point kernels are too rough for k > 0: use the fourth- or sixth-order kernel";
            return Err(Error::Unsupported { reason });
        }
        Ok(())
    }
}
