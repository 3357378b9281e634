use mtconnect_client::{AssetQuery, Client, Error, Query};

/// `url` is like `http://localhost:5000`.
pub async fn report(url: &str) -> Result<Vec<String>, Error> {
    let client = Client::new(url)?;
    let probe = client.probe().await?;
    let tools = client.assets(&AssetQuery::new().with_asset_type("CuttingTool")).await?;
    let mut lines = vec![format!("{} devices and {} tools", probe.devices().len(), tools.assets().len())];
    for observation in client.current(&Query::new().with_path("//Axes")).await?.observations() {
        lines.push(format!("{} = {}", observation.data_item_id(), observation.value()));
    }
    Ok(lines)
}
