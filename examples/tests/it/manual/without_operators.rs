use mtconnect::{
    agent::{Batch, Update},
    config::Config,
    devices::DataItem,
    service::{Service, ServiceBuilder},
};

/// `without_operators(Config::load("agent.cfg")?).run()` is the whole program.
pub fn without_operators(config: Config) -> ServiceBuilder {
    Service::builder(config).with_setup(|agent, _address| {
        // Each value passes here after unit conversion and before the filters.
        agent.add_transform(|item: &DataItem, update: Update, out: &mut Batch| {
            if item.name() != Some("operator") {
                out.push_update(update);
            }
        });
        Ok(())
    })
}
