//! The small numbers of typenum before 1.18, whose build script writes them.

pub use consts::*;

pub mod consts {
    pub use crate::bit::{B0, B1};
    use crate::uint::{UInt, UTerm};

    pub type False = B0;
    pub type True = B1;
    pub type U0 = UTerm;
    pub type U1 = UInt<UTerm, B1>;

    macro_rules! doubles {
        ($($half:ident: $even:ident $odd:ident),*) => {$(
            pub type $even = UInt<$half, B0>;
            pub type $odd = UInt<$half, B1>;
        )*};
    }

    doubles! {
        U1: U2 U3, U2: U4 U5, U3: U6 U7, U4: U8 U9, U5: U10 U11,
        U6: U12 U13, U7: U14 U15, U8: U16 U17, U9: U18 U19, U10: U20 U21,
        U11: U22 U23, U12: U24 U25, U13: U26 U27, U14: U28 U29, U15: U30 U31,
        U16: U32 U33, U17: U34 U35, U18: U36 U37, U19: U38 U39, U20: U40 U41,
        U21: U42 U43, U22: U44 U45, U23: U46 U47, U24: U48 U49, U25: U50 U51,
        U26: U52 U53, U27: U54 U55, U28: U56 U57, U29: U58 U59, U30: U60 U61,
        U31: U62 U63, U32: U64 U65, U33: U66 U67, U34: U68 U69, U35: U70 U71,
        U36: U72 U73, U37: U74 U75, U38: U76 U77, U39: U78 U79, U40: U80 U81,
        U41: U82 U83, U42: U84 U85, U43: U86 U87, U44: U88 U89, U45: U90 U91,
        U46: U92 U93, U47: U94 U95, U48: U96 U97, U49: U98 U99, U50: U100 U101,
        U51: U102 U103, U52: U104 U105, U53: U106 U107, U54: U108 U109, U55: U110 U111,
        U56: U112 U113, U57: U114 U115, U58: U116 U117, U59: U118 U119, U60: U120 U121,
        U61: U122 U123, U62: U124 U125, U63: U126 U127
    }
}
