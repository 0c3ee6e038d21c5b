"""Labels that are stored keys: a budget document holds these facts in no other field.

Stored documents depend on each of them, so none may be reworded or translated. No other code reads
a component's label.
"""

import re

FITTED_LINE = "fitted line"
STATED = "stated"  # begins the label of a figure that was entered with no data behind it
STATED_RECOVERY = f"{STATED} recovery"
# Components that are s/√n, with n − 1 degrees of freedom.
MEAN_OF = "mean of {}"
MEAN_OF_READINGS = "mean of {} readings"
REPLICATES = "{} replicates"
SPIKED_RESULTS = "spiked results"
MATERIAL_RESULTS = "results on the reference material"


def is_stated(label: str) -> bool:
    return label.startswith(STATED)


def is_mean(label: str) -> bool:
    counted = re.sub(r"\d+", "{}", label)
    if counted == label:
        return label in (SPIKED_RESULTS, MATERIAL_RESULTS)
    return counted in (MEAN_OF, MEAN_OF_READINGS, REPLICATES)
