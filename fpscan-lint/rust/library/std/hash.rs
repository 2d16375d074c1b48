//! Hashing. A hash is unknown, so the library's impls are empty. The maps never ask for one.

use crate::intrinsics::{opaque, unknown};
use crate::marker::PhantomData;

pub trait Hash {
    fn hash<H: Hasher>(&self, _state: &mut H) {
        unknown("a hash")
    }
    fn hash_slice<H: Hasher>(_items: &[Self], _state: &mut H) {
        unknown("a hash")
    }
}

#[unread(
    write_u8,
    write_u16,
    write_u32,
    write_u64,
    write_u128,
    write_usize,
    write_i8,
    write_i16,
    write_i32,
    write_i64,
    write_i128,
    write_isize
)]
pub trait Hasher {
    fn finish(&self) -> u64;
    fn write(&mut self, bytes: &[u8]);
}

#[unread(hash_one)]
pub trait BuildHasher {
    type Hasher: Hasher;
    fn build_hasher(&self) -> Self::Hasher;
}

#[derive(Clone, Default, Debug)]
pub struct DefaultHasher(());

impl DefaultHasher {
    pub fn new() -> Self {
        opaque()
    }
}

impl Hasher for DefaultHasher {
    fn finish(&self) -> u64;
    fn write(&mut self, _bytes: &[u8]) {}
}

#[derive(Clone, Default, Debug)]
pub struct RandomState(());

impl RandomState {
    pub fn new() -> Self {
        RandomState(())
    }
}

impl BuildHasher for RandomState {
    type Hasher = DefaultHasher;
    fn build_hasher(&self) -> DefaultHasher {
        opaque()
    }
}

pub struct BuildHasherDefault<H>(PhantomData<H>);

impl<H> Default for BuildHasherDefault<H> {
    fn default() -> Self {
        BuildHasherDefault(PhantomData)
    }
}

impl<H> Clone for BuildHasherDefault<H> {
    fn clone(&self) -> Self {
        BuildHasherDefault(PhantomData)
    }
}

impl<H: Default + Hasher> BuildHasher for BuildHasherDefault<H> {
    type Hasher = H;
    fn build_hasher(&self) -> H {
        H::default()
    }
}

empty_impls!(Hash: bool, char, str, String, i8, i16, i32, i64, i128, isize);
empty_impls!(Hash: u8, u16, u32, u64, u128, usize);

impl<T: ?Sized + Hash> Hash for &T {}
impl<T: ?Sized + Hash> Hash for &mut T {}
impl<T: Hash> Hash for [T] {}
impl<T: Hash, const N: usize> Hash for [T; N] {}
impl<T: Hash> Hash for Vec<T> {}
