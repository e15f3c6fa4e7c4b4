"""What each order does, by family, as plain Python that is interpreted or compiled.

A handler takes the registers, the store, the function code `f`, the accumulator field `x` and the
modified operand `n`. X is the accumulator that the order names, and X* the one after it. A handler
is compiled once for each of its codes, so its tests on `f` cost nothing.

Compiled code checks no bounds: a handler must call `reaches` before it touches any word but an
accumulator, and before it changes anything, so that a fault leaves the state as it was.
"""
