//! The FPCore front end.
