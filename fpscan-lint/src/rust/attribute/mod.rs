//! The attribute parser.
