//! Signing in, and choosing a password.

use leptos::prelude::*;
use quest_api::pages;
use quest_api::staff::{self, Acceptance, Credentials, PasswordChange};

use crate::net::{call, set_staff};
use crate::route::{Route, take_fragment};
use crate::ui::{Task, field, form, notice, submit};

pub fn narrow(title: &'static str, content: impl IntoView + 'static) -> AnyView {
    view! {
        <div class="narrow">
            <section class="card">
                <h1>{title}</h1>
                {content.into_any()}
            </section>
        </div>
    }
    .into_any()
}

pub fn page() -> AnyView {
    let (task, [name, password]) = (Task::default(), Default::default());
    let fields =
        (field("Name", "username", name), field("Password", "current-password", password), submit("Sign in", task));
    let sign_in = move || async move {
        call(staff::SIGN_IN, &Credentials { name: name.get_untracked(), password: password.get_untracked() })
            .await
            .map(|staff| set_staff(Some(staff)))
    };
    narrow(
        "Sign in",
        (
            form("stack", task, fields, sign_in),
            view! { <p class="aside">"Not staff? " <a href=pages::SIGNUP>"Sign up for exposure notices"</a> "."</p> },
        ),
    )
}

/// A new secret and its repetition.
#[derive(Clone, Copy, Default)]
pub struct Twice([RwSignal<String>; 2]);

impl Twice {
    pub fn fields(self, label: &'static str) -> AnyView {
        (field(label, "new-password", self.0[0]), field("The same again", "new-password", self.0[1])).into_any()
    }

    pub fn get(self) -> Result<String, String> {
        match self.0.map(|value| value.get_untracked()) {
            [first, second] if first != second => Err("the two differ; type them again".into()),
            [short, _] if short.chars().count() < staff::MIN_PASSWORD => {
                Err(format!("it needs at least {} characters", staff::MIN_PASSWORD))
            }
            [secret, _] => Ok(secret),
        }
    }
}

pub fn welcome() -> AnyView {
    let (task, name, password, route, secret) =
        (Task::default(), RwSignal::default(), Twice::default(), Route::get(), StoredValue::new(take_fragment()));
    if secret.read_value().is_empty() {
        return narrow(
            "Welcome",
            notice("warning", "Open the whole link that you were given, or ask an admin for another."),
        );
    }
    let fields = (
        field("Name", "username", name),
        password.fields("Password, of 12 characters or more"),
        submit("Set the password", task),
    );
    let accept = move || async move {
        set_staff(Some(
            call(
                staff::ACCEPT,
                &Acceptance { secret: secret.get_value(), name: name.get_untracked(), password: password.get()? },
            )
            .await?,
        ));
        route.go(pages::MAP);
        Ok(())
    };
    narrow(
        "Welcome",
        (
            view! { <p>"Give the name that you were invited under. A site's first admin chooses one."</p> },
            form("stack", task, fields, accept),
        ),
    )
}

pub fn password() -> AnyView {
    let (task, current, new) = (Task::default(), RwSignal::default(), Twice::default());
    let fields = (
        field("Current password", "current-password", current),
        new.fields("New password, of 12 characters or more"),
        submit("Change it", task),
    );
    let change = move || async move {
        call(staff::CHANGE_PASSWORD, &PasswordChange { current: current.get_untracked(), new: new.get()? }).await?;
        task.say("Your password is changed, and you are signed out everywhere else.");
        Ok(())
    };
    narrow("Change your password", form("stack", task, fields, change))
}
