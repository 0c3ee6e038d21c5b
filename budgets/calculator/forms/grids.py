"""The grids that hold a document's inputs."""

from dataclasses import replace

from labunc.metrology.calibration import MODELS
from labunc.metrology.calibration.level_fit import BY_NOISE
from labunc.metrology.calibration.prediction import ADDITION
from labunc.metrology.calibration.weights import RULES
from labunc.metrology.document import DISTRIBUTIONS, MAX_COMPONENTS, MAX_INPUTS
from labunc.web.grid import Column, GridField

RELATIVE = "percent"

_WHOSE = Column("input", "Input", width=11, help="Its symbol. If empty, that of the row above.")


def inputs_grid() -> GridField:
    return GridField(
        [
            Column("name", "Symbol", required=True, width=12),
            Column("label", "Label", width=28),
            Column("value", "Value", "number", width=15),
            Column("u", "Standard u", "number", width=14, help="In the value's unit."),
            Column("unit", "Unit", width=11),
            Column("readings", "or readings", "numbers", width=32, help="Separated by spaces."),
            Column("formula", "or formula", width=13, help="Such as C8H5O4K, for its molar mass."),
        ],
        label="Inputs",
        help_text="A value without u or components is exact. Readings give their mean, with s/√n. "
        "An input that is read from a calibration needs neither.",
        max_rows=MAX_INPUTS,
    )


def components_grid() -> GridField:
    shapes = [(name, name) for name in DISTRIBUTIONS]
    size = "A half-width; for normal and t, the standard u, or U if k or a probability is given."
    return GridField(
        [
            _WHOSE,
            Column("label", "Component", width=20),
            Column(
                "distribution",
                "Distribution",
                "choice",
                "",
                shapes,
                placeholder="(normal)",
                width=16,
            ),
            Column("width", "±", "number", required=True, help=size),
            Column(
                "scale", "in", "choice", "", [(RELATIVE, "%")], placeholder="its unit", width=12
            ),
            Column("k", "k", "number", width=6),
            Column("probability", "or probability", "number", "%"),
            Column("dof", "ν", "number", width=7, placeholder="∞", help="Degrees of freedom."),
            Column("shared", "Shared as", width=14, help="One effect, wherever this name appears."),
            Column(
                "sensitivity",
                "Factor",
                "number",
                width=8,
                placeholder="1",
                help="Signed, from the effect to its input.",
            ),
            Column("group", "Group", width=12, help="A branch of the tree."),
            Column(
                "ensemble",
                "Same s as",
                width=12,
                help="One name for components that rest on one estimated standard deviation.",
            ),
        ],
        label="Components",
        max_rows=MAX_COMPONENTS,
    )


def standards_grid() -> GridField:
    return GridField(
        [
            _WHOSE,
            Column("x", "Concentration", "number", required=True, width=15),
            Column("y", "Signal", "number", required=True, width=15),
            Column("weights", "Weight", "number"),
            Column("s", "s of the signal", "number", width=15, help="For weights 1/s²."),
            Column(
                "u_x",
                "u of the concentration",
                "number",
                width=15,
                help="For errors in both axes, or with noise.",
            ),
            Column("u_y", "u of the signal", "number", width=15, help="For errors in both axes."),
        ],
        label="Standards",
        help_text="A row for each reading of a standard. The last four columns are optional.",
    )


def calibrations_grid() -> GridField:
    models = [(key, text.capitalize()) for key, text in MODELS.items()]
    models.append((ADDITION, "Standard addition"))
    without_scatter = "Used only if the standards leave no scatter."
    return GridField(
        [
            replace(_WHOSE, required=True, help="Its symbol."),
            Column("signals", "Sample's signals", "numbers", width=22),
            Column("concentration", "or its concentration", "number", width=14),
            Column(
                "replicates", "Replicates", "number", width=11, help="Behind that concentration."
            ),
            Column("at", "or read y at x", "number", width=10, help="Gives the fitted y there."),
            Column("model", "Model", "choice", "", models, placeholder="(Straight line)", width=22),
            Column(
                "weights", "Weights", suggestions=(*RULES, BY_NOISE), placeholder="none", width=11
            ),
            Column(
                "signal_weight",
                "Weight of a signal",
                "number",
                width=10,
                help="Needed if the standards have weights.",
            ),
            Column(
                "signal_u", "u of a signal", "number", width=10, help="For errors in both axes."
            ),
            Column(
                "blanks", "Blanks' signals", "numbers", width=16, help="For the detection limits."
            ),
            Column("stated_u", "Stated u", "number", width=10, help=without_scatter),
            Column(
                "stated_u_rel", "Stated relative u", "number", "%", width=11, help=without_scatter
            ),
        ],
        label="Sample and model",
        help_text="For standard addition, the standards' concentrations are what was added, from "
        "0 for the sample itself, and the sample needs no signals here.",
        min_rows=1,
        max_rows=MAX_INPUTS,
    )
