//! Diagnostics and reports.
