//! Real data in; traces, diagrams and reports out.

mod browser;
mod cells;
mod cli;
mod curves;
mod data;
mod data_changes;
mod data_rows;
mod data_times;
mod files;
mod graph;
mod measures;
mod members;
mod memory;
mod models;
mod report;
mod scenarios;
mod trace;
mod vcd;
