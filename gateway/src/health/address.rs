//! Where a notice can go.

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::refusal::{refusal, require};

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Address {
    /// In lower case.
    Email(String),
    /// `+` and digits.
    Phone(String),
}

impl Address {
    pub fn parse(text: &str) -> Result<Self> {
        let text = text.trim().to_lowercase();
        if let Some((user, domain)) = text.rsplit_once('@') {
            // Quoted names and routes would let one inbox go under many addresses, or one address reach another's.
            let is_plain = user.chars().all(|c| c.is_ascii_alphanumeric() || "._+-'".contains(c));
            let is_name = domain.contains('.')
                && !domain.ends_with('.')
                && domain.chars().all(|c| c.is_ascii_alphanumeric() || ".-".contains(c));
            require!(
                is_plain && is_name && text.len() <= 254 && text.parse::<lettre::Address>().is_ok(),
                "that does not look like an email address"
            );
            return Ok(Self::Email(text));
        }
        let compact = text.replace("(0)", "").replace(|c: char| c.is_whitespace() || "-.()/".contains(c), "");
        let digits = compact.strip_prefix('+').or(compact.strip_prefix("00"));
        let digits = digits.filter(|digits| {
            (7..=15).contains(&digits.len())
                && !digits.starts_with('0')
                && digits.bytes().all(|byte| byte.is_ascii_digit())
        });
        digits.map(|digits| Self::Phone(format!("+{digits}"))).ok_or_else(|| {
            refusal!("give an email address, or a phone number with its country code, such as +1 202 555 0100")
        })
    }

    pub fn as_str(&self) -> &str {
        let (Self::Email(text) | Self::Phone(text)) = self;
        text
    }

    /// The same for the spellings that providers deliver to one inbox.
    pub fn inbox(&self) -> String {
        match self.as_str().rsplit_once('@') {
            Some((user, domain)) => format!("{}@{domain}", user.split('+').next().unwrap_or(user).replace('.', "")),
            None => self.as_str().into(),
        }
    }
}

#[test]
fn addresses_have_one_spelling_and_carry_no_header() {
    let parse = |text| Address::parse(text).map(|address| (address.as_str().to_owned(), address.inbox())).ok();
    assert_eq!(parse(" A.B+x@Campus.Example "), Some(("a.b+x@campus.example".into(), "ab@campus.example".into())));
    assert_eq!(parse("001 (202) 555-0100").unwrap().0, "+12025550100");
    for text in [
        "",
        "a@b",
        "a@b.example\r\nBcc: c@d.example",
        "\"a\"@b.example",
        "a%c.example@b.example",
        "a@[127.0.0.1]",
        "555 0100",
    ] {
        assert_eq!(parse(text), None, "{text}");
    }
}
