//! DMA sweeps and tables of relaxation and creep, as instruments write them.
