//! Colours.

use std::fmt;

/// A colour as 0xRRGGBB. All are opaque, since some journals refuse transparency.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Colour(pub u32);

impl Colour {
    /// Black.
    pub const BLACK: Self = Self(0);
    /// White.
    pub const WHITE: Self = Self(0xFF_FFFF);

    fn of([red, green, blue]: [u8; 3]) -> Self {
        Self(u32::from_be_bytes([0, red, green, blue]))
    }

    pub(crate) fn parts(self) -> [u8; 3] {
        let [_, parts @ ..] = self.0.to_be_bytes();
        parts
    }

    /// A colour of the scale viridis, which grows lighter from 0 to 1.
    pub fn viridis(share: f64) -> Self {
        Self::of(colorous::VIRIDIS.eval_continuous(share).as_array())
    }

    /// The colour at a share of its strength, on white.
    #[must_use]
    pub fn tint(self, strength: f64) -> Self {
        Self::of(self.parts().map(|part| (255.0 - strength * f64::from(255 - part)).round() as u8))
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{:06X}", self.0)
    }
}
