"""Order 167, FORT: what the Executive does for compiled FORTRAN. All of it is ours.

The PLAN routines in the compiler's library put their arguments in the accumulators, and then obey
FORT with a service's number.

    calls          each service, from the accumulators
    statements     a READ or a WRITE, item by item
    channels       which device a channel is
    streams        records on paper and on magnetic tape
    disk_files     disk files by name, and records on them
    backing_store  disk files by word, for GETARRAY and its kin
    context        what one order works on
    state          what lasts from one order to the next
"""
