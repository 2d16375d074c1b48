//! Annotated functions to learn from.
