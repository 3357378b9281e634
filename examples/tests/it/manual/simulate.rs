use std::{error::Error, time::Duration};

use mtconnect_core::value::{Condition, DataSet};
use mtconnect_shdr::Server;

/// `server` is from `Server::bind("127.0.0.1:7878").await?`.
pub async fn simulate(server: Server) -> Result<(), Box<dyn Error>> {
    for tick in 0..600 {
        let alarm = (tick > 300).then(|| Condition::warning().with_native_code("W3").with_text("Oil low"));
        server.update(|adapter| {
            adapter.set("avail", "AVAILABLE")?;
            adapter.set("Xact", f64::from(tick) * 0.1)?;
            adapter.set("variables", DataSet::from_iter([("feed", 12), ("pass", tick / 100)]))?;
            adapter.set_conditions("system", alarm)
        })?;
        tokio::time::sleep(Duration::from_millis(100)).await;
    }
    server.close().await;
    Ok(())
}
