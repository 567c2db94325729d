//! Ties each JSON route to what answers it.

use std::sync::Arc;

use anyhow::Result;
use quest_api::campus::{Change, Overview, Published};
use quest_api::staff::{Credentials, Session, Staff};
use quest_api::{Upload, audit, campus, grants, public, publishing, signup, sources, staff, tracing};
use quest_collector::text::parse_encoding;
use quest_service::http::bearer;
use quest_wire::id::{EditionId, Handle};

use super::guard::Call;
use super::table::Table;
use crate::campus::{Atlas, Revision};
use crate::refusal::{refusal, require};
use crate::service::{PublicPage, held};
use crate::staff::SignedIn;

pub fn add(table: &mut Table) {
    add_staff(table);
    add_campus(table);
    add_tracing(table);
    add_signup(table);
}

fn add_staff(table: &mut Table) {
    table.json(staff::SESSION, async |call, ()| {
        let (site, staff) = (&call.site, call.session.as_ref().map(|session| session.staff.clone()));
        Ok(Session { site: site.id(), name: site.config.name.clone(), simulated: site.charter.simulated, staff })
    });
    table.json(staff::SIGN_IN, sign_in);
    table.json(staff::SIGN_OUT, async |call, ()| {
        call.site.sign_out(call.signed_in()?).await.map(|()| call.set_cookie(""))
    });
    table.json(staff::ACCEPT, async |call, acceptance| {
        Ok(enter(&call, call.site.open_session(&call.site.accept_invitation(&acceptance).await?).await?))
    });
    table
        .json(staff::CHANGE_PASSWORD, async |call, change| call.site.change_password(call.signed_in()?, &change).await);
    table.json(staff::ACCOUNTS, async |call, ()| call.site.accounts().await);
    table.json(staff::ADD_ACCOUNT, async |call, new| call.site.add_account(call.actor(), &new.name, &new.roles).await);
    table.json(staff::SET_ROLES, async |call, new| {
        call.site.change_account(call.actor(), &new.name, Some(&new.roles)).await
    });
    table.json(staff::RESET_ACCOUNT, async |call, named| call.site.reset_account(call.actor(), &named.name).await);
    table.json(staff::REMOVE_ACCOUNT, async |call, named| {
        call.site.change_account(call.actor(), &named.name, None).await
    });
    table.json(audit::READ, async |call, page| call.site.read_audit(&page).await);
    table.json(audit::VERIFY, async |call, ()| call.site.verify_audit().await);
}

fn add_campus(table: &mut Table) {
    table.json(campus::CAMPUS, async |call, ()| Ok(call.site.atlas().await?.campus.clone()));
    table.json(campus::OVERVIEW, overview);
    table.json(campus::PREVIEW, async |call, change| Ok(call.site.preview_campus(&revision(change).await?).await?.1));
    table.json(campus::APPLY, async |call, change| {
        call.site.change_campus(call.actor(), &revision(change).await?).await
    });
    table.json(sources::SOURCES, async |call, ()| Ok(call.service.meters.figures()));
    table.json(grants::COUNTS, async |call, request| {
        call.site.audit_counts(call.actor()).await?;
        call.site.grant_counts(&request).await
    });
    table.json(public::BUSYNESS, async |call, ()| {
        require!(
            call.site.setting::<PublicPage>().await?.0,
            NOT_FOUND,
            "this campus has not turned its public page on"
        );
        Ok(held(&call.service.busyness).clone())
    });
    table.json(public::SWITCH, async |call, switch| {
        let (site, mut db) = (&call.site, call.site.write().await?);
        site.keys.save(&mut db, &PublicPage(switch.on)).await?;
        site.audit_in(&mut db, call.actor(), "public page", if switch.on { "on" } else { "off" }).await?;
        Ok(db.commit().await?)
    });
}

fn add_tracing(table: &mut Table) {
    table.json(publishing::PUBLISHERS, async |call, ()| call.site.publishers().await);
    table.json(publishing::TRUST, async |call, publisher| call.site.trust_publisher(call.actor(), &publisher).await);
    table.json(publishing::REVOKE, async |call, revocation| {
        call.site.revoke_publisher(call.actor(), revocation.key).await
    });
    table.json(publishing::SUBMIT, async |call, submission| call.site.submit(&submission.papers).await);
    table.json(publishing::DESK, async |call, credential| call.site.desk(&credential).await);
    table.json(publishing::READ_LIST, async |call, list| call.site.read_case_list(list).await);
    table.json(grants::CASE, async |call, request| call.site.grant_case(call.actor(), &request).await);
    table.json(grants::CELLS, async |call, request| call.site.grant_cells(call.actor(), &request).await);
    table.json(grants::CROWDING, async |call, request| call.site.grant_crowding(call.actor(), &request).await);
    table.json(tracing::CASES, async |call, ()| call.site.filed().await);
    table.json(tracing::SET_STATUS, async |call, change| call.site.set_case_status(call.actor(), &change).await);
    table.json(tracing::STANDINGS, async |call, contacts| call.site.standings(&contacts).await);
    table.json(tracing::FOLLOW_UP, async |call, change| call.site.follow_up(&change).await);
    table.json(tracing::REVEAL, async |call, request| call.site.reveal(call.actor(), &request).await);
    table.json(tracing::EXPORT, async |call, export| call.site.record_export(call.actor(), &export).await);
    table.json(tracing::NOTICE_TEXT, async |call, ()| call.site.notice_text().await);
    table.json(tracing::SAVE_NOTICE_TEXT, async |call, text| call.site.save_notice_text(call.actor(), text).await);
    table.json(tracing::PREVIEW_NOTICE, async |call, text| call.site.preview_notice(&call.service.origin, &text));
    table.json(tracing::NOTIFY, async |call, request| {
        posted(&call, call.site.notify(call.actor(), &call.service.origin, &request).await)
    });
    table.json(tracing::OUTBOX, async |call, ()| call.site.outbox().await);
}

fn add_signup(table: &mut Table) {
    table.json(signup::OFFER, async |call, ()| Ok(call.site.offer(!on_wifi(&call).is_empty())));
    table.json(signup::SIGN_UP, async |call, application| {
        posted(&call, call.site.sign_up(&call.service.origin, &application, on_wifi(&call)).await)
    });
    table.json(signup::DELETE, async |call, asked| {
        posted(&call, call.site.ask_to_delete(&call.service.origin, &asked.address).await)
    });
    table.json(signup::CONFIRM, async |call, confirmation| call.site.confirm(&confirmation).await);
    table.json(signup::PORTAL_LINK, async |call, user| {
        let is_portal = call
            .site
            .config
            .signup
            .portal_token
            .as_ref()
            .is_some_and(|token| token.matches(bearer(&call.head.headers)));
        require!(is_portal, UNAUTHORIZED, "this takes signup.portal_token as a bearer token");
        call.site.portal_link(&call.service.origin, &user)
    });
}

fn posted<T>(call: &Call, outcome: Result<T>) -> Result<T> {
    call.service.wake_courier.notify_one();
    outcome
}

fn on_wifi(call: &Call) -> Vec<Handle> {
    let leases = held(&call.service.leases);
    let join = leases.holder(call.address, call.site.clock.now());
    join.map(|join| {
        call.site.handles_of(Some(join.device.as_str()), join.account.as_ref().map(|account| account.as_str()))
    })
    .unwrap_or_default()
}

fn enter(call: &Call, session: SignedIn) -> Staff {
    call.set_cookie(&session.cookie);
    session.staff
}

/// An account takes 10 tries in 15 minutes from one address, and 100 from all, so one address cannot lock it.
async fn sign_in(call: Arc<Call>, credentials: Credentials) -> Result<Staff> {
    let (tries, account) = (
        &call.service.guard.sign_ins,
        call.site.keys.tag("sign-in", &[credentials.name.trim().to_lowercase().as_bytes()]),
    );
    let (from_here, from_anywhere) = ((account.clone(), Some(call.address)), (account, None));
    let may_try = tries.admit(from_here.clone(), 10) && tries.admit(from_anywhere.clone(), 100);
    require!(may_try, TOO_MANY_REQUESTS, "there have been too many tries; wait 15 minutes");
    let session = call.site.sign_in(&credentials).await?;
    [from_here, from_anywhere].iter().for_each(|key| tries.forgive(key));
    Ok(enter(&call, session))
}

async fn overview(call: Arc<Call>, (): ()) -> Result<Overview> {
    let (site, fleet) = (&call.site, call.site.fleet().await?);
    let days =
        sqlx::query_as("SELECT date, edition, dirty FROM days WHERE edition IS NOT NULL AND date >= ? ORDER BY date");
    let days: Vec<(String, i64, bool)> = days.bind(site.first_counted_day().to_string()).fetch_all(&site.db).await?;
    Ok(Overview {
        zone: site.charter.zone.clone(),
        today: site.day(site.today())?,
        now: site.clock.second().div_euclid(60),
        index: site.config.index,
        scheme: fleet.roll.scheme,
        embedded: fleet.roll.urls().count() < fleet.roll.stores.len(),
        campus_revision: site.revision::<Atlas>().await?,
        rebuilding: days.iter().filter(|(.., dirty)| *dirty).count() as u32,
        days: days
            .into_iter()
            .map(|(date, id, _)| Ok(Published { date: date.parse()?, edition: EditionId::from_i64(id) }))
            .collect::<Result<_>>()?,
        public_page: site.setting::<PublicPage>().await?.0,
        unplaced: site.atlas().await?.unplaced(),
    })
}

async fn revision(change: Change) -> Result<Revision> {
    let read = move || {
        let mut revision = Revision { edits: change.edits, ..Revision::default() };
        if let Some(Upload { name, bytes, encoding }) = &change.access_points {
            let encoding =
                encoding.as_deref().map(parse_encoding).transpose().map_err(|why| refusal!("encoding: {why}"))?;
            revision.read_access_points(name, &bytes[..], encoding, &[])?;
        }
        change.map.map(|map| revision.read_map(&map.name, &map.bytes[..])).transpose()?;
        Ok(revision)
    };
    tokio::task::spawn_blocking(read).await?
}
