"""The largest inputs that CRISA accepts."""

MAX_RADIUS_WL = 200
MAX_ELEMENTS = 20_000
MAX_BEAMS = 256
MAX_MASKS = 8  # of those beams, so many may have bounds in θ
MAX_BOUND_POINTS = 500
MAX_FILE_BYTES = 10_000_000
# A whole sphere in steps of 1° takes up to 12 MB for each frequency.
MAX_PATTERN_FILE_BYTES = 150_000_000
MAX_LEVEL_DB = 200
MAX_NAME_LENGTH = 200
# On a line, and for a convex program or a fit of every excitation: the cost grows with the cube of this.
MAX_FITTED_ELEMENTS = 512
MAX_PANEL_ELEMENTS = 10_000
MAX_FREE_POSITIONS = 10_000
MAX_PHASE_BITS = 16
MAX_SYMMETRY = 24
MAX_FEEDS = 16
MAX_PAIRED_ELEMENTS = 2500  # that move, for regions or with several feeds: their power is a sum over pairs
# Elements that couple, in a layout and in a sample array: each step of a search solves for all their currents.
MAX_COUPLED_ELEMENTS = 600
MAX_PORTS = 400
MAX_STRIPS = 20
# For regions, several feeds or coupling, which are refined with no symmetry on grids that grow with its square.
MAX_UNFOLDED_RADIUS_WL = 80
# Of a verdict under conditions. The first is the radius times how far out in u the array factor is ever seen.
MAX_SCANNED_RADIUS_WL = 180
MAX_ELEMENT_TRIALS = 16_000_000  # elements times Monte Carlo trials
MAX_TRIAL_TERMS = 1e12  # those, times the directions in which their errors could matter
MAX_TABLE_ELEMENTS = 3000
MAX_TABLE_RADIUS_WL = 50
# With errors too, trials are judged in some hundreds of tables.
MAX_BUILT_TABLE_ELEMENTS = 1000
MAX_BUILT_TABLE_RADIUS_WL = 25
# With coupling: the radius times the sum of half the band and the sine of the scan.
MAX_COUPLED_SWEEP_WL = 12
# Of regions on the Earth: in one beam, in one region, and in a whole design.
MAX_REGIONS = 200
MAX_OUTLINES = 500
MAX_REGION_POINTS = 5000
MAX_DESIGN_POINTS = 20_000
# Of one region's outlines. All the coasts of the atlas together are half as long.
MAX_OUTLINE_LENGTH_DEG = 20_000
MAX_CROSSINGS = 2000
# Of a file of outlines or places, and of all that an archive of them holds.
MAX_MAP_FILE_BYTES = 50_000_000
MAX_MAP_FILE_POINTS = 1_000_000
MAX_ALTITUDE_KM = 500_000
# Of a set of embedded patterns: its ports, all its files together, and the complex values that it takes to hold it.
MAX_EMBEDDED_PORTS = 256
MAX_EMBEDDED_BYTES = 300_000_000
MAX_EMBEDDED_VALUES = 30_000_000
MAX_SWEEP_POINTS = 400
