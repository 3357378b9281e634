//! Sinks and subscribers against a scripted broker, and against real ones.

mod cluster;
mod documents;
mod entities;
mod ingress;
mod mosquitto;
mod outage;
mod plant;
mod scripted;
mod servers;
