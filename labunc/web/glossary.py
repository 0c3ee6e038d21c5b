"""The terms that pages explain where they appear, each explained once."""

GLOSSARY = {
    "measurand": "The quantity that is to be measured, such as the mass fraction of lead in "
    "one sample.",
    "standard uncertainty": "An uncertainty expressed as one standard deviation, written u.",
    "combined standard uncertainty": "The standard uncertainty of the result, from those of "
    "all its inputs and the covariances between them.",
    "expanded uncertainty": "The half-width U of the interval that is reported with the "
    "result: the combined standard uncertainty times the coverage factor k.",
    "coverage factor": "The number k by which the combined standard uncertainty is multiplied. "
    "With many degrees of freedom, k = 2 covers about 95 %.",
    "coverage probability": "The probability that the stated interval holds the value of the "
    "measurand.",
    "degrees of freedom": "How well an uncertainty is itself known, written ν: n − 1 for n "
    "readings, and infinite (∞) for a figure that is taken as exactly known.",
    "effective degrees of freedom": "How well the combined uncertainty is itself known, from "
    "the degrees of freedom of its components (Welch-Satterthwaite). When there are few, "
    "95 % coverage needs a k above 2.",
    "sensitivity coefficient": "How much the result changes for a unit change of this input: "
    "the partial derivative of the equation.",
    "contribution": "An input's standard uncertainty times its sensitivity coefficient: the "
    "uncertainty that it alone would give the result, in the result's unit.",
    "share": "A source's variance as a percentage of the combined variance. Variances add, so "
    "only the largest shares are worth reducing.",
    "covariance": "What inputs that vary together add to the variance, or take from it. It "
    "arises from stated correlations and from effects that several inputs share.",
    "shared effect": "One systematic effect behind several figures, such as one pipette used "
    "three times. It is a single random variable, so it does not average out.",
    "distribution": "The shape assumed for an effect. A half-width is divided by √3 if it is "
    "rectangular, √6 if triangular and √2 if arcsine, to give a standard uncertainty.",
    "type of evaluation": "Type A is evaluated by statistics from the budget's own readings; "
    "Type B from other knowledge, such as a certificate.",
    "stated": "Taken from the reference that is named, not worked out from this laboratory's "
    "records.",
    "simulated": "Made up by simulation to show the method. Nothing was measured.",
    "ishikawa diagram": "A cause-and-effect diagram. The spine leads to the measurand, each bone "
    "is an input, and its twigs are the effects that make that input uncertain.",
    "partial derivatives": "The GUM's law of propagation: the equation is taken as straight "
    "near the result, and the contributions are added in quadrature.",
    "kragten": "The spreadsheet method: each input in turn is shifted by its standard "
    "uncertainty, and the changes of the result are added in quadrature.",
    "power law": "The shortcut that adds relative uncertainties in quadrature. It holds only "
    "for an equation that is a pure product of powers.",
    "monte carlo": "The inputs are drawn at random many times and the equation is worked for "
    "each draw (JCGM 101). It needs no straight-line approximation, so it checks that one.",
    "numerical tolerance": "Half a unit in the last digit of u that is held to be meaningful. "
    "Monte Carlo confirms the first-order interval if both ends agree this closely.",
    "symmetric interval": "The coverage interval that leaves equal probability on each side.",
    "shortest interval": "The narrowest interval that holds the coverage probability. It "
    "differs from the symmetric one when the distribution is skewed.",
    "residual": "A standard's signal minus the signal that the fitted line gives for it. "
    "Residuals should scatter about zero with no pattern.",
    "confidence band": "The region that holds the true calibration line, at each concentration, "
    "with 95 % confidence.",
    "lack of fit": "An F test of whether the standards lie further from the line than their "
    "replicates explain. A correlation coefficient near 1 does not rule it out.",
    "lod": "Limit of detection: the lowest level that can be told from a blank.",
    "loq": "Limit of quantification: the lowest level that is reported as a number.",
    "recovery": "The fraction of a known amount that the method finds.",
    "repeatability": "The scatter of results under the same conditions, within one run.",
    "intermediate precision": "The scatter of results in one laboratory over many runs, days "
    "and analysts.",
    "determination": "One portion of a sample, taken through the whole method.",
    "p-value": "How often two samples with the same true value would differ by this much or more. "
    "It is not the probability that they are the same, or of one origin.",
    "adjusted p-value": "The p-value raised for the number of analytes tested (Holm). Calling "
    "those below 0.05 significant keeps the chance of any false call, among all, within 5 %.",
    "decision rule": "How uncertainty is allowed for when a result is judged against a limit.",
    "probability of conformity": "The probability that the measurand lies within the limits, "
    "given the result and its uncertainty (JCGM 106).",
    "acceptance limit": "The furthest result that the decision rule still accepts. A guard band "
    "sets it apart from the specification's limit.",
    "finding": "Something that labunc saw in a budget which may make its uncertainty "
    "misleading. A reviewer must accept each one with a reason.",
}
