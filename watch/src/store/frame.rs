//! The one encoding of state files and of messages between processes.
//!
//! A frame is the magic number, the format version (`u32`), the payload's length (`u64`), both
//! little-endian, the payload's BLAKE3 hash, and the payload in bincode's standard encoding.

use std::io::{self, Read, Write};

use bincode::config::{Config, standard};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::digest::Digest;

const MAGIC: [u8; 8] = *b"PFWATCH\0";
const VERSION: u32 = 3;

/// Without a limit, a false length would abort the process.
fn config() -> impl Config {
    standard().with_limit::<{ u32::MAX as usize }>()
}

pub(crate) fn write_frame(out: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    let payload = bincode::serde::encode_to_vec(value, config()).map_err(io::Error::other)?;
    let length = (payload.len() as u64).to_le_bytes();
    out.write_all(
        &[&MAGIC[..], &VERSION.to_le_bytes(), &length, &Digest::of(&payload).0].concat(),
    )?;
    out.write_all(&payload)
}

/// Reads a value whose layout is the same in every version.
pub(crate) fn read_frame<T: DeserializeOwned>(from: &mut impl Read) -> io::Result<T> {
    read_migrating::<T, T, T>(from)
}

/// Reads a value that version 1 stored as a `V1`, and version 2 as a `V2`.
pub(super) fn read_migrating<T, V1, V2>(from: &mut impl Read) -> io::Result<T>
where
    T: DeserializeOwned + From<V2>,
    V2: DeserializeOwned + From<V1>,
    V1: DeserializeOwned,
{
    if read_array(from)? != MAGIC {
        return Err(damaged("not a state file"));
    }
    match u32::from_le_bytes(read_array(from)?) {
        1 => read_payload::<V1>(from).map(V2::from).map(T::from),
        2 => read_payload::<V2>(from).map(T::from),
        VERSION => read_payload(from),
        other => {
            Err(damaged(format!("state format {other}, where at most {VERSION} was expected")))
        }
    }
}

fn read_payload<T: DeserializeOwned>(from: &mut impl Read) -> io::Result<T> {
    let length = u64::from_le_bytes(read_array(from)?);
    let digest = Digest(read_array(from)?);
    let mut payload = Vec::new();
    from.take(length).read_to_end(&mut payload)?;
    if payload.len() as u64 != length || Digest::of(&payload) != digest {
        return Err(damaged("wrong checksum"));
    }
    match bincode::serde::decode_from_slice(&payload, config()) {
        Ok((value, used)) if used == payload.len() => Ok(value),
        Ok(_) => Err(damaged("trailing bytes")),
        Err(cause) => Err(damaged(cause.to_string())),
    }
}

/// Whether the bytes were at fault, and not the device.
pub(super) fn is_damage(cause: &io::Error) -> bool {
    use io::ErrorKind::{InvalidData, IsADirectory, UnexpectedEof};
    matches!(cause.kind(), InvalidData | UnexpectedEof | IsADirectory)
}

pub(super) fn damaged(cause: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause.into())
}

fn read_array<const N: usize>(from: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    from.read_exact(&mut bytes)?;
    Ok(bytes)
}

/// Serde's own form of a path refuses names that are not UTF-8.
pub(crate) mod path_bytes {
    use std::ffi::OsString;
    use std::os::unix::ffi::{OsStrExt, OsStringExt};
    use std::path::{Path, PathBuf};

    use serde::{Deserialize, Deserializer, Serializer};

    pub(crate) fn serialize<S: Serializer>(path: &Path, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_bytes(path.as_os_str().as_bytes())
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<PathBuf, D::Error> {
        Ok(OsString::from_vec(Vec::deserialize(from)?).into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_cut_and_every_changed_byte_is_damage() {
        let mut bytes = Vec::new();
        write_frame(&mut bytes, &("text", 300u32)).unwrap();
        let read = |mut bytes: &[u8]| read_frame::<(String, u32)>(&mut bytes);
        assert_eq!(read(&bytes).unwrap(), ("text".to_owned(), 300));
        for place in 0..bytes.len() {
            assert!(is_damage(&read(&bytes[..place]).unwrap_err()), "cut at {place}");
            let mut flipped = bytes.clone();
            flipped[place] ^= 4;
            assert!(is_damage(&read(&flipped).unwrap_err()), "flip at {place}");
        }
    }
}
