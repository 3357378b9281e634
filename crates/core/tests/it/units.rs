use mtconnect_core::units::Conversion;
use proptest::prelude::*;

fn check(rows: &[(&str, &str, f64, f64)]) {
    for &(native, units, value, expected) in rows {
        assert_eq!(Conversion::between(native, units).map(|it| it.apply(value)), Ok(expected), "{native} to {units}");
    }
}

#[test]
fn every_listed_pair_converts() {
    check(&[
        ("INCH", "MILLIMETER", 0.3, 7.62),
        ("FOOT", "MILLIMETER", -2.0, -609.6),
        ("CENTIMETER", "MILLIMETER", 1.1, 11.0),
        ("DECIMETER", "MILLIMETER", 1.1, 110.0),
        ("METER", "MILLIMETER", 1.1, 1100.0),
        ("GALLON", "LITER", 1.0, 3.785_411_784),
        ("PINT", "LITER", 8.0, 3.785_411_784),
        ("POUND", "GRAM", 1.0, 453.592_37),
        ("OUNCE", "GRAM", 16.0, 453.592_37),
        ("ONCE", "GRAM", 16.0, 453.592_37),
        ("GRAM", "KILOGRAM", 250.0, 0.25),
        ("RADIAN", "DEGREE", 1.0, 57.295_779_5),
        ("MINUTE", "SECOND", 1.5, 90.0),
        ("HOUR", "SECOND", 0.5, 1800.0),
        ("SECOND", "MINUTE", 90.0, 1.5),
        ("POUND/INCH^2", "PASCAL", 2.0, 13_789.52),
        ("FAHRENHEIT", "CELSIUS", -40.0, -40.0),
        ("FAHRENHEIT", "CELSIUS", 32.0, 0.0),
    ]);
}

#[test]
fn prefixes_powers_quotients_and_products_are_derived() {
    check(&[
        ("KILOWATT", "WATT", 1.5, 1500.0),
        ("POUND", "KILOGRAM", 1.0, 0.453_592_37),
        ("POUND/INCH^2", "KILOPASCAL", 1.0, 6.894_76),
        ("SQUARE_INCH", "SQUARE_MILLIMETER", 1.0, 645.16),
        ("CUBIC_INCH", "MILLIMETER^3", 1.0, 16_387.064),
        ("KILOMETER^2", "METER^2", 1.0, 1e6),
        ("FOOT_3D", "MILLIMETER_3D", 1.0, 304.8),
        ("FOOT/MINUTE", "MILLIMETER/SECOND", 1.0, 5.08),
        ("INCH/MINUTE^2", "MILLIMETER/SECOND^2", 3600.0, 25.4),
        ("REVOLUTION/SECOND", "REVOLUTION/MINUTE", 2.0, 120.0),
        ("CUBIC_METER/MINUTE", "CUBIC_MILLIMETER/SECOND", 6.0, 1e8),
        ("KILOWATT_HOUR", "WATT_SECOND", 1.0, 3_600_000.0),
    ]);
}

#[test]
fn a_power_belongs_to_its_own_term() {
    check(&[
        ("KILOWATT/METER^2", "WATT/METER^2", 1.0, 1000.0),
        ("KILOGRAM_METER^2", "GRAM_METER^2", 1.0, 1000.0),
        ("POUND_INCH^2", "POUND_SQUARE_MILLIMETER", 1.0, 645.16),
        ("SQUARE_METER_HOUR", "SQUARE_METER_SECOND", 1.0, 3600.0),
        ("KILOWATT_HOUR/MINUTE", "WATT_SECOND/SECOND", 1.0, 60_000.0),
    ]);
}

#[test]
fn an_unknown_pair_is_named_and_keeps_what_is_known() {
    for (native, units, known) in [
        ("BAR", "PASCAL", 1.0),
        ("SQUARE_INCH", "CUBIC_MILLIMETER", 1.0),
        ("INCH_3D", "MILLIMETER", 1.0),
        ("INCH_POUND", "MILLIMETER", 1.0),
        ("INCH/MINUTE", "MILLIMETER", 1.0),
        ("INCH/TOOTH", "MILLIMETER/REVOLUTION", 25.4),
        ("BARREL/MINUTE", "LITER/SECOND", 1.0 / 60.0),
    ] {
        let error = Conversion::between(native, units).unwrap_err();
        assert_eq!(error.to_string(), format!("there is no known conversion from {native} to {units}"));
        assert_eq!(error.known_part(), Conversion::new(known, 0.0), "{native}");
    }
}

#[test]
fn a_native_scale_divides_before_the_offset() {
    assert_eq!(Conversion::IDENTITY.with_native_scale(10.0).apply(3.0), 0.3);
    assert_eq!(Conversion::between("FAHRENHEIT", "CELSIUS").unwrap().with_native_scale(10.0).apply(2120.0), 100.0);
}

#[test]
fn what_is_not_finite_stays_so() {
    let inches = Conversion::between("INCH", "MILLIMETER").unwrap();
    assert!(inches.apply(f64::NAN).is_nan() && inches.apply(f64::NEG_INFINITY) == f64::NEG_INFINITY);
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn equal_units_change_no_bit(value: f64) {
        prop_assert_eq!(Conversion::between("x:BALE", "x:BALE").unwrap().apply(value).to_bits(), value.to_bits());
    }

    #[test]
    fn decimal_inches_give_exact_decimal_millimetres(tenths in -99_999_999..99_999_999_i64) {
        let [inches, exact] = [format!("{tenths}e-4"), format!("{}e-5", tenths * 254)].map(|it| it.parse().unwrap());
        prop_assert_eq!(Conversion::between("INCH", "MILLIMETER").unwrap().apply(inches), exact);
    }

    #[test]
    fn rounding_keeps_14_digits_at_any_size(digits in 1.0..10.0, exponent in -300..300) {
        let value = digits * 10_f64.powi(exponent);
        prop_assert!((Conversion::new(3.0, 0.0).apply(value) / (3.0 * value) - 1.0).abs() < 1e-14);
    }
}
