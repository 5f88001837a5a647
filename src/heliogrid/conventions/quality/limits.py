"""The thresholds of quality control, each with its reason. Radiation is in MJ m-2 day-1."""

# How much may be wrong

MOST_IMPOSSIBLE = 0.05
"""A larger share of impossible values means that the input is being misread."""
MOST_IMPOSSIBLE_IN_PART = 0.5
"""Part of a record may hold more than its share of faults."""
MOST_IMPOSSIBLE_IN_BLOCK = 0.2
"""Of values brighter than any day, in a block of lazy data that no sample has seen."""
MOST_SLIPS = 3
"""Among twelve months, one mistyped value is over 5 % and still only a slip."""
MISSING_CODES = (
    *(sign * code for sign in (1, -1) for code in (99, 99.9, 99.99, 999, 999.9, 999.99)),
    *(9999, -9999, 9999.9, -9999.9, 99999, -99999, 32767, -32767, -32768, -9, -9.9, -888, -8888),
    65535,
)
"""What offices and producers write for "missing". Each counts so only where it is no value."""
HUGE = 1e15
"""Beyond any sum in any units. Floating-point fill values such as 1e20 and -3.4e38 are."""
ROUNDING = 1e-5
"""What single precision may add to a value that stands at its limit."""
LOWEST_VALUE = -8.0
"""Below this, one of those codes is no reading of a sensor's offset."""

# How much it takes to tell

TELLING_STEPS = 6
"""Fewer may all be overcast."""
FEWEST_VALUES = 3
"""Fewer say nothing at all of their units, be they steps, days or distinct numbers."""
FEW_VALUES = 10
"""So many do not all stay under 24 minutes or seconds, or under 1 %, by chance."""
TELLING_RUN_DAYS = 5
"""Of steps shorter than a day: fewer days may all be overcast."""
WEEK_DAYS = 7
"""A step no longer than this may hold no more sun than one day could."""
YEAR_DAYS = 360
"""The shortest calendar's year, in which every climate has a sunny month."""
BRIGHTER, BRIGHTEST = 0.9, 0.99
"""The quantiles that stand for a record's fine days and its best, whatever its few faults."""
TELLING_DAYS = 28
"""A week may be overcast. A month is not."""
TELLING_VALUES = 100
"""So many places and days hold a bright one."""
SHORTEST_RUN = 3
"""Months in a row that are out of scale show a change of units, and not a slip."""
SHORTEST_RUN_DAYS = 10
"""The same for days."""
LIKE_THE_REST = (0.55, 1.8)
"""A run read in other units must come this near to the rest. Tenths come to a third of it."""

# Parts of a day

LONGEST_STEP = 6
"""Hours. A longer step may hold the light of two local days."""
LEAST_COVERAGE = 0.93
"""Of a day's H0. The low sun that satellites miss is less than the rest, up to 54° in midwinter.
Any hour within four of a tropical noon is more."""
LOW_SUN = 15.0
"""Degrees. Records leave out the first and last hour of the day because they hold so little."""
GRAZING_SUN = 3.0
"""Degrees. Even in clean air, a lower sun seldom gives the 120 W m-2 that count as sunshine."""
LEAST_SAMPLED = 0.05
"""Of a day's H0: sampled hours that hold less are all of dawn and dusk."""
LEAST_HOURS_FOR_EXTREMES = 22
"""The air changes so slowly that two hours cannot hide the day's highest or lowest."""
SOLAR_CONSTANT = 1.367e-3
"""MJ m-2 in a second."""
FULL_SUN = 1.5e-3
"""MJ m-2 in a second: the most that the sun and the edges of clouds give together."""
BRIGHT_HOUR = 0.35
"""Of FULL_SUN on the level: some hour of a few days is brighter."""
TWILIGHT_SLACK = 0.05
"""Of FULL_SUN: twilight, and the error in the sun's place over a spell of days."""
NIGHT_OFFSET = 0.1
"""MJ m-2 in an hour by which a pyranometer may read below zero at night."""
SHORTEST_PICKED = 2
"""Hours. Shorter steps leave no room for an hour that was not kept."""
TELLING_PICKED_DAYS = 2
"""One day's totals may look like those of single hours by chance."""
DENSE_INSTANTS = 3
"""Hours. Instants no further apart, summed as if they were means, give a day to about 3 %."""
FEWEST_INSTANTS = 3
"""That holds only if the daylight is this many steps long."""
NEGLIGIBLE_ERROR = 0.03
"""Of a day's radiation: what a good pyranometer may be off by."""
STRAY_LIGHT = 0.004
"""The share of a record's light that may fall where the sun gives none: twilight, and offsets."""

# Parts of a day: by how much less misfit a reading must beat the usual one. A misfit of 0.005 is
# that of mornings a fifth brighter than afternoons, and 0.05 that of a clock an hour out.

OTHER_STAMPING = 0.01
"""Stamps that open their steps, where they were taken to end them, and the like."""
SAMPLED = 0.002
"""Instants or single hours. It is small, since they must also fit under their own sun."""
RARER_SAMPLE = 0.004
"""More, for W m-2 that are not instants, or an hour's total that does not end at its stamp."""
DIM_TOTALS = 0.006
"""Totals of whole steps, where they would make every noon an overcast one."""
LOCAL_CLOCK = 0.004
"""A table in the time zone of its longitude, rather than in UTC."""
ODD_CLOCK = 0.02
"""A table in neither."""
CLOSE_FIT = 0.004
"""A reading that comes this near to the best cannot be ruled out."""

# Sunshine

SUNSHINE_SLACK_HOURS = 1.0
"""Days that run over the day's length by less than this are rounding and refraction."""
SUNSHINE_SLACK_FRACTION = 0.1
"""The same for relative sunshine."""
AVERAGED_SLACK = 1.15
"""A day's mean of totals over n hours comes to n/24 of its sunshine, and this much for twilight."""
COARSE_HOURS = (3, 6)
"""Models' steps. A day's mean of 6-hour totals is so like dull weather that it takes a month."""
RUNNING_MEAN_SHARE = 0.62
"""Of a cloudless day: the most that a day's mean of its running totals comes to, near Greenwich."""
CLOUDLESS_SHARE = 1.05
"""Of the day's length: the most that a mean of many days comes to."""
TELLING_DAY_HOURS = 7.0
"""On shorter days the sun is too low for a lack of sunshine to mean anything."""
LONG_DAY_HOURS = 9.0
"""On shorter days, a month's total may be no more than one day's length."""
DIM_SHARE = 0.11
"""Of the day's length: what cloudless days come to if hours are taken for tenths."""
DIMMEST_SHARE = 0.04
"""What they come to if daily means are taken for a month's totals."""
SUNNY_SHARE = 0.3
"""Any record has a step this sunny. K is then about 0.4."""
MOSTLY_SUNNY = 0.8
"""Overcast days have no sunshine at all. If this share has a little, the cause is not cloud."""
SUNLESS_DAYS = 60
"""No place with long days goes so many in a year without a bright one."""
WHOLE_SKY = 1.005
"""Cloud as a fraction, with what packing and regridding add."""

# Radiation

BRIGHTEST_DAY = 50.0
"""Above H0 anywhere on Earth."""
BRIGHTEST_FLUX = 100.0
"""Of any kind: twice that, for a plane that follows the sun or the heat of a tropical night."""
TWILIGHT_RADIATION = 1.0
"""Twilight gives up to this, even where H0 is nothing."""
NEVER_DARK = 5.0
"""Of so much H0 the thickest cloud lets some through, so that 0 means missing."""
HIGH_SUN = 20.0
"""With less H0, a whole winter may be dim."""
USUAL_CLEARNESS = (0.3, 0.8)
"""Where the typical K of a record lies."""
CLOUDLESS = 0.78
"""The K of a day with no cloud."""
CLEAREST_K = 0.85
"""Only a few days, high in dry mountains, are clearer."""
DIMMEST_CLEAR_DAY = 0.25
"""No clear day's K is under this, and none in kWh taken for MJ is over it."""
DIMMEST_PEAKS = (0.04, 0.1, 0.2)
"""The least K that the brightest value has, of a few days, of a month, and of many."""
DIMMEST_MONTH = 0.21
"""A month's K is lower only in other units."""
OVERCAST = 0.12
"""A dull spell's K is typically over this, and under it in kWh taken for MJ."""
DIFFUSE_SHARE = 0.4
"""Diffuse radiation is judged by this share of the least K."""
SEASONAL_LATITUDE = 30.0
"""Beyond it, a month's radiation may be under half of the year's mean."""
DARK_SEASON_DAYS = 90
"""Under a high sun no dark spell lasts so long."""
DARK_SEASON_MONTHS = 6
"""The same in a record of months, whose means hide the bright days that would end a spell."""

# What arithmetic leaves mislabelled

CLOUDLESS_IN_KWH = CLOUDLESS / 3.6
"""The K of a cloudless day whose kWh are taken for MJ. Every sky so converted is dimmer."""
EQUATOR_H0 = 36.0
"""The year's mean. It stands in for the H0 of an area's mean, whose latitude is lost."""
DIFFERENCE_K = USUAL_CLEARNESS[0] / 3.6
"""An estimate that is typically dimmer is not radiation in kWh either."""
LEAST_NEGATIVE = 0.1
"""A larger share of negative values shows a difference. Faults are rarer."""
NEGLIGIBLE = 0.01
"""Of the largest value: what packing and a sensor's offset may take from zero."""
MOST_DAILY_HOURS = 24.5
"""Of sunshine, daylight or a panel's full power, with rounding. More is a sum over days."""

# Temperature

AIR_TEMPERATURES = (-90.0, 60.0)
"""°C: just beyond the records of Vostok and Death Valley."""
LEAST_KELVIN = 150.0
"""No air is at 150 K or at 150 °C, so each value shows which it is in."""
WIDEST_RANGE = 60.0
"""Kelvin between a day's Tmax and Tmin: more than has ever been recorded."""

# Elevation

HIGHEST_GROUND = 8850.0
"""Metres: the top of Everest."""
