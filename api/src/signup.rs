//! Opting in to notices. No answer here depends on whether an address has signed up.

use crate::{Endpoint, Who, json};

pub const OFFER: Endpoint<(), Offer> =
    Endpoint::get("/api/v1/signup/offer", Who::Anyone, "The ways in which this caller can sign up").per_minute(6000);
pub const SIGN_UP: Endpoint<Application, Pending> =
    Endpoint::post("/api/v1/signup", Who::Anyone, "Ask for a confirmation code").per_minute(120);
pub const DELETE: Endpoint<Address, Pending> =
    Endpoint::post("/api/v1/signup/delete", Who::Anyone, "Ask for a code with which to delete a signup")
        .per_minute(120);
pub const CONFIRM: Endpoint<Confirmation, Confirmed> =
    Endpoint::post("/api/v1/signup/confirm", Who::Anyone, "Complete a signup or a deletion").per_minute(240);
pub const PORTAL_LINK: Endpoint<PortalUser, PortalLink> = Endpoint::post(
    "/api/v1/signup/portal-link",
    Who::Anyone,
    "For the captive portal, with its bearer token: a one-time signup link",
)
.per_minute(30_000);

/// A POST to this path and a token unsubscribes (RFC 8058). A GET shows a page with a button that does.
pub const UNSUBSCRIBE_PATH: &str = "/unsubscribe/";

json! {
    pub struct Offer {
        pub email: bool,
        pub sms: bool,
        pub campus_domains: Vec<String>,
        /// Whether the WiFi has just given the caller's address to a device.
        pub on_wifi: bool,
        /// None is forever.
        pub retention_days: Option<u32>,
    }

    pub struct Application {
        /// An email address, or a phone number with its country code.
        pub address: String,
        /// From a portal's link, or from confirming a campus address.
        #[serde(default)]
        pub proof: Option<String>,
    }

    pub struct Address {
        pub address: String,
    }

    pub struct Pending {
        pub ticket: String,
    }

    pub struct Confirmation {
        pub ticket: String,
        pub code: String,
    }

    pub struct Confirmed {
        pub deleted: bool,
        /// After a campus address: lets its owner sign a phone number up too.
        pub proof: Option<String>,
    }

    #[derive(Default)]
    #[serde(default)]
    pub struct PortalUser {
        pub device: Option<String>,
        pub account: Option<String>,
    }

    pub struct PortalLink {
        pub link: String,
    }
}
