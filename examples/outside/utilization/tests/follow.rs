use std::net::TcpListener;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use mtconnect::agent::{Agent, Batch, SourceOptions};
use mtconnect_client::blocking::{Client, Follower};
use mtconnect_client::{AssetQuery, ErrorCode, ErrorKind, FollowOptions, Position, Query};
use mtconnect_client::{Timestamp, value::Condition};
use press_agent::{Press, Result};
use tokio::runtime::Runtime;
use utilization::Plant;

/// A port on which agents come and go, in virtual time, and a client that follows them.
struct Shop {
    runtime: Runtime,
    listener: TcpListener,
    seconds: Arc<AtomicU64>,
    client: Client,
    follower: Follower,
    plant: Plant,
}

impl Shop {
    fn new() -> Result<Self> {
        let listener = TcpListener::bind("127.0.0.1:0")?;
        listener.set_nonblocking(true)?;
        let client = Client::new(&listener.local_addr()?.to_string())?;
        let options = FollowOptions::new().with_model(true).with_assets(true).with_interval(Duration::ZERO);
        let follower = client.follow(options);
        Ok(Self {
            runtime: Runtime::new()?,
            listener,
            seconds: Arc::default(),
            client,
            follower,
            plant: Plant::default(),
        })
    }

    fn start_agent(&self) -> Result<(Agent, Press)> {
        let (start, seconds) = ("2030-01-02T06:00:00Z".parse::<Timestamp>()?, self.seconds.clone());
        let clock = move || start + Duration::from_secs(seconds.load(Ordering::SeqCst));
        let agent = Agent::builder(press_agent::model()).with_buffer_size(64).with_clock(clock).build()?;
        let press = Press::connect(&agent)?;
        press.execution("READY")?;
        let _inside = self.runtime.enter();
        let listener = tokio::net::TcpListener::from_std(self.listener.try_clone()?)?;
        self.runtime.spawn(press_agent::serve(agent.clone(), listener));
        Ok((agent, press))
    }

    fn pass(&self, seconds: u64) {
        self.seconds.fetch_add(seconds, Ordering::SeqCst);
    }

    fn catch_up(&mut self, agent: &Agent) -> Result<()> {
        let end = Position::new(agent.instance_id(), agent.last_sequence() + 1);
        while self.follower.resume_position() != Some(end) {
            self.plant.apply(&self.follower.next_timeout(Duration::from_secs(30))?.ok_or("no event came")?);
        }
        Ok(())
    }

    fn seconds_in(&self, state: &str) -> u64 {
        self.plant.machines["press-1"].time[state].as_secs()
    }
}

#[test]
fn states_parts_alarms_and_tools_are_reported() -> Result<()> {
    let mut shop = Shop::new()?;
    let (agent, press) = shop.start_agent()?;
    shop.runtime.block_on(press.stroke(1.0, 50.0))?;
    shop.catch_up(&agent)?;

    shop.pass(10);
    press.execution("ACTIVE")?;
    press.alarm(Condition::warning().with_native_code("W1").with_text("Oil low"))?;
    press.alarm(Condition::fault().with_native_code("E2").with_text("Guard open"))?;
    press.alarm(Condition::normal().with_native_code("E2"))?;
    for _ in 0..49 {
        shop.pass(2);
        shop.runtime.block_on(press.stroke(1.0, 50.0))?;
        shop.catch_up(&agent)?;
    }
    let report = "press: 49 parts\n  ACTIVE for 98 s\n  READY for 10 s\n  WARNING W1 on system: Oil low\n\
                  punch.1: 99.9% left\n0 observations missed, 0 restarts\n";
    assert_eq!(shop.plant.to_string(), report);
    assert_eq!(
        shop.client.assets(&AssetQuery::new().with_asset_type("CuttingTool"))?.assets()[0].asset_id(),
        "punch.1"
    );
    Ok(())
}

#[test]
fn the_time_of_a_gap_is_unknown_and_its_parts_still_count() -> Result<()> {
    let mut shop = Shop::new()?;
    let (agent, press) = shop.start_agent()?;
    shop.runtime.block_on(press.stroke(1.0, 50.0))?;
    shop.catch_up(&agent)?;

    shop.pass(60);
    let (source, mut flood) = (agent.source(SourceOptions::new()), Batch::new());
    for count in 2..=201 {
        flood.push(source.data_item("parts")?, source.now(), count);
    }
    assert_eq!(source.send(&mut flood), []);
    shop.catch_up(&agent)?;
    assert_eq!((shop.plant.missed, shop.seconds_in("UNKNOWN"), shop.plant.machines["press-1"].parts), (200, 60, 200));
    Ok(())
}

#[test]
fn a_restart_keeps_the_totals_and_drops_old_alarms() -> Result<()> {
    let mut shop = Shop::new()?;
    let (first, press) = shop.start_agent()?;
    shop.catch_up(&first)?;
    shop.pass(5);
    shop.runtime.block_on(press.stroke(1.0, 120.0))?;
    shop.catch_up(&first)?;
    assert_eq!((shop.plant.machines["press-1"].alarms.len(), shop.plant.tools.len()), (1, 1));

    // Dropping the runtime cuts every connection, as a crash would.
    shop.runtime = Runtime::new()?;
    shop.pass(30);
    let (second, _press) = shop.start_agent()?;
    shop.catch_up(&second)?;
    assert_eq!((shop.plant.restarts, shop.seconds_in("READY"), shop.seconds_in("UNKNOWN")), (1, 5, 30));
    assert!(shop.plant.machines["press-1"].alarms.is_empty() && shop.plant.tools.is_empty());
    Ok(())
}

#[test]
fn a_refusal_has_the_code_of_the_agent() -> Result<()> {
    let shop = Shop::new()?;
    let _running = shop.start_agent()?;
    let error = shop.client.current(&Query::new().with_device("lathe")).unwrap_err();
    assert_eq!((error.kind(), error.code()), (ErrorKind::Refused, Some(&ErrorCode::NoDevice)));
    Ok(())
}
