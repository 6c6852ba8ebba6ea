//! Reading a part that is either a closed form under its name, or networks under the keys of version 2.
//!
//! serde's untagged enums would lose the line of an error, and pass over unknown keys.

use std::fmt;

use serde::de::value::MapAccessDeserializer;
use serde::de::{DeserializeSeed, IgnoredAny, IntoDeserializer, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

use crate::material::{Branch, Energy};

impl<'de> Deserialize<'de> for Energy {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        source.deserialize_map(ByFirstKey::new("classical", Self::Classical, Self::Network))
    }
}

impl<'de> Deserialize<'de> for Branch {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        source.deserialize_map(ByFirstKey::new("linear", Self::Linear, Self::Networks))
    }
}

struct ByFirstKey<C, N, P> {
    /// The key of the closed form.
    name: &'static str,
    of_closed_form: fn(C) -> P,
    of_networks: fn(N) -> P,
}

impl<C, N, P> ByFirstKey<C, N, P> {
    fn new(name: &'static str, of_closed_form: fn(C) -> P, of_networks: fn(N) -> P) -> Self {
        Self { name, of_closed_form, of_networks }
    }
}

impl<'de, C: Deserialize<'de>, N: Deserialize<'de>, P> Visitor<'de> for ByFirstKey<C, N, P> {
    type Value = P;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "the keys of a network, or `{}`", self.name)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut rest: A) -> Result<P, A::Error> {
        let first: Option<String> = rest.next_key()?;
        if first.as_deref() != Some(self.name) {
            let whole = MapAccessDeserializer::new(KeyPutBack { first, rest });
            return N::deserialize(whole).map(self.of_networks);
        }
        let constants = rest.next_value()?;
        // The reader of the file reports whatever is ignored.
        while rest.next_entry::<String, IgnoredAny>()?.is_some() {}
        Ok((self.of_closed_form)(constants))
    }
}

/// A map whose first key has been looked at.
struct KeyPutBack<A> {
    first: Option<String>,
    rest: A,
}

impl<'de, A: MapAccess<'de>> MapAccess<'de> for KeyPutBack<A> {
    type Error = A::Error;

    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, A::Error> {
        match self.first.take() {
            Some(key) => seed.deserialize(key.into_deserializer()).map(Some),
            None => self.rest.next_key_seed(seed),
        }
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, A::Error> {
        self.rest.next_value_seed(seed)
    }
}
