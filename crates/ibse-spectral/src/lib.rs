//! Periodic grids, threaded real FFTs and operators given by their symbols.
