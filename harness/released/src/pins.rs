//! Macros that compile only while an item is as they describe it.
//!
//! Values pass through a tuple before their types are compared, so that no coercion hides a change.

/// A constant and its type.
macro_rules! constant {
    ($name:path: $type:ty) => {
        let found = (const { $name },);
        let _: ($type,) = found;
    };
}

/// A struct's fields and their types. Unless the list ends in `..`, there must be no others.
macro_rules! fields {
    ($name:ident $(<$($parameter:tt),+>)? { $($fields:tt)* }) => {
        fields! { @match $name $(<$($parameter),+>)?, [$name] { $($fields)* } }
    };
    (@match $owner:ty, [$($path:tt)+] { $($field:ident: $type:ty),* }) => {
        fields! { @arm $owner, $($path)+ { $($field),* }, $($field: $type),* }
    };
    (@match $owner:ty, [$($path:tt)+] { $($field:ident: $type:ty,)* .. }) => {
        fields! { @arm $owner, $($path)+ { $($field,)* .. }, $($field: $type),* }
    };
    (@arm $owner:ty, $pattern:pat, $($field:ident: $type:ty),*) => {
        #[allow(irrefutable_let_patterns)]
        let _ = |it: $owner| {
            if let $pattern = it {
                let found = ($($field,)*);
                let _: ($($type,)*) = found;
            }
        };
    };
}

/// An enum's variants and their fields. Unless the list ends in `..`, there must be no others.
macro_rules! variants {
    ($name:ident $(<$($parameter:tt),+>)? { $($variants:tt)* }) => {
        variants! { @all $name $(<$($parameter),+>)?, $name { $($variants)* } }
    };
    (@all $owner:ty, $name:ident { $($variant:ident $(($($type:ty),*))? $({ $($fields:tt)* })?,)* .. }) => {
        $(variants! { @one $owner, $name::$variant $(($($type),*))? $({ $($fields)* })? })*
    };
    (@all $owner:ty, $name:ident { $($variant:ident $(($($type:ty),*))? $({ $($fields:tt)* })?),* }) => {
        $(variants! { @one $owner, $name::$variant $(($($type),*))? $({ $($fields)* })? })*
        let _ = |it: $owner| match it {
            $($name::$variant { .. } => (),)*
        };
    };
    (@one $owner:ty, $name:ident::$variant:ident) => {
        let _ = |it: $owner| matches!(it, $name::$variant);
    };
    (@one $owner:ty, $name:ident::$variant:ident ($($type:ty),*)) => {
        let _: fn($($type),*) -> $owner = $name::$variant;
    };
    (@one $owner:ty, $name:ident::$variant:ident { $($fields:tt)* }) => {
        fields! { @match $owner, [$name::$variant] { $($fields)* } }
    };
}

/// The traits of a type. Its generic parameters go first, in square brackets.
macro_rules! implements {
    ([$($generics:tt)*] $type:ty: $($traits:tt)+) => {
        const _: () = {
            fn implements<$($generics)*>(it: $type) -> impl $($traits)+ {
                it
            }
        };
    };
    ($type:ty: $($traits:tt)+) => {
        implements! { [] $type: $($traits)+ }
    };
}

/// A trait can be implemented with just these methods, by a type that borrows and derives nothing.
macro_rules! implementable {
    ($trait:path: $(fn $method:ident $(<$($lifetime:lifetime),+>)? ($($inputs:tt)*) $(-> $output:ty)?;)*) => {
        const _: () = {
            struct Theirs<'t>(&'t ());

            impl $trait for Theirs<'_> {
                $(fn $method $(<$($lifetime),+>)? ($($inputs)*) $(-> $output)? {
                    unimplemented!()
                })*
            }
        };
    };
}
