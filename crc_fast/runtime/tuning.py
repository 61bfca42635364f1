"""The thresholds that choose between two routes to one answer, and so decide only speed.

Read them as `tuning.NAME` when they are needed: the fuzzers change them, so that small problems
take the routes that are meant for large ones. No kernel may read one, as its compiled code would
keep the value. What a kernel does read, such as how far to prefetch, stands beside that kernel.
"""

# --- Compiling ---

# In Python, a question takes about this long for each link of its network.
PYTHON_SECONDS_PER_LINK = 5e-5
# One call of a kernel takes about this long for each link, or for each cell of a table.
PYTHON_SECONDS_PER_STEP, PYTHON_SECONDS_PER_CELL = 5e-6, 1e-6
# A call in Python may run this many seconds past a time limit.
LONGEST_OVERRUN = 0.1
# A kernel that runs as Python returns after this many steps, so that the choice is made afresh.
PYTHON_QUOTA = 10_000
# Importing Numba and loading kernels from the cache takes about this long.
SECONDS_TO_LOAD = 0.3
# Compiling a route whose kernels are not known yet is expected to take this long.
SECONDS_TO_COMPILE_A_ROUTE = 4.0
# Compiling takes this long for each kernel, and so long for each byte of its own and its helpers'.
SECONDS_TO_COMPILE_A_KERNEL = 0.2
SECONDS_PER_CODE_BYTE = 2.5e-4
# After this many calls with the same types, a kernel is called without Numba's type dispatch.
CALLS_BEFORE_PINNING = 32

# --- Reading files ---

# Fewer constraints of one shape than this are quicker to read one by one than as arrays.
FEWEST_PER_TEMPLATE = 24
# A reader takes this many entries of a file between two looks at the clock.
ENTRIES_READ_AT_ONCE = 1 << 14
# A reader tries at most this many templates on entries that are punctuated alike.
TEMPLATES_PER_GROUP = 24

# --- Lowering ---

# A relation becomes clauses, and not a table, if it uses fewer than one in so many of its rows.
VALUES_PER_TABLE_ROW = 64
# A condition that multiplies out to more clauses than this is traced row by row instead.
MAX_CLAUSES = 4096
# A side of a comparison that changes direction more often than this is tried cell by cell.
MAX_BENDS = 64
# A relation that is too large to list is searched for a fault at this many positions a side.
SAMPLED_POSITIONS = 300

# --- Propagation ---

# After this many passes over the arcs, the queue is sorted topologically.
PASSES_BEFORE_SORTING = 3
# After this many passes over the arcs, we look for cycles round which the bounds creep.
PASSES_BEFORE_CYCLE_SEARCH = 16
# That search rehearses propagation in Python, one step for this many of the kernel's.
STEPS_PER_REHEARSED_STEP = 128
# A rehearsal has at least this many steps.
FEWEST_REHEARSED_STEPS = 400
# In a rehearsal, reading an arc for the first time costs as much as following it this often.
STEPS_PER_ARC_READ = 16
# With at most this many values a variable, splitting visits the links in their own order.
FEW_VALUES_FOR_SCATTERING = 8
# With at most this many variables, it does so too: no chain is long enough to slow it.
FEW_VARIABLES_FOR_SCATTERING = 128
# A change to an incremental network runs this many steps before creeping is looked for.
STEPS_BEFORE_CYCLE_SEARCH = 1 << 16
# After a link is removed, this many bounds are derived again between two looks at the clock.
BOUNDS_REDERIVED_AT_ONCE = 1 << 12

# --- Elimination ---

# Up to this many values, a table costs no more than the propagation that might shrink it.
SHRINK_ABOVE = 32
# Propagation may take this many passes over the arcs to shrink the tables.
SHRINKING_PASSES = 32
# Enumeration reads solutions out in batches of about this many values.
VALUES_PER_BATCH = 4096
# Shortest paths are found for a block of sources whose rows fit in the second-level cache.
PATH_BLOCK_BYTES = 1 << 19
# A block has at least this many sources, to fill a vector.
FEWEST_SOURCES_PER_BLOCK = 16

# --- Choosing between tables and probing ---

# One probe takes about as long as this many of elimination's vector steps.
STEPS_PER_PROBE = 1000
# In that time a probe follows about this many arcs.
ARCS_FOLLOWED_PER_PROBE = 1000
# To learn what probing every value would cost, it is tried on at most this many variables.
VARIABLES_SAMPLED = 8
# A probe counts once more for each so many arcs that its variable has.
ARCS_PER_PROBE = 256
# Finding one interval of feasible values takes about as long as listing this many values.
VALUES_PER_INTERVAL = 1000
# Tables with more rows leave the cache, and lose to probing wherever that is possible.
TALLEST_CACHED_TABLE = 10**5
# For at most this many variables, probing is over before an elimination order has been chosen.
FEW_VARIABLES_TO_PROBE = 24
# A probe costs as much for each link as eliminating lags does for this many edges.
EDGES_PER_LINK = 32
# Maximising the difference of one pair takes about as long as probing this many values.
VALUES_PER_PAIR = 300

# --- Writing a projection ---

# Redundant lags are dropped among at most this many variables, as that takes a square array.
MOST_VARIABLES_THINNED = 2000
# A set of more values than this is kept as an array, and not as an `isin` list.
MOST_VALUES_SPELLED = 10**4
# A relation is written as either-or bounds if fewer than one in so many rows are feasible.
VALUES_PER_FEASIBLE_ROW = 64
# For that test, a relation counts as having at least this many feasible rows.
FEWEST_ROWS_COUNTED = 100

# --- Objectives, and a Solver ---

# A sum is first made to outweigh the next by this factor, which is squared until it is enough.
FIRST_PRIORITY = 1 << 10
# A goal that could be bisected is first tried as a sum, if its tables have at most so many cells.
CELLS_BEFORE_BISECTION = 10**6
# Nested maxima and minima that multiply out to more cases than this are first tried as a sum.
MANY_CASES = 32
# This many constraints may be set aside to make an unsatisfiable problem incremental again.
MOST_SET_ASIDE = 4
# Adds with no question between may take this many steps for each link, before they are only noted.
STEPS_PER_LINK_ADDING = 32
# For that, a network counts as having at least this many links, as a solve has a fixed cost too.
FEWEST_LINKS_COUNTED = 1000
# Up to this many removed links are never worth rebuilding the network for.
FEW_DEAD_LINKS = 1000
