use mtconnect_agent::{Agent, SourceOptions, shdr};

pub async fn read_adapter(agent: &Agent, host: &str, port: u16) {
    let source = agent.source(SourceOptions::new().with_device("Mill"));
    shdr::run(source, host, port, shdr::Options::new()).await;
}
