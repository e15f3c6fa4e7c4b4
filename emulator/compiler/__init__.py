"""The FORTRAN compiler. It is ours: it follows the language, not the code that ICL's generated.

`emulator.fortran` turns a source into syntax trees. From there, `driver` runs these stages:

1. Lowering turns each unit's tree into `steps`: simple, typed steps that the machine can nearly
   obey. `storage` gives the variables their words, and `presets` their DATA; `expressions`,
   `texts`, `arguments`, `calls`, `transfers`, `control` and `statements` do the rest, and
   `bounds` adds the checks of subscripts.
2. `checks` looks across the units for calls that do not match and names that are never set, and
   `halves` for text that is cut in half.
3. `orders` and `segments` write the steps as PLAN, with `operands` to reach the store.
4. `routines` adds what the program needs from `library/`, and the assembler links it all.
"""
