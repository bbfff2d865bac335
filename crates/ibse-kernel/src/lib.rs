//! Regularised delta functions and their derivatives for immersed boundary methods.
