//! Kills `mtc-agent` at random moments, under load and during recovery, while a client follows it.
//!
//! `MTCONNECT_CRASH_ROUNDS` sets the rounds, and `MTCONNECT_CRASH_SEED` the moments.

use std::{
    collections::BTreeMap,
    fs,
    io::Write,
    sync::Arc,
    thread,
    time::{Duration, Instant},
};

use mtconnect_assets::Asset;
use mtconnect_client::{
    AssetQuery, Event, FollowOptions, Observation, Position, Query,
    blocking::{Client, Follower},
};

use crate::{
    rig::PATIENCE,
    stored::{BUFFER_SIZE, MAX_ASSETS, Plant, lines, setting},
};

/// Half a buffer, so that the client cannot fall out of it.
const WRITES_IN_A_ROUND: u64 = 80;

/// All that the client was shown, but for what has since left the agent's buffers.
#[derive(Default)]
struct Shown {
    instance_id: Option<u64>,
    last_sequence: u64,
    observations: BTreeMap<u64, Observation>,
    assets: BTreeMap<u64, Arc<Asset>>,
    /// How many of each were found again after a kill.
    checked: [usize; 2],
}

impl Shown {
    /// Takes the follower's next event. False once the agent is gone.
    fn follow(&mut self, follower: &mut Follower) -> bool {
        match follower.next_timeout(PATIENCE).unwrap().expect("the agent fell silent") {
            Event::Observations(batch) => {
                for observation in batch.into_observations() {
                    self.last_sequence += 1;
                    assert_eq!(observation.sequence(), self.last_sequence, "one was missed, or seen twice");
                    self.observations.insert(self.last_sequence, observation);
                }
            }
            Event::Assets(document) | Event::AllAssets(document) => self.assets.extend(by_number(document.assets())),
            Event::Disconnected(_) => return false,
            event @ (Event::Gap { .. } | Event::Restarted { .. } | Event::Snapshot(_)) => panic!("{event:?}"),
            _ => {}
        }
        true
    }

    /// Checks it all against a restarted agent, and gives that agent's last sequence number.
    fn check(&mut self, client: &Client) -> u64 {
        let sample = client.sample(&Query::new().with_count(BUFFER_SIZE as i64)).unwrap();
        let (header, held) = (sample.header(), sample.observations());
        assert_eq!(header.instance_id(), *self.instance_id.get_or_insert(header.instance_id()));
        assert_eq!(held.len() as u64, header.last_sequence().min(BUFFER_SIZE), "the buffer has holes");
        let held: BTreeMap<_, _> = held.iter().map(|each| (each.sequence(), each)).collect();
        self.observations = self.observations.split_off(&header.first_sequence());
        let facts = |it: &Observation| (it.data_item_id().to_owned(), it.timestamp(), it.reading().clone());
        for (sequence, shown) in &self.observations {
            assert_eq!(held.get(sequence).map(|held| facts(held)), Some(facts(shown)), "sequence {sequence}");
        }

        let assets: BTreeMap<_, _> = by_number(client.assets(&AssetQuery::new()).unwrap().assets()).collect();
        if let Some(oldest) = assets.keys().next().filter(|_| assets.len() == MAX_ASSETS) {
            self.assets = self.assets.split_off(oldest);
        }
        for (number, shown) in &self.assets {
            assert_eq!(assets.get(number), Some(shown));
        }
        self.checked = [self.checked[0] + self.observations.len(), self.checked[1] + self.assets.len()];
        header.last_sequence()
    }
}

fn by_number(assets: &[Arc<Asset>]) -> impl Iterator<Item = (u64, Arc<Asset>)> {
    assets.iter().map(|asset| (asset.asset_id().parse().unwrap(), asset.clone()))
}

#[test]
fn nothing_that_a_client_saw_is_lost_changed_or_repeated_by_a_kill_part_1_5_11_3() {
    let mut chance = fastrand::Rng::with_seed(setting("MTCONNECT_CRASH_SEED", 1));
    let (plant, mut shown, mut time_to_start) = (Plant::new(1), Shown::default(), Duration::from_millis(30));
    let (rounds, mut early_kills) = (setting("MTCONNECT_CRASH_ROUNDS", 20), 0);
    for round in 0..rounds {
        while chance.u8(..5) < 2 {
            let _recovering = plant.spawn();
            thread::sleep(time_to_start.mul_f64(chance.f64()));
            early_kills += 1;
        }
        let began = Instant::now();
        let (agent, address) = plant.start();
        time_to_start = began.elapsed();

        let client = Client::new(&format!("http://{address}")).unwrap();
        let recovered = shown.check(&client);
        let position = Position::new(shown.instance_id.unwrap(), shown.last_sequence + 1);
        let options = FollowOptions::new().with_position(position).with_interval(Duration::ZERO).with_assets(true);
        let mut follower = client.follow(options);
        while shown.last_sequence < recovered {
            assert!(shown.follow(&mut follower), "round {round}");
        }

        let (mut adapter, life) = (plant.accept(0), Duration::from_micros(chance.u64(..90_000)));
        thread::scope(|scope| {
            scope.spawn(|| {
                let mut numbers = round * WRITES_IN_A_ROUND..(round + 1) * WRITES_IN_A_ROUND;
                while numbers.next().is_some_and(|number| adapter.write_all(lines(number).as_bytes()).is_ok()) {
                    thread::sleep(Duration::from_millis(1));
                }
            });
            scope.spawn(move || {
                thread::sleep(life);
                drop(agent);
            });
            while shown.follow(&mut follower) {}
        });
    }

    let (_agent, address) = plant.start();
    shown.check(&Client::new(&format!("http://{address}")).unwrap());
    assert_eq!(fs::read_dir(plant.path("state")).unwrap().count(), 1, "the kills left litter");
    let (seen, [observations, assets]) = (shown.last_sequence, shown.checked);
    println!("{rounds} kills under load and {early_kills} during a start; the client saw {seen} observations");
    assert!(observations > 0 && assets > 0, "the load never reached the client");
}

#[test]
fn a_second_agent_on_the_folder_and_a_damaged_store_are_refused_with_advice() {
    let plant = Plant::new(1);
    let refusal = || {
        let mut refused = plant.spawn();
        assert_eq!(refused.exit().code(), Some(1));
        fs::read_to_string(plant.path("output")).unwrap()
    };
    let first = plant.start();
    assert!(refusal().contains("in use by another agent"));
    drop(first);
    fs::write(plant.path("state/agent.store"), "").unwrap();
    assert!(refusal().contains("restore the folder from a backup"));
}

#[test]
#[cfg(unix)]
fn a_changed_setting_restarts_the_agent_on_the_same_store() {
    let plant = Plant::new(1);
    let (agent, address) = plant.start();
    let client = Client::new(&format!("http://{address}")).unwrap();
    let mut adapter = plant.accept(0);
    adapter.write_all(lines(5).as_bytes()).unwrap();
    let before = crate::rig::wait_for("the asset", || client.assets_by_id(["5"]).ok());

    let settings = fs::read_to_string(plant.path("agent.cfg")).unwrap();
    fs::write(plant.path("agent.cfg"), settings.replace("MaxAssets = 16", "MaxAssets = 99")).unwrap();
    agent.signal("HUP");
    let after = crate::rig::wait_for("the restart", || {
        client.assets(&AssetQuery::new()).ok().filter(|assets| assets.header().asset_buffer_size() == 99)
    });
    assert_eq!((after.header().instance_id(), after.assets()), (before.header().instance_id(), before.assets()));
}
