//! Placing one access point, and changing one capacity.

use leptos::prelude::*;
use quest_api::campus::{APPLY, Change, Edit};
use quest_wire::campus::{Level, SpaceId, UNPLACED};

use crate::desk::Desk;
use crate::net::call;
use crate::ui::{Cell, Table, Task, button, field, form, submit, words};

async fn apply(desk: Desk, edit: Edit) -> Result<(), String> {
    call(APPLY, &Change { edits: vec![edit], ..Change::default() }).await.map(|_| desk.refresh.notify())
}

/// The access points that events have named and the campus file does not.
pub fn unplaced(desk: Desk) -> Memo<Vec<String>> {
    Memo::new(move |_| desk.overview.read().unplaced.clone())
}

pub fn placing(desk: Desk) -> AnyView {
    let (task, chosen, [building, floor, region]) =
        (Task::default(), RwSignal::new(None::<String>), <[RwSignal<String>; 3]>::default());
    let names = unplaced(desk);
    let row = move |ap: String| {
        vec![
            ap.as_str().into(),
            Cell::control("", move || {
                button("Place…", {
                    let ap = ap.clone();
                    move || chosen.set(Some(ap.clone()))
                })
            }),
        ]
    };
    let panel = move || {
        let ap = StoredValue::new(chosen.get()?);
        let buildings: Vec<_> = desk
            .campus
            .read_untracked()
            .at_level(Level::Building)
            .filter(|(_, space)| space.name != UNPLACED)
            .map(|(_, space)| view! { <option value=space.name.clone()></option> })
            .collect();
        let fields = view! {
            <label class="field">
                <span>"Building"</span>
                <input list="buildings" required bind:value=building />
            </label>
            <datalist id="buildings">{buildings}</datalist>
            {field("Floor", "?text", floor)}
            {field("Region, if not its own", "?text", region)}
            {submit("Place it", task)}
            {button("Cancel", move || chosen.set(None))}
        };
        let place = move || async move {
            apply(
                desk,
                Edit::Place {
                    ap: ap.get_value(),
                    building: building.get_untracked(),
                    floor: floor.get_untracked(),
                    region: region.get_untracked(),
                },
            )
            .await?;
            chosen.try_set(None);
            Ok(())
        };
        Some(view! {
            <div class="panel">
                <h3>"Place " {ap.get_value()}</h3>
                {form("row", task, fields, place)}
            </div>
        })
    };
    let rows = Signal::derive(move || names.get().into_iter().map(row).collect());
    (
        panel,
        Table::new("Unplaced access points", &["Access point", "Action"], rows)
            .when_empty("Every access point that has been seen is placed.")
            .view(),
    )
        .into_any()
}

pub fn capacities(desk: Desk) -> AnyView {
    let (task, wanted) = (Task::default(), RwSignal::<String>::default());
    let input = move |space: SpaceId, name: String, text: String| {
        let label = format!("Capacity of {name}");
        let save = move |event| {
            let (text, name) = (event_target_value(&event), name.clone());
            // Each change is sent, even while the one before it is still on its way.
            leptos::task::spawn_local(async move {
                let capacity = Some(text.trim())
                    .filter(|text| !text.is_empty())
                    .map(str::parse)
                    .transpose()
                    .map_err(|_| "a capacity is a whole number".to_owned());
                let outcome = async { apply(desk, Edit::Capacity { space, capacity: capacity? }).await }.await;
                task.say(format!("Saved the capacity of {name}."));
                task.error.try_set(outcome.err());
            });
        };
        view! { <input type="number" min="0" aria-label=label prop:value=text on:change=save /> }.into_any()
    };
    let rows = Signal::derive(move || {
        let (campus, wanted) = (desk.campus.get(), wanted.read().to_lowercase());
        let mut spaces: Vec<_> = (0..)
            .zip(&campus.spaces)
            .filter(|(_, space)| space.listed && !space.name.is_empty())
            .map(|(id, space)| (words::full_name(&campus, id), id, space.capacity))
            .collect();
        spaces.retain(|(name, ..)| wanted.split_whitespace().all(|word| name.to_lowercase().contains(word)));
        spaces.sort();
        let row = |(name, id, capacity): (String, SpaceId, Option<u32>)| {
            let text = capacity.map(|capacity| capacity.to_string()).unwrap_or_default();
            vec![name.as_str().into(), Cell::control(text.clone(), move || input(id, name.clone(), text.clone()))]
        };
        spaces.into_iter().map(row).collect()
    });
    view! {
        <p class="muted">
            "A floor or a building with no capacity of its own takes the sum of its regions', if all of those are known."
        </p>
        <div class="row">{field("Find a space", "?search", wanted)}</div>
        {task.status()}
        {Table::new("Capacities", &["Space", "Capacity"], rows)
            .when_empty("No space is listed under that name.")
            .view()}
    }
    .into_any()
}
