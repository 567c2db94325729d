//! Signing a table of cases. The gateway reads the file, and the clinic sees what it read before signing.

use std::sync::Arc;

use leptos::prelude::*;
use quest_api::Upload;
use quest_api::publishing::{ListToRead, ListedCase, READ_LIST};
use quest_crypto::paper::Body;

use super::Pen;
use crate::net::call;
use crate::ui::{Cell, Table, Task, button, files, form, load, select, submit, words};

pub(super) fn view(pen: Pen) -> AnyView {
    let (task, file, [encoding, order]) =
        (Task::default(), RwSignal::new(None::<Upload>), <[RwSignal<String>; 2]>::default());
    let review = move |cases: Arc<Vec<ListedCase>>| {
        let row = |ListedCase { case, reference }: &ListedCase| {
            vec![
                reference.as_str().into(),
                [&case.accounts[..], &case.devices].concat().join(", ").into(),
                Cell::styled(case.from.to_string(), "code"),
                Cell::styled(case.to.to_string(), "code"),
            ]
        };
        let table = Table::new(
            "Cases to sign",
            &["Reference", "Who", "First day", "Last day"],
            cases.iter().map(row).collect::<Vec<_>>(),
        )
        .showing(usize::MAX);
        let count = words::count(cases.len(), "case", "cases");
        let buttons = (submit(format!("Sign {count}"), task), button("Cancel", move || file.set(None)));
        let sign = move || {
            let (bodies, count) = (
                cases.iter().map(|listed| (Body::Case(listed.case.clone()), listed.reference.clone())).collect(),
                count.clone(),
            );
            async move { pen.file(bodies).await.map(|()| (file.try_set(None), task.say(format!("Signed {count}."))).1) }
        };
        (table.view(), form("row", task, buttons, sign)).into_any()
    };
    let preview = move || {
        let chosen = |value: RwSignal<String>| Some(value.get()).filter(|text| !text.is_empty());
        let Some(file) = file.get() else { return task.status() };
        let request = ListToRead {
            credential: pen.credential(),
            file: Upload { encoding: chosen(encoding), ..file },
            date_order: chosen(order),
        };
        let cases = load(move || {
            let request = request.clone();
            async move { call(READ_LIST, &request).await }
        });
        cases.view(review)
    };
    let orders = words::options(&[("", "As the file shows"), ("dmy", "Day first"), ("mdy", "Month first")]);
    view! {
        <p class="muted">
            "A CSV or xlsx file with the columns account or device, from and to, and if you like reference."
        </p>
        <div class="row">
            {files::picker("List", move |new| file.set(Some(new)))}{files::encoding(encoding)}
            {select("Date order", orders, order.into(), move |new| order.set(new))}
        </div>
        {preview}
    }
    .into_any()
}
