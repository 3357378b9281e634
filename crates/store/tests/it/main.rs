//! Tests of the store, each with a real agent on top.

mod codec;
mod damage;
mod devices;
mod disk;
mod fixture;
mod plant;
mod power;
mod restart;
