/// Writes a getter and a `with_…` method for each field. `= ..most` caps what is set.
#[doc(hidden)]
#[macro_export]
macro_rules! accessors {
    ($($(#[$doc:meta])* $name:ident, $with:ident: $type:ty $(= ..$most:expr)?;)*) => {$(
        $(#[$doc])*
        pub fn $name(&self) -> $type {
            self.$name
        }

        #[doc = concat!("Sets [`", stringify!($name), "`](Self::", stringify!($name), ").")]
        #[must_use]
        pub fn $with(mut self, $name: $type) -> Self {
            self.$name = $name $(.min($most))?;
            self
        }
    )*};
}
