//! Errors that are the asker's to mend. Any other error is the gateway's own.

use axum::http::StatusCode;

#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Refusal {
    pub status: StatusCode,
    pub message: String,
}

/// A [`Refusal`], as an error: `refusal!(FORBIDDEN, "…")`, or with no status a bad request.
macro_rules! refusal {
    ($status:ident, $($message:tt)+) => {
        anyhow::Error::from($crate::refusal::Refusal { status: axum::http::StatusCode::$status, message: format!($($message)+) })
    };
    ($($message:tt)+) => {
        $crate::refusal::refusal!(BAD_REQUEST, $($message)+)
    };
}

/// Returns a [`Refusal`] unless a condition holds.
macro_rules! require {
    ($condition:expr, $($refusal:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::refusal::refusal!($($refusal)+));
        }
    };
}

pub(crate) use {refusal, require};
