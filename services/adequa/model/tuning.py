"""Constants that set how fast a study runs. None of them can change an exact figure."""

# The entries in the largest table of one step. That is 32 MB of floats.
TABLE_CELLS = 2**22
# The same, for work that passes over its table many times and gains from the processor's cache.
CACHED_CELLS = 2**19

# The most rows of a reduced LP. The hardest states of case2853_sdet hold about 500. A state that needs more goes to
# the plain LP.
MOST_LP_ROWS = 1500
# The most cuts of a fair split. Past them, too, the plain solvers take over.
MOST_CUTS = 300
# On fewer units and loads than this, such as RTS-79's 49, units that are all equally loaded leave margins enough.
PLANNED_DISPATCH_FROM = 100

# How many neighbours of a sampled state are evaluated for frequency and savings: of one that sheds, and of one that
# does not. A tilted sample of RTS-79 has five, and these keep frequency about as precise as EENS.
NEIGHBOURS_OF_TILTED = (1.5, 1.5)
# A sample of case2000_goc has fifteen and one of case10000_goc a hundred, which would be nearly all of the work.
NEIGHBOURS_ON_LARGE = (0.6, 0.03)
# In units, loads and branches that can fail. RTS-96 has 267, and case118_ieee 339.
LARGE_SYSTEM = 400
# From this size an AC state costs some hundred times a DC one. Measured on case118_ieee and case500_goc.
COSTLY_AC_SYSTEM = 300
# The repairs that a chunk of years may evaluate for its savings, times the system's size.
REPAIRS_A_CHUNK = 2**19
