cimport cython
from libc.stdint cimport int64_t, uint8_t

from clutopss.search.kernels.cluster_moves cimport ClusterMoves
from clutopss.search.kernels.dice cimport Dice
from clutopss.search.kernels.plan cimport Plan
from clutopss.search.kernels.record cimport Record
from clutopss.search.kernels.route_moves cimport RouteMoves
from clutopss.search.kernels.tour cimport Tour

cdef enum:
    ADD, DROP, EXCHANGE, REINSERT, REBUILD, RELOCATE, SWAP, TAILS, REVERSE, KICK

@cython.final
cdef class Annealer:
    cdef readonly Plan plan
    cdef readonly Dice dice
    cdef readonly Tour tour
    cdef readonly ClusterMoves cluster_moves
    cdef readonly RouteMoves route_moves
    cdef readonly Record best, nearest_miss
    cdef const uint8_t[::1] deck
    cdef readonly int64_t[::1] tried, accepted
    cdef public double route_heat, adaptation, on_time_share, in_order_share, price_unit
    cdef public double least_violation, profit_to_beat
    cdef public int pricing_period

    cpdef void run(self, int steps, double temperature)
    cdef void _run(self, int steps, double temperature) noexcept nogil
    cpdef bint move(self, int kind, double least) noexcept nogil
    cdef void _observe(self) noexcept nogil
    @cython.locals(late=bint, early=bint)
    cdef void _adapt_prices(self) noexcept nogil
    cdef inline double _adapted(self, double price, bint broken, double share) noexcept nogil
