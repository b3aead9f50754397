//! A flat, monomorphized DEVS simulator with compile-time checked couplings.
