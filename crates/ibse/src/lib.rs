//! High-order solutions of PDEs on curved domains without a mesh.
