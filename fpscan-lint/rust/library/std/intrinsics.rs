//! What the evaluator implements itself. The rest of the library is written over these.

/// Ends the run with a panic.
pub fn panic() -> !;
/// Leaves out the runs in which `condition` is false.
pub fn assume(condition: bool);
/// A value that is not modelled, which makes the analysis partial. `what` names it for the user.
pub fn unknown<T>(what: &str) -> T;
/// A value that no number depends on, such as text. It does not make the analysis partial.
pub fn opaque<T>() -> T;
/// The constant of that name in `f64::consts`, rounded to `F`.
pub fn irrational<F>(name: &str) -> F;
/// Whether the value of this scalar is known while lowering.
pub fn is_constant<T>(x: T) -> bool;

/// The sum of two integers, modulo the size of their type.
pub fn wrapping_add<T>(a: T, b: T) -> T;
/// The difference of two integers, modulo the size of their type.
pub fn wrapping_sub<T>(a: T, b: T) -> T;
/// The product of two integers, modulo the size of their type.
pub fn wrapping_mul<T>(a: T, b: T) -> T;
/// The lesser of two integers, with no branch.
pub fn integer_min<T>(a: T, b: T) -> T;
/// The greater of two integers, with no branch.
pub fn integer_max<T>(a: T, b: T) -> T;

/// The same bits as another type.
pub fn transmute<A, B>(value: A) -> B;

/// `value as B`, between scalars.
pub fn cast<A, B>(value: A) -> B;
/// The size of `T` in bytes.
pub fn size_of<T>() -> usize;
/// The alignment of `T` in bytes.
pub fn align_of<T>() -> usize;
/// A number that no other type has.
pub fn type_id<T: ?Sized>() -> u64;
/// The position of an enum's variant in its declaration.
pub fn variant_index<T>(value: &T) -> u32;

/// The number that an enum's variant stands for, by which a derived order compares.
pub fn discriminant<T>(value: &T) -> i128;
/// A value whose parts must be written before they are read.
pub fn uninit<T>() -> T;
/// The value whose bits are all zero.
pub fn zeroed<T>() -> T;
/// Takes a value without dropping it.
pub fn forget<T>(value: T);
/// Drops what the pointer points to.
pub fn drop_in_place<T: ?Sized>(pointer: *mut T);

/// A bitwise copy of what the pointer points to.
pub fn read<T>(pointer: *const T) -> T;
/// Overwrites what the pointer points to, without dropping it.
pub fn write<T>(pointer: *mut T, value: T);
/// The pointer `count` elements further on.
pub fn pointer_add<T>(pointer: *const T, count: usize) -> *const T;
/// The pointer `count` elements further back.
pub fn pointer_sub<T>(pointer: *const T, count: usize) -> *const T;
/// How many elements `to` lies after `from`.
pub fn pointer_distance<T>(to: *const T, from: *const T) -> isize;
/// The pointer to nothing.
pub fn null<T>() -> *const T;
/// Whether this is the pointer to nothing.
pub fn is_null<T: ?Sized>(pointer: *const T) -> bool;
/// The `len` elements from `start` on. The original borrow decides whether they may be written.
pub fn slice_from_parts<T>(start: *const T, len: usize) -> *const [T];
/// The number of elements of a slice.
pub fn slice_len<T>(slice: *const [T]) -> usize;
/// Moves a value to a place that outlives the current call.
pub fn allocate<T>(value: T) -> *mut T;

/// An owned, growable sequence, held by value.
pub struct List<T>;

/// An empty list.
pub fn list_new<T>() -> List<T>;
/// The number of elements of a list.
pub fn list_len<T>(list: &List<T>) -> usize;
/// Adds an element at the end.
pub fn list_push<T>(list: &mut List<T>, value: T);
/// Changes the length. Nothing is dropped, and new elements are uninitialised.
pub fn list_set_len<T>(list: &mut List<T>, len: usize);
/// The first element, for reading while the list stays in place.
pub fn list_start<T>(list: &List<T>) -> *const T;
/// The first element, for writing while the list stays in place.
pub fn list_start_mut<T>(list: &mut List<T>) -> *mut T;
/// The first element, still valid after the list is moved or forgotten.
pub fn list_pin<T>(list: &mut List<T>) -> *mut T;
/// The same elements as a boxed slice.
pub fn list_into_box<T>(list: List<T>) -> Box<[T]>;
/// The same elements as a list.
pub fn list_from_box<T>(slice: Box<[T]>) -> List<T>;

/// A SIMD lane whose bits are all ones, or all zeros.
pub fn lane_mask(is_set: bool) -> f32;
/// `a & b`, on the bits of two lanes.
pub fn lane_and(a: f32, b: f32) -> f32;
/// `a | b`, on the bits of two lanes.
pub fn lane_or(a: f32, b: f32) -> f32;
/// `a ^ b`, on the bits of two lanes.
pub fn lane_xor(a: f32, b: f32) -> f32;
/// `!a & b`, on the bits of two lanes.
pub fn lane_and_not(a: f32, b: f32) -> f32;
/// The top bit of a lane.
pub fn lane_sign(lane: f32) -> bool;

/// `(a - b) * (c - d) - (e - f) * (g - h)` of eight numbers in that order, rounded once.
pub fn exact_cross(numbers: [f64; 8]) -> f64;

/// How an argument of the analysed function is built, for a type with an invariant or private
/// parts. The user's ranges name the parts of `Raw`.
pub trait Input {
    type Raw;
    fn from_raw(raw: Self::Raw) -> Self;
}

/// As part of an [`Input::Raw`]: an integer that is at most `N`, or a `Vec` whose length is.
pub struct AtMost<T, const N: usize>(pub T);

/// What is shown of a result of the analysed function, for a type with private parts.
pub trait Output {
    type Shown: ?Sized;
    fn shown(&self) -> &Self::Shown;
}
