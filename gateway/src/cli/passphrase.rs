//! Passphrases, which never go on a command line.

use std::io::IsTerminal;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;
use quest_api::staff::MIN_PASSWORD;
use zeroize::Zeroizing;

const VARIABLE: &str = "QUEST_PASSPHRASE";

#[derive(Args)]
pub struct Passphrase {
    /// Read the passphrase from this file's first line, and not from QUEST_PASSPHRASE or the terminal
    #[arg(long, value_name = "FILE")]
    pub passphrase_file: Option<PathBuf>,
}

impl Passphrase {
    fn get(&self, twice: bool) -> Result<Zeroizing<String>> {
        if let Some(file) = &self.passphrase_file {
            return Ok(Zeroizing::new(
                Zeroizing::new(crate::input::read_text(file)?).lines().next().unwrap_or_default().into(),
            ));
        }
        if let Ok(passphrase) = std::env::var(VARIABLE) {
            return Ok(passphrase.into());
        }
        ensure!(std::io::stdin().is_terminal(), "this takes a passphrase; give --passphrase-file, or set {VARIABLE}");
        let passphrase = Zeroizing::new(rpassword::prompt_password("Passphrase: ")?);
        ensure!(
            !twice || *passphrase == *Zeroizing::new(rpassword::prompt_password("Once more: ")?),
            "the two passphrases differ"
        );
        Ok(passphrase)
    }

    pub fn recall(&self) -> Result<Zeroizing<String>> {
        self.get(false)
    }

    pub fn choose(&self) -> Result<Zeroizing<String>> {
        let passphrase = self.get(true)?;
        ensure!(passphrase.chars().count() >= MIN_PASSWORD, "a passphrase needs at least {MIN_PASSWORD} characters");
        Ok(passphrase)
    }
}
