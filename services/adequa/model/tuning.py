"""Constants that set how fast a study runs. None of them can change an exact figure.

All were measured on one core of a 2.6 GHz Xeon with 1.25 MB of second-level cache.
"""

# The entries in the largest table of one step. On case2000_goc and case10000_goc larger steps were no faster.
TABLE_CELLS = 2**22
# The same, for work that passes over its table many times and gains from the processor's cache. Measured on the
# ranking of RTS-96's outages, and on the power flows of RTS-79.
CACHED_CELLS = 2**19

# The most rows of a reduced LP. No state of a PGLib network of up to 10,000 buses needed more than about 600, and a
# state that does goes to the plain LP.
MOST_LP_ROWS = 1500
# The most cuts of a fair split. The same networks needed fewer than 100.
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
# The repairs that a chunk of years may evaluate for its savings, times the system's size. That is a tenth of the time
# of a chunk of RTS-79.
REPAIRS_A_CHUNK = 2**19
