//! Values that stay encoded until they are looked at.
//!
//! A run of stored code needs the program's ALICE and its texts only for a fault or a new
//! compilation, and decoding them would take longer than the rest of its start.

use std::ops::{Deref, DerefMut};
use std::sync::{Arc, OnceLock};

use bytes::Bytes;
use serde::Serialize;
use serde::de::DeserializeOwned;

pub fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).expect("plain data can be encoded")
}

#[derive(Clone, Debug)]
pub struct Deferred<T> {
    value: OnceLock<Arc<T>>,
    /// Present if the value came as bytes, and has not been changed since.
    encoded: Option<Bytes>,
}

impl<T: Serialize + DeserializeOwned> Deferred<T> {
    /// The bytes must be what [`to_bytes`](Self::to_bytes) gave in this build.
    pub fn from_bytes(encoded: Bytes) -> Self {
        Self { value: OnceLock::new(), encoded: Some(encoded) }
    }

    pub fn to_bytes(&self) -> Bytes {
        self.encoded.clone().unwrap_or_else(|| encode(&**self).into())
    }

    pub fn shared(&self) -> &Arc<T> {
        self.value.get_or_init(|| {
            let decoded =
                self.encoded.as_deref().and_then(|bytes| postcard::from_bytes(bytes).ok());
            Arc::new(decoded.expect("this build has encoded these bytes"))
        })
    }

    #[cfg(test)]
    pub fn is_decoded(&self) -> bool {
        self.value.get().is_some()
    }
}

impl<T> From<T> for Deferred<T> {
    fn from(value: T) -> Self {
        Self { value: Arc::new(value).into(), encoded: None }
    }
}

impl<T: Default> Default for Deferred<T> {
    fn default() -> Self {
        T::default().into()
    }
}

impl<T: Serialize + DeserializeOwned> Deref for Deferred<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.shared()
    }
}

impl<T: Clone + Serialize + DeserializeOwned> DerefMut for Deferred<T> {
    fn deref_mut(&mut self) -> &mut T {
        self.shared();
        self.encoded = None;
        Arc::make_mut(self.value.get_mut().expect("it has just been decoded"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_decoded_only_for_a_look_and_encoded_anew_after_a_change() {
        let bytes = Deferred::from(vec![1974_u32]).to_bytes();
        let mut years = Deferred::<Vec<u32>>::from_bytes(bytes.clone());
        assert_eq!((years.to_bytes(), years.is_decoded()), (bytes, false));
        years.push(1977);
        assert_eq!(*Deferred::<Vec<u32>>::from_bytes(years.to_bytes()), [1974, 1977]);
    }
}
