//! The six commands, run as their users run them.

mod adapter;
mod agent;
mod cell;
mod check;
mod commands;
mod crash;
mod lossless;
mod manual;
#[cfg(unix)]
mod mqtt;
mod outside_clients;
mod programs;
#[cfg(unix)]
mod progress;
mod rig;
#[cfg(target_os = "linux")]
mod soak;
mod stored;
#[cfg(target_os = "linux")]
mod systemd;
mod tools;
mod watch;
