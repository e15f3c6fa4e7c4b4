"""A running FORTRAN program as its author sees it: lines, calls and named variables.

All of it works on a processor and a source map, and only reads them. Fault reports, the monitor
and the explorer are built on it.
"""
