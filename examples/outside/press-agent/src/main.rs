//! `press-agent FOLDER HTTP_PORT ADAPTER_PORT`

use std::{env, io, time::Duration};

use mtconnect::agent::Agent;
use mtconnect::store::Store;
use press_agent::{Press, Result};
use tokio::net::TcpListener;

/// Stands in for the control: a stroke each second, and every tenth too hard.
async fn simulate(press: Press) -> Result<()> {
    press.execution("ACTIVE")?;
    for step in (1..=10).cycle() {
        press.stroke(f64::from(step) * 0.1, 51.0 + f64::from(step) * 5.0).await?;
        tokio::time::sleep(Duration::from_secs(1)).await;
    }
    Ok(())
}

#[tokio::main]
async fn main() -> Result<()> {
    let [folder, http_port, adapter_port] = &env::args().skip(1).collect::<Vec<_>>()[..] else {
        return Err("usage: press-agent FOLDER HTTP_PORT ADAPTER_PORT".into());
    };
    let listener = TcpListener::bind(("127.0.0.1", http_port.parse()?)).await?;
    let url = format!("http://{}/", listener.local_addr()?);
    let agent = Agent::builder(press_agent::model()).with_sender(&url).with_storage(Store::open(folder)?).build()?;
    println!("serving {url}");

    tokio::spawn(press_agent::read_oil_unit(agent.clone(), adapter_port.parse()?));
    let serving = tokio::spawn(press_agent::serve(agent.clone(), listener));
    let outcome = tokio::select! {
        failed = simulate(Press::connect(&agent)?) => failed,
        failed = press_agent::log_alarms(agent.clone(), io::stdout()) => failed,
        stopped = tokio::signal::ctrl_c() => stopped.map_err(Into::into),
    };
    agent.close();
    serving.await??;
    outcome
}
