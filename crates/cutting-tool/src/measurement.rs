use mtconnect_core::{Text, Word, units::Conversion, xml::Name};

use crate::model::Typed;

const MILLIMETER: &str = "MILLIMETER";
const DEGREE: &str = "DEGREE";
const GRAM: &str = "GRAM";
const INCH: &str = "INCH";
const MILLIMETERS_PER_INCH: f64 = 25.4;

element! {
    /// One dimension of a tool or a cutting item, with its tolerance (Part 4.1 §6.2.8).
    ///
    /// ```
    /// use mtconnect_cutting_tool::{Measurement, MeasurementType};
    ///
    /// let diameter = Measurement::new(MeasurementType::CuttingDiameterMax).with_value(76.2).with_maximum(76.1);
    /// assert_eq!((diameter.code(), diameter.inches()), (Some("DC"), Some(3.0)));
    /// assert!(diameter.is_out_of_tolerance());
    /// ```
    #[derive(PartialEq)]
    pub struct Measurement(#[cfg_attr(feature = "serde", serde(rename = "type"))] measurement_type: MeasurementType) {
        namespace: Option<Text>,
        code: Option<Text>,
        minimum: Typed<f64>,
        nominal: Typed<f64>,
        maximum: Typed<f64>,
        significant_digits: Typed<u32>,
        units: Option<Text>,
        native_units: Option<Text>,
        value: Typed<f64>,
    }
}

impl Measurement {
    /// One of the standard's measurements, with its ISO 13399 code and no numbers yet.
    pub fn new(measurement_type: MeasurementType) -> Self {
        Self { code: measurement_type.code().map(Text::from_static), ..Self::empty(measurement_type) }
    }

    /// A vendor's measurement, such as `v:HelixAngle` in the vendor's namespace.
    pub fn vendor(name: &Name) -> Self {
        if name.is_standard() {
            return Self::new(MeasurementType::from_element(name.qualified()));
        }
        let unknown = MeasurementType::Other(Word::unknown(name.qualified()));
        Self { namespace: name.namespace().map(Text::new), ..Self::empty(unknown) }
    }

    /// What it measures.
    pub fn measurement_type(&self) -> &MeasurementType {
        &self.measurement_type
    }

    /// The namespace of a vendor's measurement.
    pub fn namespace(&self) -> Option<&str> {
        self.namespace.as_deref()
    }

    numbers! {
        /// What was measured.
        value, with_value: f64;
        /// The least at which the tool can be used.
        minimum, with_minimum: f64;
        /// What the catalogue says.
        nominal, with_nominal: f64;
        /// The most at which the tool can be used.
        maximum, with_maximum: f64;
        /// How many of the value's digits count.
        significant_digits, with_significant_digits: u32;
    }

    texts! {
        /// Its ISO 13399 code, or the shop's own.
        code, with_code;
        /// The units that it was measured in. Its numbers are not in these.
        native_units, with_native_units;
    }

    /// The units that it states, or else those of its type.
    pub fn units(&self) -> Option<&str> {
        self.units.as_deref().or(self.measurement_type.units())
    }

    /// States its units. A builder refuses any but those of its type.
    #[must_use]
    pub fn with_units(self, units: impl Into<Text>) -> Self {
        Self { units: Some(units.into()), ..self }
    }

    extensible!();

    /// The value in inches, if it is a length.
    pub fn inches(&self) -> Option<f64> {
        match self.units()? {
            MILLIMETER => Some(Conversion::new(1.0 / MILLIMETERS_PER_INCH, 0.0).apply(self.value()?)),
            INCH => self.value(),
            _ => None,
        }
    }

    /// Sets the value of a length from inches, and notes them as its native units.
    #[must_use]
    pub fn with_inches(self, inches: f64) -> Self {
        self.with_value(Conversion::new(MILLIMETERS_PER_INCH, 0.0).apply(inches)).with_native_units(INCH)
    }

    /// Whether the value is below the minimum or above the maximum.
    pub fn is_out_of_tolerance(&self) -> bool {
        self.value().is_some_and(|value| {
            self.minimum().is_some_and(|least| value < least) || self.maximum().is_some_and(|most| value > most)
        })
    }
}

/// What a measurement may belong to.
#[derive(Clone, Copy, PartialEq)]
enum Owner {
    Tool,
    Item,
    Both,
}

macro_rules! measurements {
    ($($(#[$doc:meta])* $variant:ident = $name:literal, $code:literal, $units:ident, $owner:ident;)*) => {
        mtconnect_core::vocabulary! {
            /// What a [`Measurement`] measures (Part 4.1, Tables 20 and 27).
            pub enum MeasurementType { $($(#[$doc])* $variant = $name,)* }
        }

        impl MeasurementType {
            fn facts(&self) -> Option<(&'static str, &'static str, Owner)> {
                match self {
                    $(Self::$variant => Some(($code, $units, Owner::$owner)),)*
                    Self::Other(_) => None,
                }
            }
        }
    };
}

measurements! {
    /// The body's largest diameter.
    BodyDiameterMax = "BodyDiameterMax", "BDX", MILLIMETER, Tool;
    /// From the tip to the flange or the shank.
    BodyLengthMax = "BodyLengthMax", "LBX", MILLIMETER, Tool;
    /// The deepest cut, across the feed.
    DepthOfCutMax = "DepthOfCutMax", "APMX", MILLIMETER, Tool;
    /// The largest diameter that it cuts.
    CuttingDiameterMax = "CuttingDiameterMax", "DC", MILLIMETER, Tool;
    /// The largest diameter of the flange.
    FlangeDiameterMax = "FlangeDiameterMax", "DF", MILLIMETER, Tool;
    /// The whole length.
    OverallToolLength = "OverallToolLength", "OAL", MILLIMETER, Tool;
    /// The diameter of a round shank.
    ShankDiameter = "ShankDiameter", "DMM", MILLIMETER, Tool;
    /// The height of the shank.
    ShankHeight = "ShankHeight", "H", MILLIMETER, Tool;
    /// The length of the shank.
    ShankLength = "ShankLength", "LS", MILLIMETER, Tool;
    /// The most of its length that an operation can use.
    UsableLengthMax = "UsableLengthMax", "LUX", MILLIMETER, Tool;
    /// How far it stands out.
    ProtrudingLength = "ProtrudingLength", "LPR", MILLIMETER, Both;
    /// Its weight.
    Weight = "Weight", "WT", GRAM, Both;
    /// From the gauge plane to the cutting reference point.
    FunctionalLength = "FunctionalLength", "LF", MILLIMETER, Both;
    /// The ideal sharp point that dimensions start from.
    CuttingReferencePoint = "CuttingReferencePoint", "CRP", MILLIMETER, Item;
    /// The edge's length over sharp corners.
    CuttingEdgeLength = "CuttingEdgeLength", "L", MILLIMETER, Item;
    /// From the drive key to the main edge.
    DriveAngle = "DriveAngle", "DRVA", DEGREE, Item;
    /// The diameter of a flange.
    FlangeDiameter = "FlangeDiameter", "DF", MILLIMETER, Item;
    /// From the cutting reference point to the backing face or the bar's axis.
    FunctionalWidth = "FunctionalWidth", "WF", MILLIMETER, Item;
    /// The circle that touches all of an insert's edges.
    InscribedCircleDiameter = "InscribedCircleDiameter", "IC", MILLIMETER, Item;
    /// The included angle of the point.
    PointAngle = "PointAngle", "SIG", DEGREE, Item;
    /// From the edge's plane to the feed plane.
    ToolCuttingEdgeAngle = "ToolCuttingEdgeAngle", "KAPR", DEGREE, Item;
    /// From the edge's plane to the plane across the feed.
    ToolLeadAngle = "ToolLeadAngle", "PSIR", DEGREE, Item;
    /// The tool's angle to the workpiece.
    ToolOrientation = "ToolOrientation", "", DEGREE, Item;
    /// The length of the wiper edge.
    WiperEdgeLength = "WiperEdgeLength", "BS", MILLIMETER, Item;
    /// The length of one step of a stepped tool.
    StepDiameterLength = "StepDiameterLength", "SDL", MILLIMETER, Item;
    /// The included angle of one step.
    StepIncludedAngle = "StepIncludedAngle", "STA", DEGREE, Item;
    /// The diameter that this item cuts.
    CuttingDiameter = "CuttingDiameter", "DC", MILLIMETER, Item;
    /// From the base to the cutting point.
    CuttingHeight = "CuttingHeight", "HF", MILLIMETER, Item;
    /// The radius of a rounded corner.
    CornerRadius = "CornerRadius", "RE", MILLIMETER, Item;
    /// The length of a chamfer's flat.
    ChamferFlatLength = "ChamferFlatLength", "BCH", MILLIMETER, Item;
    /// The width of a chamfer.
    ChamferWidth = "ChamferWidth", "CHW", MILLIMETER, Item;
    /// The width of an insert that has no inscribed circle.
    InsertWidth = "InsertWidth", "W1", MILLIMETER, Item;
    /// The edge's inclination. The schemas have it, and the text does not.
    InclinationAngle = "InclinationAngle", "LAMS", DEGREE, Item;
}

impl MeasurementType {
    /// The type that an element names, in the text's spelling or the schemas'.
    pub fn from_element(name: &str) -> Self {
        match name {
            "IncribedCircleDiameter" => Self::InscribedCircleDiameter,
            "CuttingReferencePoiint" => Self::CuttingReferencePoint,
            name => name.into(),
        }
    }

    /// Its ISO 13399 code. A cutting item may add the number of its step, as in `DC2`.
    pub fn code(&self) -> Option<&'static str> {
        self.facts().map(|facts| facts.0).filter(|code| !code.is_empty())
    }

    /// The units that its numbers are always in.
    pub fn units(&self) -> Option<&'static str> {
        self.facts().map(|facts| facts.1)
    }

    /// Whether it is one of the standard's measurements of a whole tool.
    pub fn is_for_tools(&self) -> bool {
        self.facts().is_some_and(|facts| facts.2 != Owner::Item)
    }

    /// Whether it is one of the standard's measurements of a cutting item.
    pub fn is_for_items(&self) -> bool {
        self.facts().is_some_and(|facts| facts.2 != Owner::Tool)
    }
}

pub(crate) fn find<'a>(list: &'a [Measurement], wanted: &MeasurementType) -> Option<&'a Measurement> {
    list.iter().find(|each| each.measurement_type == *wanted)
}
