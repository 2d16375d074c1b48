//! Checked repairs.
