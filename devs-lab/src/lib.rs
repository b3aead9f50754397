//! Experiments, traces, reports, real time and a console for DEVS models.
