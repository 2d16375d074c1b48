//! The arithmetic and bit operators. Between scalars they are built in, and the impls use that.

/// Declares an operator's two traits, and implements them with a value or a reference on each side.
/// The macro `$pairs` says which types may meet.
macro_rules! operator {
    ($op:tt $Op:ident $method:ident $Assign:ident $assign:ident $pairs:ident: $($t:ident)*) => {
        pub trait $Op<Rhs = Self> {
            type Output;
            fn $method(self, rhs: Rhs) -> Self::Output;
        }
        pub trait $Assign<Rhs = Self> {
            fn $assign(&mut self, rhs: Rhs);
        }
        #[on_demand($Op)]
        mod $method { $pairs!(operator_impls!($op $Op $method) $($t)*); }
        #[on_demand($Assign)]
        mod $assign { $pairs!(assignment_impls!($op $Assign $assign) $($t)*); }
    };
}

/// Calls a macro with each type paired with itself.
macro_rules! alike {
    ($name:ident!($($argument:tt)*) $($t:ident)*) => {
        $name!($($argument)*: $($t $t,)*);
    };
}

/// Calls a macro with each type paired with every integer type.
macro_rules! mixed {
    ($name:ident!($($argument:tt)*) $($t:ident)*) => {
        $name!($($argument)*: $(
            $t i8, $t i16, $t i32, $t i64, $t i128, $t isize,
            $t u8, $t u16, $t u32, $t u64, $t u128, $t usize,
        )*);
    };
}

macro_rules! operator_impls {
    ($op:tt $Op:ident $method:ident: $($t:ident $u:ident,)*) => {$(
        impl super::$Op<$u> for $t {
            type Output = $t;
            fn $method(self, rhs: $u) -> $t { self $op rhs }
        }
        impl super::$Op<&$u> for $t {
            type Output = $t;
            fn $method(self, rhs: &$u) -> $t { self $op *rhs }
        }
        impl super::$Op<$u> for &$t {
            type Output = $t;
            fn $method(self, rhs: $u) -> $t { *self $op rhs }
        }
        impl super::$Op<&$u> for &$t {
            type Output = $t;
            fn $method(self, rhs: &$u) -> $t { *self $op *rhs }
        }
    )*};
}

macro_rules! assignment_impls {
    ($op:tt $Assign:ident $assign:ident: $($t:ident $u:ident,)*) => {$(
        impl super::$Assign<$u> for $t {
            fn $assign(&mut self, rhs: $u) { *self = *self $op rhs }
        }
        impl super::$Assign<&$u> for $t {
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

with_integers!(operator!(+ Add add AddAssign add_assign alike: f32 f64));
with_integers!(operator!(- Sub sub SubAssign sub_assign alike: f32 f64));
with_integers!(operator!(* Mul mul MulAssign mul_assign alike: f32 f64));
with_integers!(operator!(/ Div div DivAssign div_assign alike: f32 f64));
with_integers!(operator!(% Rem rem RemAssign rem_assign alike: f32 f64));
with_integers!(operator!(& BitAnd bitand BitAndAssign bitand_assign alike: bool));
with_integers!(operator!(| BitOr bitor BitOrAssign bitor_assign alike: bool));
with_integers!(operator!(^ BitXor bitxor BitXorAssign bitxor_assign alike: bool));
with_integers!(operator!(<< Shl shl ShlAssign shl_assign mixed:));
with_integers!(operator!(>> Shr shr ShrAssign shr_assign mixed:));
with_integers!(unary!(! Not not: bool));
unary!(- Neg neg: f32 f64 i8 i16 i32 i64 i128 isize);
