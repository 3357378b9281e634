use std::{path::Path, time::Duration};

use mtconnect::agent::{Agent, Query};
use mtconnect::core::{Version, value::Condition};
use mtconnect::store::Store;
use press_agent::{Press, Result};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};

fn open(folder: &Path) -> Result<Agent> {
    Ok(Agent::builder(press_agent::model()).with_storage(Store::open(folder)?).build()?)
}

fn value(agent: &Agent, id: &str) -> String {
    let current = agent.current(&Query::new().with_path(format!("//DataItem[@id='{id}']"))).unwrap();
    current.observations().next().unwrap().value().to_string()
}

async fn until(done: impl Fn() -> bool) {
    let polling = async {
        while !done() {
            tokio::time::sleep(Duration::from_millis(5)).await;
        }
    };
    tokio::time::timeout(Duration::from_secs(30), polling).await.expect("the condition never held");
}

#[test]
fn the_model_breaks_no_rule() {
    assert_eq!(press_agent::model().check(Version::V2_7), []);
}

#[tokio::test]
async fn values_are_converted_filtered_and_transformed() -> Result<()> {
    let agent = Agent::builder(press_agent::model()).build()?;
    let press = Press::connect(&agent)?;
    let values = || ["avail", "depth", "overload", "parts"].map(|id| value(&agent, id));
    press.stroke(0.5, 120.0).await?;
    assert_eq!(values(), ["AVAILABLE", "12.7", "FAULT L1 Overload", "1"]);
    press.stroke(0.501, 80.0).await?;
    assert_eq!(values(), ["AVAILABLE", "12.7", "NORMAL", "2"]);
    assert_eq!(value(&agent, "recipe"), "dwell=2.5 tonnes=180");
    drop(press);
    assert_eq!(values(), ["UNAVAILABLE"; 4]);
    Ok(())
}

#[tokio::test]
async fn history_the_punch_and_the_alarm_log_survive_a_restart() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let (mut log, mut instances) = (Vec::new(), Vec::new());
    for (parts, text) in [("1", "Guard open"), ("2", "Oil low")] {
        let agent = open(folder.path())?;
        instances.push(agent.instance_id());
        let press = Press::connect(&agent)?;
        press.alarm(Condition::warning().with_native_code("W1").with_text(text))?;
        press.stroke(1.0, 50.0).await?;
        assert_eq!(value(&agent, "parts"), parts);
        let close = async {
            until(|| agent.bookmark("alarms") > Some(agent.last_sequence())).await;
            agent.close();
        };
        tokio::join!(press_agent::log_alarms(agent.clone(), &mut log), close).0?;
    }
    assert_eq!(instances[0], instances[1]);
    assert_eq!(String::from_utf8(log)?, "press system WARNING Guard open\npress system WARNING Oil low\n");

    let history = open(folder.path())?.sample(&Query::new().with_path("//DataItem[@id='parts']"))?;
    assert_eq!(history.observations().filter_map(|seen| seen.value().to_number()).collect::<Vec<_>>(), [1.0, 2.0]);
    Ok(())
}

#[tokio::test]
async fn a_lost_adapter_takes_only_its_own_values() -> Result<()> {
    let agent = Agent::builder(press_agent::model()).build()?;
    let press = Press::connect(&agent)?;
    press.execution("ACTIVE")?;
    let adapter = mtconnect::shdr::Server::bind("127.0.0.1:0").await?;
    adapter.update(|adapter| adapter.set("oil_temp", 41.5))?;
    tokio::spawn(press_agent::read_oil_unit(agent.clone(), adapter.local_addr().port()));
    until(|| value(&agent, "oil") == "41.5").await;
    adapter.close().await;
    until(|| value(&agent, "oil") == "UNAVAILABLE").await;
    assert_eq!(["avail", "execution"].map(|id| value(&agent, id)), ["AVAILABLE", "ACTIVE"]);
    Ok(())
}

#[tokio::test]
async fn http_serves_values_assets_and_our_own_route() -> Result<()> {
    let agent = Agent::builder(press_agent::model()).build()?;
    let press = Press::connect(&agent)?;
    press.stroke(0.5, 50.0).await?;
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    let address = listener.local_addr()?;
    let serving = tokio::spawn(press_agent::serve(agent.clone(), listener));
    for (path, part) in [("press/current", ">12.7</Position>"), ("assets", ">1</ToolLife>"), ("health", "\r\n\r\nok")] {
        let (mut socket, mut reply) = (TcpStream::connect(address).await?, String::new());
        socket.write_all(format!("GET /{path} HTTP/1.0\r\n\r\n").as_bytes()).await?;
        socket.read_to_string(&mut reply).await?;
        assert!(reply.contains(part), "{reply}");
    }
    agent.close();
    Ok(serving.await??)
}
