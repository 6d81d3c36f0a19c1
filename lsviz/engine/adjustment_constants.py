"""Every tuned constant of the small-sample adjustment, with its reason. None changes an estimate or a standard error.

``python -m benchmarks.corrections`` takes each correction out in turn, on designs that none of these was chosen on.
"""

# Moderation (Smyth, 2004): the robust variance is pooled with that under a smooth model of the noise.
PRIOR_FREEDOM = 8  # what the model counts for: Student's t is tame from here on, and a cell of 50 rows outvotes it
NEAR_ROWS = 40  # that give the level of the noise about its trend: five times the freedom that the model claims
NEAR_PERIODS = 60  # the same for a series' innovations, which have no trend to lean on
TREND_RIDGE = 1.0  # on the slopes of the noise's trend: about what two rows tell
FAINTEST = 1e-4  # of the mean squared residual: a stretch without scatter can't bend the trend any further

# Skew: the variance moves with the mean, so the limits lean to the side of the long tail.
SKEW_SHARE = 0.75  # Wilson's (1927) interval has 1, and the Edgeworth expansion of a t-statistic about 2 / 3
UNSEEN_TAIL = 4 / 3  # a sample understates the skew of a long tail: by half, for lognormal noise in 1,000 rows
SKEW_WINDOW = (80, 1 / 8)  # the least number and share of rows that scale a residual: fewer would cap its cube

# Bounds: an end of y is a floor or a ceiling if it holds so many rows, and half as many as the value next to it.
HEAP_ROWS = 10  # a tail that could go on would then have shown a value beyond
HEAP_SHARE = 0.1  # fewer rows can't fill a cell, which is where a bound misleads the robust variance

# Wide cells: the knot rule keeps the bias small in a typical cell, and not in the last cell of a long tail.
WIDE_CELL = (1.5, 2.5)  # widths, in even cells, at which the allowance starts and is full
WIDE_ALLOWANCE = 0.5  # the full allowance, as a share of the variance; chosen by simulation
