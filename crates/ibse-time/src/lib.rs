//! Fourth-order BDF and IMEX time stepping on curved domains without a mesh.
