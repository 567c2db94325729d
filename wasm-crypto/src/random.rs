//! Randomness, all of it seeded by the operating system.

use rand::SeedableRng;
use rand::rngs::ChaCha20Rng;

pub fn bytes<const N: usize>() -> [u8; N] {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes).expect("the operating system must supply randomness");
    bytes
}

/// A generator for the megabytes of coefficients and padding that an edition or a query needs.
pub fn generator() -> ChaCha20Rng {
    ChaCha20Rng::from_seed(bytes())
}
