"""The Executive: it gives a program its store, files, printer and console, and keeps the time."""
