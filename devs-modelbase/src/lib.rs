//! Ready-made DEVS models and their measures.
