use mtconnect_agent::Agent;
use mtconnect_http::{Login, Options, Rights, Server};
use tokio::net::TcpListener;

/// Anyone may read, and only the token's holder may write.
pub async fn serve(agent: Agent, listener: TcpListener, token: &str) -> std::io::Result<()> {
    let options = Options::new()
        .with_allow_put(true)
        .with_login(Login::anonymous(Rights::Read))
        .with_login(Login::bearer(token, Rights::Write));
    Server::new(agent, options).serve(listener).await
}
