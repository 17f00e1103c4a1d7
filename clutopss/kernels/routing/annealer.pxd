cimport cython
from libc.stdint cimport int64_t, uint8_t

from clutopss.kernels.routing.cluster_moves cimport ClusterMoves
from clutopss.kernels.rng cimport RandomNumberGenerator
from clutopss.kernels.routing.state cimport State
from clutopss.kernels.routing.snapshot cimport Snapshot
from clutopss.kernels.routing.replica cimport Replica
from clutopss.kernels.routing.route_moves cimport RouteMoves
from clutopss.kernels.routing.tour cimport TourOptimiser

cdef int KICKS_A_MOVE
cdef double RESERVE_SHARE

cdef enum:
    ADD, DROP, EXCHANGE, REINSERT, REBUILD, ADD_CHAIN, DROP_STRETCH
    RELOCATE, SWAP, TAILS, REVERSE, THREE_OPT, KICK

@cython.final
cdef class Annealer:
    cdef readonly State state
    cdef readonly RandomNumberGenerator rng
    cdef readonly TourOptimiser tour
    cdef readonly ClusterMoves cluster_moves
    cdef readonly RouteMoves route_moves
    cdef readonly Snapshot best
    cdef readonly Replica replica
    cdef const uint8_t[::1] roulette
    cdef readonly int64_t[::1] tried, accepted
    cdef double far_overtime
    cdef public int most_early_nodes
    cdef public double route_heat, adaptation, on_time_share, in_order_share, price_unit
    cdef public double highest_penalty, earliness_ceiling, reserve_ceiling
    cdef public double weight_rise, weight_decay
    cdef public int pricing_period
    cdef int steps_at_these_prices

    cpdef void run(self, int steps, double temperature)
    cpdef void shorten(self, int kicks)
    cdef void anneal(self, int steps, double temperature) noexcept nogil
    cdef void keep_if_best(self) noexcept nogil
    cpdef bint move(self, int kind, double threshold) noexcept nogil
    cdef inline bint _propose(self, int kind, double threshold) noexcept nogil
    cdef void _kick(self, int kicks) noexcept nogil
    cdef void _force_out(self, int vehicle) noexcept nogil
    cdef void _adapt_prices(self) noexcept nogil
    cdef void _adapt_overtime_penalty(self, int vehicle) noexcept nogil
    @cython.locals(early=bint, too_many=bint)
    cdef void _adapt_earliness_penalty(self) noexcept nogil
    cdef inline double _adapted(self, double price, bint broken, double share) noexcept nogil
