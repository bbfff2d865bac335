//! The array, table and picture writers of the ibse command.
