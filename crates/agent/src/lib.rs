//! An MTConnect agent without a transport: takes values in, answers requests and wakes subscribers.
