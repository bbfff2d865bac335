//! Smooth curves and surfaces with nodes, normals, quadrature and grid masks.
