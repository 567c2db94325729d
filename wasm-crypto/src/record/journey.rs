//! Where one person was on one day.

use std::ops::Range;

use quest_wire::campus::SpaceId;
use quest_wire::codec::{Malformed, Put, Reader, as_text};
use quest_wire::id::Handle;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::VERSION;
use crate::keys::VoucherKey;

const MAC_LEN: usize = 16;

/// Unbroken minutes of the day in one region. A person with several devices can be on two visits at once.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Visit {
    pub region: SpaceId,
    pub minutes: Range<u32>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Journey(pub Vec<Visit>);

/// A journey as it is sealed: with a MAC, by which the gateway later knows it for its own.
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub struct Voucher(
    #[serde(with = "as_text")]
    #[schemars(with = "String")]
    pub Vec<u8>,
);

impl Voucher {
    pub fn issue(key: &VoucherKey, person: Handle, visits: &[Visit]) -> Self {
        let mut out = vec![0; 1 + MAC_LEN];
        out[0] = VERSION;
        out.put_len(visits.len());
        for visit in visits {
            out.put_number(visit.region);
            out.put_number(visit.minutes.start);
            out.put_len(visit.minutes.len());
        }
        let mac: [u8; MAC_LEN] = key.0.of(&[&person.0, &out[1 + MAC_LEN..]]);
        out[1..=MAC_LEN].copy_from_slice(&mac);
        Self(out)
    }

    /// The journey, taken on trust, as whoever has just opened its seal may.
    pub fn journey(&self) -> Result<Journey, Malformed> {
        self.parts().map(|(_, _, journey)| journey)
    }

    /// The journey, if this edition's key issued it to `person`.
    pub fn redeem(&self, key: &VoucherKey, person: Handle) -> Option<Journey> {
        let (mac, signed, journey) = self.parts().ok()?;
        key.0.matches(&[&person.0, signed], &mac).then_some(journey)
    }

    fn parts(&self) -> Result<([u8; MAC_LEN], &[u8], Journey), Malformed> {
        let mut reader = Reader::versioned(&self.0, VERSION)?;
        let mac = reader.array()?;
        let mut signed = reader.clone();
        let visits = reader.list(|reader| {
            let (region, start, len) = (reader.number()?, reader.number::<u16>()?, reader.number::<u16>()?);
            Ok(Visit { region, minutes: start.into()..u32::from(start) + u32::from(len) })
        })?;
        let signed = signed.take(signed.remaining() - reader.remaining())?;
        reader.finish_padded()?;
        Ok((mac, signed, Journey(visits)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::keys::Prf;

    #[test]
    fn a_voucher_is_good_only_unchanged_for_its_person_and_edition() {
        let (key, person) = (VoucherKey(Prf::new(&[1; 32])), Handle([1; 10]));
        let visits = vec![Visit { region: 300, minutes: 540..600 }];
        let voucher = Voucher::issue(&key, person, &visits);
        assert_eq!(voucher.redeem(&key, person), Some(Journey(visits)));
        assert_eq!(voucher.redeem(&key, Handle([2; 10])), None);
        assert_eq!(voucher.redeem(&VoucherKey(Prf::new(&[2; 32])), person), None);
        for byte in 0..voucher.0.len() {
            let mut edited = voucher.clone();
            edited.0[byte] ^= 1;
            assert_eq!(edited.redeem(&key, person), None);
        }
    }
}
