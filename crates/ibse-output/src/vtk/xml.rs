//! What VTK's XML files have in common.

pub const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
/// The name of the arrays, of points and of cells, that say what is hidden.
pub const GHOSTS: &str = "vtkGhostType";

pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
