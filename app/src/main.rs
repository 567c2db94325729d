//! Quest's pages. Every staff figure is fetched from the stores and opened here, in the browser.

mod desk;
mod map;
mod net;
mod pages;
mod route;
mod shell;
mod ui;

fn main() {
    leptos::mount::mount_to_body(shell::app);
}
