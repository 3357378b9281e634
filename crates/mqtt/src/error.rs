/// A setting with which a sink or subscriber cannot work. A broker that is down is never one.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SetupError {
    /// A topic or filter breaks the rules of MQTT 3.1.1 §4.7.
    #[error("the topic {topic:?} {reason}")]
    #[non_exhaustive]
    Topic {
        /// The start of the topic.
        topic: String,
        /// What is wrong with it.
        reason: &'static str,
    },
    /// A subscriber has nothing to subscribe to.
    #[error("there are no topics to subscribe to")]
    NoTopics,
    /// A broker's address cannot be used.
    #[error("{0:?} is not a broker's address")]
    Address(String),
    /// A certificate or key cannot be used, for this reason.
    #[error("{0}")]
    Tls(String),
}
