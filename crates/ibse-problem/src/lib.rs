//! The reader of ibse problem files and outline files.
