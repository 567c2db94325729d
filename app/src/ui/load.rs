//! Work that takes time, with its loading and error states.

use std::sync::Arc;

use futures_util::future::LocalBoxFuture;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::{button, notice, words};
use crate::desk::Desk;

/// Something that a user set going.
#[derive(Clone, Copy, Default)]
pub struct Task {
    pub busy: RwSignal<bool>,
    pub error: RwSignal<Option<String>>,
    done: RwSignal<Option<String>>,
}

impl Task {
    /// It does nothing while the last one is still going.
    pub fn run(self, work: impl Future<Output = Result<(), String>> + 'static) {
        if !self.busy.get_untracked() {
            self.error.set(None);
            self.done.set(None);
            self.start(Box::pin(work));
        }
    }

    /// For work that repeats by itself: an error stays until it is over.
    pub fn run_quietly(self, work: impl Future<Output = Result<(), String>> + 'static) {
        if !self.busy.get_untracked() {
            self.start(Box::pin(work));
        }
    }

    fn start(self, work: LocalBoxFuture<'static, Result<(), String>>) {
        self.busy.set(true);
        spawn_local(async move {
            self.error.try_set(work.await.err());
            self.busy.try_set(false);
        });
    }

    pub fn say(self, text: impl Into<String>) {
        self.done.try_set(Some(text.into()));
    }

    pub fn status(self) -> AnyView {
        let error = Memo::new(move |_| self.error.get());
        (move || {
            error
                .get()
                .map(|error| notice("error", words::sentence(&error)))
                .or_else(|| self.done.get().map(|done| notice("good", done)))
        })
        .into_any()
    }
}

/// Something that is fetched, and fetched again when what it depends on changes.
pub struct Loader<T> {
    pub value: RwSignal<Option<Arc<T>>>,
    pub state: State,
}

#[derive(Clone, Copy, Default)]
pub struct State {
    pub busy: RwSignal<bool>,
    error: RwSignal<Option<String>>,
    again: Trigger,
}

impl<T> Clone for Loader<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Loader<T> {}

pub fn load<T: Send + Sync + 'static, F: Future<Output = Result<T, String>> + 'static>(
    fetch: impl Fn() -> F + 'static,
) -> Loader<T> {
    let loader = Loader { value: RwSignal::new(None), state: State::default() };
    loader.state.follow(Box::new(move || {
        let fetching = fetch();
        Box::pin(async move {
            let outcome = fetching.await;
            // An old answer is not left standing beside an error, where it could be taken for the new one.
            Box::new(move || {
                outcome
                    .map(Arc::new)
                    .map(|value| _ = loader.value.try_set(Some(value)))
                    .inspect_err(|_| _ = loader.value.try_set(None))
            }) as Finish
        })
    }));
    loader
}

type Finish = Box<dyn FnOnce() -> Result<(), String>>;

impl State {
    /// Only the latest fetch is finished, whichever order they end in.
    fn follow(self, fetch: Box<dyn Fn() -> LocalBoxFuture<'static, Finish>>) {
        let latest = StoredValue::new(0u32);
        self.busy.set(true);
        Effect::new(move |_| {
            self.again.track();
            let (fetching, turn) = (fetch(), latest.get_value() + 1);
            latest.set_value(turn);
            self.busy.set(true);
            spawn_local(async move {
                let finish = fetching.await;
                if latest.try_get_value() == Some(turn) {
                    self.error.set(finish().err());
                    self.busy.set(false);
                }
            });
        });
    }

    /// Its error, if it has one, for a value that a page can do without.
    pub fn failure(self) -> AnyView {
        (move || self.error.read().is_some().then(|| self.placeholder())).into_any()
    }

    /// What stands in for a value that is not there.
    fn placeholder(self) -> AnyView {
        let progress = use_context::<Desk>().map(|desk| desk.progress);
        let text =
            move || progress.map(|progress| progress.get()).filter(|text| !text.is_empty()).unwrap_or("Loading".into());
        let content = move || match self.error.get().filter(|_| !self.busy.get()) {
            Some(error) => {
                (notice("error", words::sentence(&error)), button("Try again", move || self.again.notify())).into_any()
            }
            None => view! {
                <p class="loading" role="status">
                    {text}
                    "…"
                </p>
            }
            .into_any(),
        };
        content.into_any()
    }
}

impl<T: Send + Sync + 'static> Loader<T> {
    pub fn reload(self) {
        self.state.again.notify();
    }

    /// Drawn anew for each value.
    pub fn view(self, draw: impl Fn(Arc<T>) -> AnyView + Send + Sync + 'static) -> AnyView {
        (move || self.value.get().map_or_else(|| self.state.placeholder(), |value| untrack(|| draw(value)))).into_any()
    }

    /// Drawn once there is a value. It follows later ones by itself, and so keeps its focus and its state.
    pub fn frame(self, draw: impl Fn() -> AnyView + Send + Sync + 'static) -> AnyView {
        let is_there = Memo::new(move |_| self.value.read().is_some());
        (move || if is_there.get() { untrack(&draw) } else { self.state.placeholder() }).into_any()
    }

    /// Something made from the value, or its default while there is none.
    pub fn map<U: Default + Send + Sync + 'static>(self, make: impl Fn(&T) -> U + Send + Sync + 'static) -> Signal<U> {
        Signal::derive(move || self.value.get().map(|value| make(&value)).unwrap_or_default())
    }
}
