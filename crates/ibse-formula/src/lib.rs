//! The formula language of ibse problem files.
