//! What all pictures are made of. Positions are in pixels from the top left corner, y downwards.

pub(crate) mod axes;
pub(crate) mod axis;
mod bitmap;
pub(crate) mod canvas;
pub(crate) mod colour;
pub(crate) mod number;
pub(crate) mod text;
