//! A stream under a passphrase: Argon2id, and then AES-GCM in the STREAM construction, a mebibyte at a time.

use std::io::{self, BufRead, Cursor, Read, Write};

use aead_stream::{DecryptorBE32, EncryptorBE32};
use aes_gcm::Aes256Gcm;
use anyhow::{Result, ensure};
use quest_crypto::keys::stretch;

const MAGIC: &[u8] = b"quest backup 1\n";
const PIECE: usize = 1 << 20;
const TAG: usize = 16;
/// The salt makes every file's key its own.
const NONCE: [u8; 7] = [0; 7];

fn broken(_: aes_gcm::Error) -> io::Error {
    io::Error::other("the passphrase is wrong, or the backup is damaged or cut short")
}

pub struct Sealer<W> {
    output: W,
    cipher: EncryptorBE32<Aes256Gcm>,
    piece: Vec<u8>,
}

impl<W: Write> Sealer<W> {
    pub fn new(mut output: W, passphrase: &str) -> Result<Self> {
        let salt: [u8; 16] = quest_crypto::random::bytes();
        output.write_all(&[MAGIC, &salt].concat())?;
        Ok(Self {
            output,
            cipher: EncryptorBE32::new(&(*stretch(passphrase, &salt)).into(), &NONCE.into()),
            piece: Vec::new(),
        })
    }

    pub fn finish(mut self) -> io::Result<W> {
        self.output.write_all(&self.cipher.encrypt_last(&self.piece[..]).map_err(broken)?)?;
        Ok(self.output)
    }
}

impl<W: Write> Write for Sealer<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.piece.len() == PIECE {
            self.output.write_all(&self.cipher.encrypt_next(&self.piece[..]).map_err(broken)?)?;
            self.piece.clear();
        }
        self.piece.write(&bytes[..bytes.len().min(PIECE - self.piece.len())])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

pub struct Opener<R> {
    input: R,
    /// Absent after the last piece.
    cipher: Option<DecryptorBE32<Aes256Gcm>>,
    piece: Cursor<Vec<u8>>,
}

impl<R: BufRead> Opener<R> {
    pub fn new(mut input: R, passphrase: &str) -> Result<Self> {
        let mut head = [0; MAGIC.len() + 16];
        ensure!(
            input.read_exact(&mut head).is_ok() && head.starts_with(b"quest backup "),
            "this is not a Quest backup"
        );
        ensure!(head.starts_with(MAGIC), "this backup was written by a newer version of Quest");
        let cipher = DecryptorBE32::new(&(*stretch(passphrase, &head[MAGIC.len()..])).into(), &NONCE.into());
        let mut opener = Self { input, cipher: Some(cipher), piece: Cursor::default() };
        opener.open_piece()?;
        Ok(opener)
    }

    fn open_piece(&mut self) -> io::Result<()> {
        let (Some(mut cipher), mut sealed) = (self.cipher.take(), Vec::new()) else { return Ok(()) };
        self.input.by_ref().take((PIECE + TAG) as u64).read_to_end(&mut sealed)?;
        self.piece = Cursor::new(if self.input.fill_buf()?.is_empty() {
            cipher.decrypt_last(&sealed[..]).map_err(broken)?
        } else {
            let piece = cipher.decrypt_next(&sealed[..]).map_err(broken)?;
            self.cipher = Some(cipher);
            piece
        });
        Ok(())
    }
}

impl<R: BufRead> Read for Opener<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.piece.fill_buf()?.is_empty() {
            self.open_piece()?;
        }
        self.piece.read(buffer)
    }
}
