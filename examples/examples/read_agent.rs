//! Prints what each machine of an agent is doing: `read_agent localhost:5000`.

use mtconnect_client::{Query, blocking::Client};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let client = Client::new(&std::env::args().nth(1).ok_or("name an agent")?)?;
    let current = client.current(&Query::new().with_path("//DataItem[@type='EXECUTION']"))?;
    for observation in current.observations() {
        println!("{} is {}", observation.device_name(), observation.value());
    }
    Ok(())
}
