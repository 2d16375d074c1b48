//! The engines that decide checks.
