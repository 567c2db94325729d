//! Why a store gives no answer.

use quest_service::http::BadBody;
use quest_wire::codec::Malformed;
use quest_wire::store::MAX_REPLY_BYTES;
use quest_wire::ticket::Refusal;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Ticket(#[from] Refusal),
    #[error(transparent)]
    Body(#[from] BadBody),
    #[error(transparent)]
    Malformed(#[from] Malformed),
    #[error("the reply would be over {} MiB", MAX_REPLY_BYTES >> 20)]
    TooLarge,
    #[error("this store does not hold all of that edition")]
    Missing,
    #[error("the store has too much to do; try again in a minute")]
    Busy,
    #[error("the store's disk is full")]
    Full,
    #[error("the database was written by a newer version of Quest, and has been left as it is")]
    TooNew,
    #[error("the database belongs to another store or another site, and each store needs its own")]
    Taken,
    #[error("the store's database failed: {0}")]
    Database(sqlx::Error),
    #[error("the store is shutting down")]
    Stopped(#[from] tokio::task::JoinError),
}

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        // SQLite's and PostgreSQL's codes. MySQL's tells too little, and its message says "is full".
        let is_full = |error: &dyn sqlx::error::DatabaseError| {
            matches!(error.code().as_deref(), Some("13" | "4874" | "53100")) || error.message().ends_with("is full")
        };
        if error.as_database_error().is_some_and(is_full) { Self::Full } else { Self::Database(error) }
    }
}
