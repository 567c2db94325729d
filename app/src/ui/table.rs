//! Tables. Every one can be saved as CSV.

use std::sync::Arc;

use leptos::prelude::*;
use quest_api::spreadsheet::push_row;

use super::{empty, files, words};

const PAGE_ROWS: usize = 25;

#[derive(Clone, Default)]
pub struct Cell {
    /// What the CSV has, and what is shown unless there is a control.
    text: String,
    class: &'static str,
    link: Option<String>,
    control: Option<Arc<dyn Fn() -> AnyView + Send + Sync>>,
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self { text, ..Self::default() }
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<u32> for Cell {
    fn from(number: u32) -> Self {
        Self::number(Some(number.into()))
    }
}

impl Cell {
    pub fn number(number: Option<u64>) -> Self {
        Self::styled(number.map(|number| number.to_string()).unwrap_or_default(), "number")
    }

    pub fn styled(text: impl Into<String>, class: &'static str) -> Self {
        Self { text: text.into(), class, ..Self::default() }
    }

    pub fn link(text: impl Into<String>, to: String) -> Self {
        Self { text: text.into(), link: Some(to), ..Self::default() }
    }

    pub fn classed(self, class: &'static str) -> Self {
        Self { class, ..self }
    }

    pub fn control(text: impl Into<String>, draw: impl Fn() -> AnyView + Send + Sync + 'static) -> Self {
        Self { text: text.into(), control: Some(Arc::new(draw)), ..Self::default() }
    }

    fn view(self) -> impl IntoView {
        let content = match (self.control, self.link) {
            (Some(draw), _) => draw(),
            (None, Some(link)) => view! { <a href=link>{self.text}</a> }.into_any(),
            (None, None) => view! { <span>{self.text}</span> }.into_any(),
        };
        view! { <td class=self.class>{content}</td> }
    }
}

pub struct Table {
    name: &'static str,
    headings: Vec<String>,
    rows: Signal<Vec<Vec<Cell>>>,
    when_empty: &'static str,
    page_rows: usize,
    save: Option<Box<dyn Fn(String)>>,
}

impl Table {
    pub fn new(name: &'static str, headings: &[impl ToString], rows: impl Into<Signal<Vec<Vec<Cell>>>>) -> Self {
        let headings = headings.iter().map(ToString::to_string).collect();
        Self {
            name,
            headings,
            rows: rows.into(),
            when_empty: "There is nothing here yet.",
            page_rows: PAGE_ROWS,
            save: None,
        }
    }

    pub fn when_empty(self, when_empty: &'static str) -> Self {
        Self { when_empty, ..self }
    }

    /// How many rows are shown until more are asked for.
    pub fn showing(self, page_rows: usize) -> Self {
        Self { page_rows, ..self }
    }

    /// Takes the CSV, in place of saving it at once.
    pub fn saved_by(self, save: impl Fn(String) + 'static) -> Self {
        Self { save: Some(Box::new(save)), ..self }
    }

    pub fn view(self) -> AnyView {
        let Self { name, headings, rows, when_empty, page_rows, save } = self;
        let (rows, shown) = (Memo::new_with_compare(move |_| rows.get(), |_, _| true), RwSignal::new(page_rows));
        let len = Memo::new(move |_| rows.read().len());
        let heading = |(column, text): (usize, &String)| {
            let is_number = move || {
                rows.read().first().and_then(|row| row.get(column)).is_some_and(|cell| cell.class.starts_with("number"))
            };
            view! {
                <th scope="col" class:number=is_number>
                    {text.clone()}
                </th>
            }
        };
        let head = headings.iter().enumerate().map(heading).collect_view();
        let body = move || {
            rows.read()
                .iter()
                .take(shown.get())
                .map(|row| view! { <tr>{row.iter().cloned().map(Cell::view).collect_view()}</tr> })
                .collect_view()
        };
        let export = move |_| {
            // The mark tells a spreadsheet that this is UTF-8.
            let mut csv = "\u{feff}".to_owned();
            push_row(&mut csv, &headings);
            rows.read_untracked().iter().for_each(|row| push_row(&mut csv, row.iter().map(|cell| &cell.text)));
            match &save {
                Some(save) => save(csv),
                None => files::save(&format!("{}.csv", name.to_lowercase().replace(' ', "-")), &csv),
            }
        };
        let is_cut = move || len.get() > shown.get();
        view! {
            {move || (len.get() == 0).then(|| empty(when_empty))}
            <div class="table" hidden=move || len.get() == 0>
                <div class="scroll" tabindex="0" role="group" aria-label=name>
                    <table aria-label=name>
                        <thead>
                            <tr>{head}</tr>
                        </thead>
                        <tbody>{body}</tbody>
                    </table>
                </div>
                <div class="table-foot">
                    <span>
                        {move || {
                            if is_cut() {
                                format!("{} of {}", shown.get(), words::number(len.get()))
                            } else {
                                words::count(len.get(), "row", "rows")
                            }
                        }}
                    </span>
                    <button
                        type="button"
                        class="quiet"
                        hidden=move || !is_cut()
                        on:click=move |_| shown.update(|shown| *shown *= 4)
                    >
                        "Show more"
                    </button>
                    <button type="button" class="quiet" aria-label=format!("Export CSV: {name}") on:click=export>
                        "Export CSV"
                    </button>
                </div>
            </div>
        }
        .into_any()
    }
}
