//! Source code and material cards for finite element programs.
