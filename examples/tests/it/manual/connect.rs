use std::{error::Error, fs, path::Path};

use mtconnect_client::{Client, Tls};

pub fn connect(url: &str, keys: &Path, token: &str) -> Result<Client, Box<dyn Error>> {
    let tls = Tls::new()
        .with_ca_pem(fs::read(keys.join("plant-ca.pem"))?)
        .with_identity_pem(fs::read(keys.join("client.pem"))?, fs::read(keys.join("client.key"))?);
    Ok(Client::builder(url).with_tls(tls).with_bearer_login(token).build()?)
}
