use mtconnect_core::{Diagnostic, Severity};

macro_rules! rules {
    ($($variant:ident = $code:literal, $severity:ident, $clause:literal, $summary:literal, $hint:literal;)*) => {
        /// A rule of Part 4.1 that a document can break. [`Diagnostic::code`] is its [`code`](Self::code).
        ///
        /// Errors break what the text requires, and builders refuse them. Warnings are allowed, but probably not meant.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Rule {
            $(#[doc = concat!($summary, " (`", $code, "`).")] $variant,)*
        }

        impl Rule {
            /// Every rule.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            fn facts(self) -> (&'static str, Severity, &'static str, &'static str, &'static str) {
                match self {
                    $(Self::$variant => ($code, Severity::$severity, concat!("Part 4.1 ", $clause), $summary, $hint),)*
                }
            }
        }
    };
}

rules! {
    MissingIdentity = "missing-identity", Error, "§3.2", "A tool has an `assetId` and a `timestamp`",
        "add it, or send the tool through an agent, which sets it";
    MissingDevice = "missing-device", Warning, "§3.2", "From 1.5, a tool has a `deviceUuid`",
        "name the device that the tool comes from";
    RepeatedAssetId = "repeated-asset-id", Error, "§3.2", "No two assets have one `assetId`",
        "join `toolId` and `serialNumber` to make each id";
    MissingAttribute = "missing-attribute", Error, "§3.2",
        "`toolId`, a tool's `serialNumber`, `type`, `countDirection`, `count` and `indices` are given", "add it";
    BadTimestamp = "bad-timestamp", Error, "§3.2", "`timestamp` is a time in UTC",
        "write one such as 2030-01-02T03:04:05Z";
    BadBoolean = "bad-boolean", Error, "§3.2", "`removed` is `true` or `false`", "write true or false";
    BadToken = "bad-token", Error, "§3.2", "`deviceUuid`, `itemId`, a location and its holders are XML name tokens",
        "use only letters, digits and . - _ :";
    InstanceData = "instance-data", Error, "§4",
        "An archetype has no status, location, recondition count, life value, measured value or archetype",
        "move it to a CuttingTool; an archetype has only limits and nominal values";
    DefinitionInTool = "definition-in-tool", Error, "§4", "After 1.2, only an archetype has a definition",
        "move it to a CuttingToolArchetype, and refer to that";
    EmptyArchetype = "empty-archetype", Error, "§4.2", "An archetype has a definition or a life cycle",
        "add a CuttingToolDefinition or a CuttingToolLifeCycle";
    DefinitionContent = "definition-content", Error, "§4.2.1.3",
        "A definition in XML has one root element, and one in EXPRESS has none", "make `format` say what it holds";
    MissingStatus = "missing-status", Error, "§5.2.1.1", "A tool's life cycle, and every `CutterStatus`, has a status",
        "write UNKNOWN if nothing is known";
    StatusConflict = "status-conflict", Error, "§5.2.1.1", "No two statuses contradict each other",
        "keep the one that is true now";
    UnknownWord = "unknown-word", Error, "§5.2.1.1.1",
        "A status, life type, direction, location type or format is one of the standard's", "write one of the standard's";
    NotANumber = "not-a-number", Error, "§5.2.1.2", "Lives, speeds, feeds, measurements, pots and stations are numbers",
        "write a number such as 12.5, with a point and without units";
    RepeatedLife = "repeated-life", Error, "§5.2.1.2", "A tool or an item has one life of each type",
        "keep one of them";
    NotAnInteger = "not-an-integer", Error, "§5.2.1.4", "Overlaps, counts and `significantDigits` are whole numbers",
        "write a whole number of 0 or more";
    ReconditionLimit = "recondition-limit", Warning, "§5.2.1.4.1", "The recondition count is within its maximum",
        "retire the tool, or raise `maximumCount`";
    BadReference = "bad-reference", Error, "§5.2.2",
        "A reference names an archetype, and its `source` is a full URL",
        "give the archetype's assetId, and a source such as http://example.com/asset/A1";
    ElementOrder = "element-order", Error, "§6.2",
        "The children of a tool and of its life cycle are in the text's order, or a schema's",
        "move it up; writing the tool puts all in order";
    RepeatedElement = "repeated-element", Error, "§6.2", "An element that may stand once does", "keep one of them";
    NoLimit = "no-limit", Error, "§6.2.3", "A speed or feed has a `minimum`, a `nominal` or a `maximum`",
        "add one; `nominal` may repeat the value";
    UnknownElement = "unknown-element", Error, "§6.2.6", "An element that the standard lacks has its own namespace",
        "give a vendor's element a prefix, and declare it with xmlns";
    UnknownAttribute = "unknown-attribute", Warning, "§6.2.6", "An attribute that the standard lacks has a prefix",
        "give a vendor's attribute a prefix, and declare it with xmlns";
    StrayText = "stray-text", Warning, "§6.2", "An element that holds others has no text", "delete it";
    EmptyList = "empty-list", Error, "§6.2.7", "`Measurements` and `CuttingItems` hold at least one",
        "add one, or leave the element out";
    AbstractMeasurement = "abstract-measurement", Error, "§6.2.8", "No abstract type of measurement is used",
        "name what is measured, such as OverallToolLength";
    MisplacedMeasurement = "misplaced-measurement", Error, "§6.2.8",
        "An item's measurement is in an item, and an assembly's is not", "move it, or use the one for this place";
    WrongUnits = "wrong-units", Error, "§6.2.8", "A measurement is in millimetres, degrees or grams, as its type says",
        "convert the numbers, and name the units of the source in `nativeUnits`";
    Unmeasured = "unmeasured", Warning, "§6.2.8", "A tool's measurement has a value",
        "write what was measured as its text";
    LimitsReversed = "limits-reversed", Warning, "§6.2.8",
        "A minimum is not above its maximum, and a life counts towards its limit", "swap them";
    WrongCode = "wrong-code", Warning, "§6.2.8.1", "A measurement's `code` is its own in ISO 13399",
        "write the ISO 13399 code, unless this is the shop's own";
    ItemCount = "item-count", Warning, "§6.2.9.1", "`count` is the number of indices, or of `CuttingItem` elements",
        "count each edge or insert once";
    LooseItem = "loose-item", Error, "§6.2.10", "A cutting item is part of a tool",
        "put it in the CuttingItems of a tool";
    BadIndices = "bad-indices", Error, "§6.2.10.1.1", "`indices` has only whole numbers and rising ranges",
        "write a list such as 1-4,6-10,22, without spaces";
    RepeatedIndex = "repeated-index", Warning, "§6.2.10.1.1", "No index is described twice",
        "give each edge or insert to one item";
}

impl Rule {
    /// Its code, which never changes.
    pub fn code(self) -> &'static str {
        self.facts().0
    }

    /// How bad it is to break it.
    pub fn severity(self) -> Severity {
        self.facts().1
    }

    /// Its main clause. A diagnostic names the clause for the element at fault.
    pub fn clause(self) -> &'static str {
        self.facts().2
    }

    /// What it asks for, in one line.
    pub fn summary(self) -> &'static str {
        self.facts().3
    }

    pub(crate) fn breach(self, message: String) -> Diagnostic {
        let (code, severity, clause, _, hint) = self.facts();
        Diagnostic::new(severity, code, message).with_clause(clause).with_hint(hint)
    }
}
