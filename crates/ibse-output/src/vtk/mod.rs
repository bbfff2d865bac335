//! VTK's XML image data (.vti) and ParaView's collections of it (.pvd).
//!
//! Arrays have x varying fastest, the reverse of the order fields come in. Each is its length in bytes (a u64) followed
//! by its values, little-endian, in base64, which unlike raw bytes keeps the file well-formed XML.

mod collection;
mod image;
mod read;
mod window;
mod xml;

pub use collection::write_pvd;
pub use image::{ImageData, write_vti};
pub use read::read_vti;
