//! Asset requests (Part 1 §5.6).

use mtconnect_client::{AssetQuery, Request};
use mtconnect_core::{DocumentKind, ErrorCode, Version};

use super::{Outcome, Run, Stop};
use crate::check::{documents, header, quoted};

const CLAUSE: &str = "Part 1 §5.6";

impl Run<'_> {
    pub(super) async fn assets(&mut self) -> Outcome {
        if self.version < Version::V1_2 {
            return Ok(());
        }
        let list = Request::assets(&AssetQuery::new());
        let reply = self.send(&list).await?;
        if reply.response.to_assets().is_err_and(|error| error.code() == Some(&ErrorCode::Unsupported)) {
            self.untested("assets", "the agent does not support them");
            return Ok(());
        }
        let source = self.expect(reply, DocumentKind::Assets, CLAUSE)?.source;
        let document = documents::assets(&source, &mut self.findings).ok_or(Stop::Failed)?;
        header::check(&source, DocumentKind::Assets, self.version, &mut self.findings);
        // The reference agent cannot be asked for an id with one of these in it.
        let mut ids = document.assets().iter().map(|asset| asset.asset_id());
        let Some(id) = ids.find(|id| !id.is_empty() && !id.contains([';', '/'])) else { return Ok(()) };

        let reply = self.send(&Request::assets_by_id([id])).await?;
        if reply.response.to_assets().is_ok_and(|(found, _)| found.assets().iter().map(|each| each.asset_id()).eq([id]))
        {
            return Ok(());
        }
        let again = self.send(&list).await?.response.to_assets().map_err(|_| Stop::Failed)?.0;
        if again.assets().iter().all(|asset| asset.asset_id() != id) {
            return Err(Stop::Overtaken);
        }
        let (id, answer) = (quoted(id), reply.describe());
        let message = format!("the asset {id} is listed, and a request for it alone does not give it but {answer}");
        self.fault(&reply.source, "asset-lookup", message, CLAUSE, None);
        Ok(())
    }
}
