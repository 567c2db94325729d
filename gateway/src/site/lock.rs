//! Locks between the processes that share a site. The system releases them when a process dies.

use std::fs::{File, OpenOptions, TryLockError};
use std::io::{Read, Write};
use std::net::SocketAddr;
use std::time::Duration;

use anyhow::{Context, Result, bail};

use super::Site;

/// What only one process may do at a time. Whoever needs several takes them in this order.
#[derive(Clone, Copy)]
pub enum Job {
    Serve,
    Import,
    Seal,
}

pub struct Lock(File);

impl Lock {
    /// Tells other processes where the service's stores can be reached.
    pub fn announce(&mut self, address: SocketAddr) -> Result<()> {
        Ok(self.0.write_all(address.to_string().as_bytes())?)
    }
}

impl Site {
    fn lock_file(&self, job: Job) -> Result<File> {
        let path = self.dir.join(match job {
            Job::Serve => "serve.lock",
            Job::Import => "import.lock",
            Job::Seal => "seal.lock",
        });
        let file = OpenOptions::new().read(true).write(true).create(true).truncate(false).open(&path);
        file.with_context(|| format!("cannot open {}", path.display()))
    }

    pub(crate) async fn lock(&self, job: Job) -> Result<Lock> {
        let file = self.lock_file(job)?;
        Ok(tokio::task::spawn_blocking(move || file.lock().map(|()| Lock(file))).await??)
    }

    pub(crate) fn try_lock(&self, job: Job) -> Result<Option<Lock>> {
        let file = self.lock_file(job)?;
        match file.try_lock() {
            Ok(()) => Ok(Some(Lock(file))),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => Err(error.into()),
        }
    }

    /// The lock that `quest serve` holds while it runs.
    pub(crate) fn lock_out_service(&self) -> Result<Lock> {
        // Other commands hold it for an instant, to see whether it is held.
        for _ in 0..20 {
            if let Some(lock) = self.try_lock(Job::Serve)? {
                lock.0.set_len(0)?;
                return Ok(lock);
            }
            std::thread::sleep(Duration::from_millis(25));
        }
        bail!("Quest is already serving {}; stop it first", self.dir.display())
    }

    /// Where `quest serve` is listening, if it is running on this site.
    pub(crate) fn service_address(&self) -> Option<SocketAddr> {
        let (mut file, mut text) = (self.lock_file(Job::Serve).ok()?, String::new());
        matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock))
            .then(|| file.read_to_string(&mut text))?
            .ok()?;
        text.parse().ok()
    }
}
