//! What each DIC program calls its columns, and what it means by them.
//!
//! Names are written as [`crate::formats::table::key`] leaves them. A vector is either the names
//! of its components, or one name with `#` for the axis.

use Implied::{ByPositions, Millimetres, Nothing, Pixels};

/// What the numbers of a column are whose header names no unit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Implied {
    Nothing,
    Millimetres,
    Pixels,
    /// Pixels if all positions are whole numbers, and millimetres otherwise.
    ByPositions,
}

/// How a program marks a point that it has lost.
#[derive(Debug, Clone, Copy)]
pub(super) enum Lost {
    MinusOne(&'static str),
    Zero(&'static str),
    /// A correlation coefficient, 1 for a perfect match.
    Uncorrelated(&'static str),
    /// No displacement at all, while others have one.
    Motionless,
}

pub(super) struct Dialect {
    pub program: &'static str,
    /// Any one of these names, or of these headers as they stand, tells the program.
    pub signs: &'static [&'static str],
    /// In order of preference, though lengths go before pixels.
    pub positions: &'static [(&'static str, Implied)],
    /// Those positions that, unless they are pixels, move with the specimen.
    pub deformed: &'static [&'static str],
    pub displacements: &'static [(&'static str, Implied)],
    pub lost: &'static [Lost],
    /// Of lengths; pixels always count downwards.
    pub y_down: bool,
}

pub(super) const IDS: [&str; 6] = ["id", "subsetid", "node", "nodeid", "point", "pointid"];
pub(super) const TIMES: [&str; 5] = ["time", "t", "relativetime", "timestamp", "zeit"];
pub(super) const COUNTERS: [&str; 3] = ["frame", "step", "stage"];

/// The first that fits a table reads it.
pub(super) const DIALECTS: [Dialect; 9] = [
    Dialect {
        program: "pyvale",
        signs: &["subsetx"],
        positions: &[("stereo#", Millimetres), ("subset#", Pixels)],
        deformed: &["stereo#"],
        displacements: &[
            ("stereodispu stereodispv stereodispw", Millimetres),
            ("dispu dispv", Pixels),
            ("displacementu displacementv", Pixels),
        ],
        lost: &[Lost::Zero("converged"), Lost::Zero("stereoconverged")],
        y_down: true,
    },
    Dialect {
        program: "ARAMIS node map",
        signs: &["xundef", "xundf", "xundeformed"],
        positions: &[("#undef", Millimetres), ("#undf", Millimetres), ("#undeformed", Millimetres)],
        deformed: &[],
        displacements: &[("u v w", Millimetres), ("u#", Millimetres), ("disp#", Millimetres)],
        lost: &[],
        y_down: false,
    },
    Dialect {
        program: "DICe",
        signs: &["subsetid", "COORDINATE_X", "vsgstrainxx", "statusflag"],
        positions: &[("modelcoordinates#", Nothing), ("coordinate#", Pixels)],
        deformed: &[],
        displacements: &[("modeldisplacement#", Nothing), ("displacement#", Pixels)],
        lost: &[Lost::MinusOne("sigma"), Lost::MinusOne("match")],
        y_down: true,
    },
    Dialect {
        program: "OpenCorr",
        signs: &["zncc", "r1r2zncc"],
        positions: &[("refx refy refz", Millimetres), ("#", Pixels)],
        deformed: &[],
        displacements: &[("u v w", Pixels)],
        lost: &[
            Lost::Uncorrelated("zncc"),
            Lost::Uncorrelated("r1r2zncc"),
            Lost::Uncorrelated("r1t1zncc"),
            Lost::Uncorrelated("r1t2zncc"),
        ],
        y_down: true,
    },
    Dialect {
        program: "MatchID",
        signs: &[
            "coorx",
            "imagex",
            "xpic",
            "horizontaldisplacementu",
            "horizontalu",
            "X[mm]",
            "X[Pixel]",
            "X[Pixels]",
            "U[Pixel]",
        ],
        positions: &[("image#", Pixels), ("#", ByPositions), ("#pic", Pixels)],
        deformed: &["#"],
        displacements: &[
            ("horizontaldisplacementu verticaldisplacementv w", Millimetres),
            ("u v w", ByPositions),
            ("upic vpic", Pixels),
        ],
        lost: &[],
        y_down: true,
    },
    Dialect {
        program: "VIC",
        signs: &["sigma", "uc", "qref"],
        positions: &[("#c", Millimetres), ("#", ByPositions)],
        deformed: &[],
        displacements: &[("uc vc", Millimetres), ("u v w", ByPositions)],
        lost: &[Lost::MinusOne("sigma")],
        y_down: false,
    },
    Dialect {
        program: "DaVis",
        signs: &["xdisplacement"],
        positions: &[("#", Millimetres)],
        deformed: &[],
        displacements: &[("#displacement", Millimetres)],
        lost: &[Lost::Zero("isvalid"), Lost::Motionless],
        y_down: false,
    },
    Dialect {
        program: "ZEISS/GOM",
        signs: &["id"],
        positions: &[("#", Millimetres)],
        deformed: &["#"],
        displacements: &[("displacement#", Millimetres), ("verschiebung#", Millimetres)],
        lost: &[],
        y_down: false,
    },
    PLAIN,
];

/// Points with ids and no displacements. Those follow from where each id lies in the first frame.
pub(super) const POSITIONS_ONLY: Dialect = Dialect {
    program: "positions only",
    signs: &["id", "pointid"],
    positions: PLAIN.positions,
    deformed: &[],
    displacements: &[],
    lost: PLAIN.lost,
    y_down: false,
};

pub(super) const PLAIN: Dialect = Dialect {
    program: "plain table",
    signs: &[],
    positions: &[
        ("#0", Nothing),
        ("#ref", Nothing),
        ("#", Nothing),
        ("#coordinate", Nothing),
        ("coordinate#", Nothing),
        ("#coord", Nothing),
        ("coord#", Nothing),
        ("#position", Nothing),
        ("position#", Nothing),
        ("#pos", Nothing),
        ("pos#", Nothing),
    ],
    deformed: &[],
    displacements: &[
        ("u v w", Nothing),
        ("u#", Nothing),
        ("u1 u2 u3", Nothing),
        ("displacement#", Nothing),
        ("#displacement", Nothing),
        ("disp#", Nothing),
        ("#disp", Nothing),
        ("d#", Nothing),
    ],
    lost: &[Lost::Zero("valid"), Lost::Zero("isvalid")],
    y_down: false,
};
