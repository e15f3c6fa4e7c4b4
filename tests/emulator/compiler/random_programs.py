"""Seeded random FORTRAN programs, whose output is the same on any machine.

INTEGERs are kept below 1000 by MOD, and REALs are small multiples of 1/8, so nothing overflows
and nothing is rounded.
"""

import random

DECLARATIONS = """\
IMPLICIT LOGICAL (L), DOUBLE PRECISION (D), COMPLEX (Z)
CHARACTER C*7, CS(3)*3
COMMON /NUMS/ I1, I2, X1, L1, D1, IA(-2:2), XA(3, 2:4)
DIMENSION KE(2)
EQUIVALENCE (KE(2), K2)"""
ROUTINES = """\
FUNCTION IFUN(I, X)
IFUN = MOD(I + INT(X), 1000)
END
SUBROUTINE TURN(M, N, K)
DIMENSION M(N:*)
K = M(N + 1)
M(N + 1) = M(N + 2)
END"""


class Writer:
    def __init__(self, seed):
        self.chance, self.label, self.lines = random.Random(seed), 0, []

    def pick(self, depth, leaves, forms):
        """One of the forms, with an expression in place of each {i}, {x}, {l}, {c} and {s}."""
        form = self.chance.choice(leaves if depth <= 0 or self.chance.random() < 0.2 else forms)
        kinds = {"i": self.whole, "x": self.real, "l": self.truth, "c": self.text, "s": self.small}
        head, *parts = form.split("{")
        return head + "".join(kinds[part[0]](depth - 1) + part[2:] for part in parts)

    def small(self, depth):
        """1, 2 or 3."""
        return self.pick(depth, ["1", "2", "3", "N3"], ["MOD(IABS({i}), 3) + 1", "4 - ({s})"])

    def whole(self, depth):
        leaves = [
            "I1",
            "I2",
            "K2",
            "KE(1)",
            "J",
            "MD",
            "IA(N3 - 2)",
            f"({self.chance.randint(-999, 999)})",
        ]
        forms = [
            *("MOD({i} + {i} - {i}, 1000)", "MOD({i}*{i}, 997)", "(-{i})", "MOD({i}*4, 999)"),
            *("({i}/(IABS({i}) + 1))", "MOD({i}, -1 - ABS({i}))", "({i}/(-7))", "(({s})**({s}))"),
            *(
                "MAX({i}, {i}, {i})",
                "MIN0({i}, {i})",
                "ISIGN({i}, {i})",
                "MOD(IDIM({i}, {i}), 999)",
            ),
            *("IA({s} - 1)", "MA({s}, {s})", "INT({x})", "NINT({x})", "IFUN({i}, {x})"),
            *("ISF({i}, {i})", "INDEX({c}, {c})", "LEN({c})", "IDINT(D1)", "INT(AIMAG(Z1))"),
        ]
        return self.pick(depth, leaves, forms)

    def real(self, depth):
        leaves = ["X1", "Y", "XA(N3, 3)", f"({self.chance.randint(-400, 400) / 8})"]
        forms = [
            *("AMOD({x} + {x} - {x}, 64.0)", "AMOD({x}*({s}), 64.0)", "(-{x})", "ABS({x})"),
            *(
                "(MOD({i}, 400)/8.0)",
                "(({s}) - AINT({x}))",
                "XA({s}, {s} + 1)",
                "SIGN({x}, {x} + 0.0625)",
            ),
            *("AMAX1({x}, {x})", "SNGL(MOD(D1*2 - {x}, 64D0))", "(6/(1.0*({s})))", "ANINT({x})"),
            *("AMOD(REAL(Z1*CMPLX({s}, -1)) + {x}, 64.0)", "SQRT(ABS({x})**2)"),
        ]
        return self.pick(depth, leaves, forms)

    def truth(self, depth):
        relation = self.chance.choice([".LT.", ".LE.", ".EQ.", ".NE.", ".GE.", ".GT."])
        operator = self.chance.choice([".AND.", ".OR.", ".EQV.", ".NEQV."])
        forms = [f"({{{a}}} {relation} {{{b}}})" for a, b in ("ii", "xx", "ix", "ss", "cc")]
        forms += [f"({{l}} {operator} {{l}})"] * 3 + ["(.NOT. {l})", f"(D1 {relation} {{x}})"]
        return self.pick(depth, ["L1", "L2", ".TRUE.", ".FALSE."], forms)

    def text(self, depth):
        letters = "".join(self.chance.choices("AB ", k=self.chance.randint(1, 5)))
        forms = ["C({s}:{s} + 2)", "CS({s})", "CS({s})({s}:)", "{c}//{c}"]
        return self.pick(depth, ["C", "CS(2)", f"'{letters}'"], forms)

    def statement(self, depth):
        forms = [
            *(f"{name} = {{i}}" for name in ("I1", "I2", "K2", "KE(1)", "IA({s} - 2)", "MD")),
            *(f"{name} = {{x}}" for name in ("X1", "Y", "XA({s}, 4)", "D1", "I2")),
            *("MA({s}, {s}) = {i}", "L1 = {l}", "L2 = {l}", "C = {c}", "CS({s}) = {c}"),
            *("C({s}:5) = {c}", "Z1 = CMPLX({x}, {x})", "IF ({l}) I1 = {i}"),
            *("CALL TURN(IA({s} - 3), -5, K2)", "PRINT 1, {i}, {x} + 100, {l}, {c}"),
        ]
        self.label += 3
        first, second, third = self.label, self.label + 1, self.label + 2
        shape = self.chance.randrange(12) if depth else -1
        if shape == 0:
            self.block(f"IF ({self.truth(2)}) THEN", depth)
            self.block(f"ELSE IF ({self.truth(2)}) THEN", depth)
            self.block("ELSE", depth)
            self.lines.append("END IF")
        elif shape == 1:
            step = self.chance.choice(["", ", 2", ", -1", f", {self.small(1)}"])
            self.block(f"DO {first} J{depth} = {self.small(1)}, {self.small(1)}{step}", depth)
            self.lines += [f"{first} J = J{depth}", f"I2 = J{depth}"]
        elif shape in (2, 3):
            labels = f"{first}, {second}, {third}"
            jump = f"IF ({self.whole(2)}) {labels}"
            self.lines.append(jump if shape == 2 else f"GO TO ({labels}), MOD({self.whole(2)}, 5)")
            for label in self.chance.sample([first, second, third], 3):
                self.block(f"{label} CONTINUE", depth)
        else:
            self.lines.append(self.pick(4, forms, forms))

    def block(self, opening, depth):
        self.lines.append(opening)
        for _ in range(self.chance.randint(1, 2)):
            self.statement(depth - 1)

    def subroutine(self, name):
        self.label = 0
        self.lines += [f"SUBROUTINE {name}(MA, N3, MD)", *DECLARATIONS.split("\n")]
        self.lines += ["DIMENSION MA(N3, N3)", "ISF(K, M) = MOD(K - 2*M + J, 1000)"]
        self.lines += ["DATA KE, J, Y, L2, Z1 /5, -6, 7, 2.5, .TRUE., (1.5, -2.0)/"]
        self.lines += [
            "DATA C, CS /'AB BAAB', 'A', 'BA', 'BBB'/",
            "1 FORMAT (I9, F12.4, L2, 1X, A)",
        ]
        for _ in range(12):
            self.statement(2)
        self.lines += ["PRINT 1, MD, Y + 100, L2, C//CS(1)//CS(2)//CS(3)"]
        self.lines += ["PRINT '(20I6)', I1, I2, KE, IA, MA, (INT(XA(I, 4)*8), I = 1, 3)", "END"]


def random_program(seed, subroutines):
    """A main program that calls so many random subroutines, as the statements of `cards`."""
    writer, names = Writer(seed), [f"S{number}" for number in range(subroutines)]
    writer.lines += ["DIMENSION M(9)", "DATA M, K /1, -2, 3, -4, 5, -6, 7, -8, 9, 10/"]
    writer.lines += [*(f"CALL {name}(M, 3, K)" for name in names), "END", *ROUTINES.split("\n")]
    for name in names:
        writer.subroutine(name)
    # A statement is cut anywhere, even within text, so each part fills its card to column 72.
    cut = []
    for line in writer.lines:
        first = 66 + (line.index(" ") + 1 if line[0].isdigit() else 0)
        cut += [line[:first], *(f"&{line[at : at + 66]}" for at in range(first, len(line), 66))]
    return "\n".join(cut)
