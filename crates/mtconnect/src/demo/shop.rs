//! The machines and their tooling. `devices.xml` describes the same machines.

pub(super) const MACHINES: [&Spec; 2] = [&MILL, &LATHE];

#[derive(Debug)]
pub(super) struct Spec {
    /// The device's id, with which the ids of its data items begin.
    pub id: &'static str,
    pub name: &'static str,
    /// It turns the part and not the tool.
    pub turns: bool,
    pub axes: &'static [Axis],
    /// The reference position, in work coordinates.
    pub home: [f64; 3],
    /// Revolutions a minute.
    pub top_speed: f64,
    /// Watts.
    pub spindle_power: f64,
    /// Seconds.
    pub tool_change: f64,
    pub programs: [&'static str; 2],
    /// Tool 1 first.
    pub tools: &'static [ToolSpec],
}

/// A linear axis, and the names of its data items.
#[derive(Debug)]
pub(super) struct Axis {
    pub index: usize,
    pub position: &'static str,
    pub load: &'static str,
    pub servo: &'static str,
    /// Its load at rest, in percent.
    pub holding: f64,
}

#[derive(Debug)]
pub(super) struct ToolSpec {
    pub tool_id: &'static str,
    pub description: &'static str,
    /// Millimetres, as is the diameter, which a turning tool lacks.
    pub length: f64,
    pub diameter: Option<f64>,
    /// How many inserts or flutes.
    pub edges: u32,
    pub life: Lasts,
    /// The percentage of the spindle's power that it takes when sharp.
    pub load: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Lasts {
    /// Minutes of cutting, counted up.
    Minutes(f64),
    /// Parts, counted down.
    Parts(f64),
}

const X: Axis = Axis { index: 0, position: "x_position", load: "x_load", servo: "x_servo", holding: 2.0 };
const Y: Axis = Axis { index: 1, position: "y_position", load: "y_load", servo: "y_servo", holding: 2.0 };
const Z: Axis = Axis { index: 2, position: "z_position", load: "z_load", servo: "z_servo", holding: 3.0 };

const fn tool(
    (tool_id, description): (&'static str, &'static str),
    (length, diameter, edges): (f64, Option<f64>, u32),
    life: Lasts,
    load: f64,
) -> ToolSpec {
    ToolSpec { tool_id, description, length, diameter, edges, life, load }
}

const MILL: Spec = Spec {
    id: "mill",
    name: "Mill",
    turns: false,
    // Z carries the head.
    axes: &[X, Y, Axis { holding: 28.0, ..Z }],
    home: [-180.0, 140.0, 160.0],
    top_speed: 12_000.0,
    spindle_power: 15_000.0,
    tool_change: 1.4,
    programs: [include_str!("programs/bracket.nc"), include_str!("programs/cover.nc")],
    tools: &[
        tool(("FM63", "63 mm face mill"), (95.0, Some(63.0), 5), Lasts::Minutes(45.0), 52.0),
        tool(("EM12", "12 mm roughing end mill"), (112.0, Some(12.0), 4), Lasts::Minutes(40.0), 38.0),
        tool(("EM8", "8 mm finishing end mill"), (104.0, Some(8.0), 4), Lasts::Minutes(30.0), 11.0),
        tool(("DR6.8", "6.8 mm carbide drill"), (131.0, Some(6.8), 2), Lasts::Parts(12.0), 21.0),
        tool(("DR8.5", "8.5 mm carbide drill"), (139.0, Some(8.5), 2), Lasts::Parts(10.0), 27.0),
        tool(("CH10", "10 mm chamfer mill, 90 degrees"), (98.0, Some(10.0), 4), Lasts::Minutes(60.0), 7.0),
        tool(("TAP-M8", "M8 x 1.25 spiral tap"), (126.0, Some(8.0), 3), Lasts::Parts(40.0), 18.0),
        tool(("BN6", "6 mm ball nose end mill"), (101.0, Some(6.0), 2), Lasts::Minutes(50.0), 8.0),
    ],
};

const LATHE: Spec = Spec {
    id: "lathe",
    name: "Lathe",
    turns: true,
    // X climbs a slant bed.
    axes: &[Axis { holding: 19.0, ..X }, Z],
    home: [220.0, 0.0, 120.0],
    top_speed: 4_500.0,
    spindle_power: 18_500.0,
    tool_change: 0.6,
    programs: [include_str!("programs/shaft.nc"), include_str!("programs/bushing.nc")],
    tools: &[
        tool(("CNMG12", "Roughing tool, 80 degree insert"), (150.0, None, 1), Lasts::Minutes(45.0), 58.0),
        tool(("DNMG11", "Finishing tool, 55 degree insert"), (150.0, None, 1), Lasts::Minutes(35.0), 14.0),
        tool(("UD20", "20 mm indexable drill"), (142.0, Some(20.0), 2), Lasts::Parts(12.0), 44.0),
        tool(("GR3", "3 mm grooving tool"), (125.0, None, 1), Lasts::Parts(15.0), 24.0),
        tool(("BB16", "16 mm boring bar"), (180.0, None, 1), Lasts::Minutes(30.0), 17.0),
        tool(("PO3", "3 mm parting blade"), (120.0, None, 1), Lasts::Parts(14.0), 31.0),
    ],
};
