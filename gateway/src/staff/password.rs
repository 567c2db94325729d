//! Argon2id, a few at a time, so that a flood of sign-ins cannot take all the memory.

use anyhow::{Result, anyhow};
use argon2::password_hash::phc::PasswordHash;
use argon2::{Argon2, PasswordHasher, PasswordVerifier};
use quest_api::staff::MIN_PASSWORD;
use tokio::sync::Semaphore;
use zeroize::Zeroizing;

use crate::refusal::require;

static ROOM: Semaphore = Semaphore::const_new(4);

async fn with_room<T: Send + 'static>(password: &str, work: impl FnOnce(&[u8]) -> T + Send + 'static) -> Result<T> {
    let (place, password) = (ROOM.acquire().await?, Zeroizing::new(password.to_owned()));
    Ok(tokio::task::spawn_blocking(move || (work(password.as_bytes()), place).0).await?)
}

pub async fn hash(password: &str) -> Result<String> {
    require!(password.chars().count() >= MIN_PASSWORD, "a password needs at least {MIN_PASSWORD} characters");
    let hash = with_room(password, |password| {
        Argon2::default().hash_password(password).map(|hash: PasswordHash| hash.to_string())
    })
    .await?;
    hash.map_err(|_| anyhow!("the password could not be hashed"))
}

/// With no hash it takes as long, so that time does not tell which accounts exist.
pub async fn verify(password: &str, hash: Option<String>) -> Result<bool> {
    with_room(password, move |password| match hash.and_then(|hash| PasswordHash::new(&hash).ok()) {
        Some(hash) => Argon2::default().verify_password(password, &hash).is_ok(),
        None => {
            let _: Result<PasswordHash, _> = Argon2::default().hash_password(password);
            false
        }
    })
    .await
}
