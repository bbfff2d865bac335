//! The Immersed Boundary Smooth Extension solver for elliptic problems on curved domains.
