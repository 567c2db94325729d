//! Grants: the keys that one user may have, and no others.

mod cases;
mod subjects;

use std::sync::Arc;

use anyhow::{Context, Result};
use axum::http::StatusCode;
use quest_crypto::Error;
use quest_crypto::grant::{
    CaseGrant, CaseRequest, CellsDay, CellsGrant, CellsRequest, CountsDay, CountsGrant, CountsRequest, CrowdingRequest,
    Grantor,
};
use quest_wire::campus::Level;
use quest_wire::id::Handle;
use quest_wire::manifest::Keyed;

pub(crate) use subjects::Subjects;

use crate::refusal::{Refusal, refusal, require};
use crate::seal::Current;
use crate::seal::ledger::Occupied;
use crate::site::Site;

impl Site {
    pub(crate) async fn grant_counts(&self, request: &CountsRequest) -> Result<CountsGrant> {
        require!(request.from <= request.to, "the window ends before it starts");
        let days = self.manifest(&mut *self.db.acquire().await?, request.from, request.to).await?;
        let days =
            days.into_values().map(|day| CountsDay { keys: day.counts_keys(), edition: day.record.edition }).collect();
        Ok(CountsGrant { access: self.fleet().await?.access(), days })
    }

    pub(crate) async fn grant_crowding(&self, actor: &str, request: &CrowdingRequest) -> Result<CellsGrant> {
        let order = self
            .judge(std::slice::from_ref(&request.order), |paper, trust| paper.verify_order(trust))
            .await?
            .swap_remove(0);
        let atlas = self.atlas().await?;
        let is_named = |&(id, _): &(_, _)| {
            let name = atlas.campus.name(id);
            (name.building, name.floor, name.region)
                == (order.building.as_str(), Some(order.floor.as_str()), Some(order.region.as_str()))
        };
        let (region, space) = atlas
            .campus
            .at_level(Level::Region)
            .find(is_named)
            .ok_or_else(|| refusal!("the order names a region that this campus does not have"))?;
        let capacity =
            space.capacity.ok_or_else(|| refusal!("that region has no capacity, so it is never over its limit"))?;
        let (mut db, mut days) = (self.db.begin().await?, Vec::new());
        for day in self.manifest(&mut db, order.date, order.date).await?.values().filter(|day| day.personal.is_some()) {
            let mut cells = day.cells(&mut db, &[region]).await?;
            cells.retain(|each| u64::from(each.people) > self.config.index.limit(capacity));
            days.push(cells_day(day, Vec::new(), cells)?);
        }
        drop(db);
        let cells: usize = days.iter().map(|day| day.cells.len()).sum();
        self.record_grant(actor, "crowding grant", std::slice::from_ref(&request.order), &format!("{cells} cells"))
            .await?;
        Ok(CellsGrant { access: self.fleet().await?.access(), days })
    }
}

fn cells_day(day: &Current, cases: Vec<Handle>, mut cells: Vec<Occupied>) -> Result<CellsDay> {
    let keys = day.personal_keys().context("the day's people have been forgotten")?;
    let keys = keys.table(Keyed::Rosters);
    cells.sort_unstable_by_key(|each| each.cell);
    let cells = cells.into_iter().map(|each| (each.cell, keys.value_key(&each.cell.name(), each.place))).collect();
    Ok(CellsDay { edition: day.edition().clone(), blocks: keys.blocks.clone(), cases, cells })
}

/// The gateway's grants, for a query in the same process.
pub struct Desk {
    pub site: Arc<Site>,
    /// Who the audit log says asked. With none, it is the gateway itself.
    pub actor: Option<String>,
}

impl Desk {
    fn actor(&self) -> &str {
        self.actor.as_deref().unwrap_or("gateway")
    }
}

fn refused(error: anyhow::Error) -> Error {
    match error.downcast_ref::<Refusal>() {
        Some(refusal) if refusal.status == StatusCode::CONFLICT => Error::Stale,
        _ => Error::Refused(format!("{error:#}")),
    }
}

impl Grantor for Desk {
    async fn counts(&self, request: &CountsRequest) -> Result<CountsGrant, Error> {
        if let Some(actor) = &self.actor {
            self.site.audit_counts(actor).await.map_err(refused)?;
        }
        self.site.grant_counts(request).await.map_err(refused)
    }

    async fn case(&self, request: &CaseRequest) -> Result<CaseGrant, Error> {
        self.site.grant_case(self.actor(), request).await.map_err(refused)
    }

    async fn cells(&self, request: &CellsRequest) -> Result<CellsGrant, Error> {
        self.site.grant_cells(self.actor(), request).await.map_err(refused)
    }

    async fn crowding(&self, request: &CrowdingRequest) -> Result<CellsGrant, Error> {
        self.site.grant_crowding(self.actor(), request).await.map_err(refused)
    }
}
