//! The arithmetic and bit operators. Between scalars they are built in, and the impls use that.

/// Declares an operator's two traits, and implements them with a value or a reference on each side.
macro_rules! operator {
    ($op:tt $Op:ident $method:ident $Assign:ident $assign:ident: $($t:ident)*) => {
        operator_traits!($Op $method $Assign $assign);
        operator_impls!($op $Op $method $Assign $assign: $($t $t,)*);
    };
}

/// The same for a shift, whose two sides may be any two integer types.
macro_rules! shift {
    ($op:tt $Op:ident $method:ident $Assign:ident $assign:ident: $($t:ident)*) => {
        operator_traits!($Op $method $Assign $assign);
        operator_impls!($op $Op $method $Assign $assign: $(
            $t i8, $t i16, $t i32, $t i64, $t i128, $t isize,
            $t u8, $t u16, $t u32, $t u64, $t u128, $t usize,
        )*);
    };
}

macro_rules! operator_traits {
    ($Op:ident $method:ident $Assign:ident $assign:ident) => {
        pub trait $Op<Rhs = Self> {
            type Output;
            fn $method(self, rhs: Rhs) -> Self::Output;
        }
        pub trait $Assign<Rhs = Self> {
            fn $assign(&mut self, rhs: Rhs);
        }
    };
}

macro_rules! operator_impls {
    ($op:tt $Op:ident $method:ident $Assign:ident $assign:ident: $($t:ident $u:ident,)*) => {$(
        impl $Op<$u> for $t {
            type Output = $t;
            fn $method(self, rhs: $u) -> $t { self $op rhs }
        }
        impl $Op<&$u> for $t {
            type Output = $t;
            fn $method(self, rhs: &$u) -> $t { self $op *rhs }
        }
        impl $Op<$u> for &$t {
            type Output = $t;
            fn $method(self, rhs: $u) -> $t { *self $op rhs }
        }
        impl $Op<&$u> for &$t {
            type Output = $t;
            fn $method(self, rhs: &$u) -> $t { *self $op *rhs }
        }
        impl $Assign<$u> for $t {
            fn $assign(&mut self, rhs: $u) { *self = *self $op rhs }
        }
        impl $Assign<&$u> for $t {
            fn $assign(&mut self, rhs: &$u) { *self = *self $op *rhs }
        }
    )*};
}

macro_rules! unary {
    ($op:tt $Op:ident $method:ident: $($t:ident)*) => {
        pub trait $Op {
            type Output;
            fn $method(self) -> Self::Output;
        }
        $(
            impl $Op for $t {
                type Output = $t;
                fn $method(self) -> $t { $op self }
            }
            impl $Op for &$t {
                type Output = $t;
                fn $method(self) -> $t { $op *self }
            }
        )*
    };
}

/// Calls a macro with the integer types after its other arguments.
macro_rules! with_integers {
    ($name:ident!($($argument:tt)*)) => {
        $name!($($argument)* i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);
    };
}

with_integers!(operator!(+ Add add AddAssign add_assign: f32 f64));
with_integers!(operator!(- Sub sub SubAssign sub_assign: f32 f64));
with_integers!(operator!(* Mul mul MulAssign mul_assign: f32 f64));
with_integers!(operator!(/ Div div DivAssign div_assign: f32 f64));
with_integers!(operator!(% Rem rem RemAssign rem_assign: f32 f64));
with_integers!(operator!(& BitAnd bitand BitAndAssign bitand_assign: bool));
with_integers!(operator!(| BitOr bitor BitOrAssign bitor_assign: bool));
with_integers!(operator!(^ BitXor bitxor BitXorAssign bitxor_assign: bool));
with_integers!(shift!(<< Shl shl ShlAssign shl_assign:));
with_integers!(shift!(>> Shr shr ShrAssign shr_assign:));
with_integers!(unary!(! Not not: bool));
unary!(- Neg neg: f32 f64 i8 i16 i32 i64 i128 isize);
