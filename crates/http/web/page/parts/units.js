/** The standard's units, as engineers write them. */

/** @type {Map<string, string>} */
const SYMBOLS = new Map(
  Object.entries({
    AMPERE: "A", BAR: "bar", CELSIUS: "°C", CENTIPOISE: "cP", COULOMB: "C", COUNT: "", CUBIC_FOOT: "ft³",
    CUBIC_METER: "m³", CUBIC_MILLIMETER: "mm³", DECIBEL: "dB", DEGREE: "°", FAHRENHEIT: "°F", FOOT: "ft",
    GALLON: "gal", GRAM: "g", HERTZ: "Hz", HOUR: "h", INCH: "in", JOULE: "J", KELVIN: "K", KILOGRAM: "kg",
    KILOWATT: "kW", KILOWATT_HOUR: "kWh", LITER: "L", METER: "m", MICRO_RADIAN: "µrad", MILLIGRAM: "mg",
    MILLILITER: "mL", MILLIMETER: "mm", MINUTE: "min", NEWTON: "N", NEWTON_METER: "N·m", OHM: "Ω", OHM_METER: "Ω·m",
    PASCAL: "Pa", PASCAL_SECOND: "Pa·s", PERCENT: "%", PH: "pH", POUND: "lb", RADIAN: "rad", REVOLUTION: "rev",
    "REVOLUTION/MINUTE": "rpm", SECOND: "s", SIEMENS: "S", SQUARE_MILLIMETER: "mm²", UNIT_VECTOR: "", VOLT: "V",
    VOLT_AMPERE: "VA", VOLT_AMPERE_REACTIVE: "var", WATT: "W", WATT_SECOND: "W·s",
  }),
); // prettier-ignore

/**
 * `MILLIMETER/SECOND^2` gives `mm/s²`. A unit that isn't the standard's stays as it is.
 * @param {string} units
 */
export function symbol(units) {
  const plain = units.replace(/_3D$/, "");
  const parts = () => plain.replace(/[\w:]+/g, (word) => SYMBOLS.get(word) ?? word).replaceAll("^2", "²");
  return SYMBOLS.get(plain) ?? parts();
}
