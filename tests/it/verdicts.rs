//! A law that is wrong, or used where it was not tested, says so.
