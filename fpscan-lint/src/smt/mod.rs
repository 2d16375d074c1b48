//! The engines that ask Z3.
