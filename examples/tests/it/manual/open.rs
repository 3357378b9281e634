use std::{error::Error, path::Path};

use mtconnect_agent::Agent;
use mtconnect_devices::DeviceModel;
use mtconnect_store::Store;

pub fn open(model: DeviceModel, folder: &Path) -> Result<Agent, Box<dyn Error>> {
    Ok(Agent::builder(model).with_storage(Store::open(folder)?).build()?)
}
