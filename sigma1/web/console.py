"""The console's routes: a program in FORTRAN or PLAN, moved either way, and all that it shows."""

import threading
from collections import OrderedDict
from functools import partial
from typing import Annotated, NamedTuple

import numpy as np
from anyio import CapacityLimiter, to_thread
from fastapi import APIRouter
from fastapi.responses import JSONResponse, Response
from pydantic import BaseModel, Field

from emulator.archive.readings import word_readings
from emulator.executive.unread import UnreadTape, record_text, unread_tapes
from emulator.monitor.explain import Step
from emulator.monitor.machine import Machine
from emulator.monitor.statements import SourceDebugger
from emulator.plan.program import Program
from emulator.processor.stops import Stop
from emulator.processor.table import ORDERS
from sigma1.web import polish_orders
from sigma1.web.advice import for_the_page, without_folder
from sigma1.web.answers import Answer, Count, Counts, Language, SourceText, real_reading
from sigma1.web.practice import PracticeDisk
from sigma1.web.seat import STEPS_SHOWN, Move, Seat, punched
from sigma1.web.store import StoreView
from sigma1.web.translation import (
    SourceLanguage,
    Translation,
    addresses_of_lines,
    line_starts,
    listing,
    translate,
)
from sigma1.web.waiting import StillWanted, Turns, Work

MOST_CARD_CHARACTERS = 100_000
MOST_SEATS = 64

_LINES_SHOWN = 200
_COLUMNS_SHOWN = 2000


class _Asked(BaseModel):
    source: SourceText
    language: SourceLanguage = "plan"
    compress: bool = False
    cards: Annotated[str, Field(max_length=MOST_CARD_CHARACTERS)] | None = None
    orders: Count = 0
    move: Move | None = None
    run: bool = False  # the same as the move `run`
    breakpoints: Counts = []
    seat: Annotated[str, Field(max_length=40)] = ""
    listing: bool = True
    history: Annotated[int, Field(ge=1, le=STEPS_SHOWN)] = STEPS_SHOWN
    windows: Annotated[dict[str, Count], Field(max_length=1000)] = {}
    lang: Language = "en"


class _SeatKey(NamedTuple):
    """A page, and all that decides which machine it has."""

    name: str
    source: str
    language: SourceLanguage
    compress: bool
    cards: str | None


def console_routes(disk: PracticeDisk) -> APIRouter:
    """Machines take turns. The compiler cannot pause, so it has a queue of its own."""
    routes, console, turns = APIRouter(), _Console(disk), Turns()
    compilers = CapacityLimiter(2)

    @routes.get("/examples")
    def examples() -> Answer:
        return disk.examples

    @routes.get("/orders")
    async def order_help(lang: Language = "en") -> Answer:
        effects: dict[str, list[Answer]] = {}
        for order in ORDERS:
            effect = polish_orders.effect(order.effect) if lang == "pl" else order.effect
            effects.setdefault(order.name, []).append({"code": order.code, "effect": effect})
        return effects

    @routes.post("/console")
    async def machine(asked: _Asked, still_wanted: StillWanted) -> Response:
        def translate_if_wanted() -> Translation:
            still_wanted()
            return translate(asked.source, asked.language, asked.compress)

        translation = console.translation_at_seat(asked) or await to_thread.run_sync(
            translate_if_wanted, limiter=compilers
        )
        return JSONResponse(await turns.finish(console.show(asked, translation), still_wanted))

    return routes


class _Console:
    """Keeps the last machine of each page that names a seat, so that a step costs only a step."""

    def __init__(self, disk: PracticeDisk) -> None:
        self._disk = disk
        self._seats: OrderedDict[_SeatKey, tuple[Translation, Seat]] = OrderedDict()
        self._seating = threading.Lock()

    def translation_at_seat(self, asked: _Asked) -> Translation | None:
        """The program that this page has loaded already. It need not queue for the compiler."""
        kept = self._seats.get(_seat_key(asked))
        return kept[0] if kept else None

    def show(self, asked: _Asked, translation: Translation) -> Work[Answer]:
        """The machine after so many orders, and then after any move."""
        messages = {"faults": translation.faults, "warnings": translation.warnings}
        if translation.program is None:
            return messages
        key = _seat_key(asked)
        with self._seating:
            kept = self._seats.pop(key, None)  # so that no other request moves it meanwhile
        fresh_machine = partial(self._disk.machine, translation.program, asked.cards)
        seat = kept[1] if kept else Seat(fresh_machine)
        move = "run" if asked.run else asked.move
        yield from seat.go_to(asked.orders)
        if move:
            yield from seat.make(move, addresses_of_lines(translation.program, asked.breakpoints))
        answer = {**messages, **self._panel(seat, asked), **_program(seat, asked, bool(move))}
        answer["warnings"] = translation.warnings + seat.warnings
        if move == "run":
            answer["warnings"] += _idle_breakpoints(translation.program, asked.breakpoints)
        if asked.seat:
            with self._seating:
                self._keep(key, translation, seat)
        return answer

    def _keep(self, key: _SeatKey, translation: Translation, seat: Seat) -> None:
        """Each page has one machine. If there are too many, the longest idle is dropped."""
        for old in [other for other in self._seats if other.name == key.name]:
            del self._seats[old]
        self._seats[key] = translation, seat
        if len(self._seats) > MOST_SEATS:
            self._seats.popitem(last=False)

    def _panel(self, seat: Seat, asked: _Asked) -> Answer:
        machine, stop = seat.machine, seat.stop
        registers, steps = machine.registers(), machine.history(asked.history)
        peripherals = machine.peripherals
        return {
            "orders": registers["orders"],
            "seconds_1986": machine.executive.clock.seconds,
            "used_disk": bool(machine.executive.clock.words_moved),
            "pc": registers["pc"],
            "carry": registers["carry"],
            "overflow": registers["overflow"],
            "accumulators": [word_readings(word) for word in registers["accumulators"]],
            "floating": real_reading(np.array(registers["floating"], np.int32)),
            "changed": [*steps[-1].changed] if steps else [],
            "steps": [_step(step, asked.lang) for step in steps],
            "stop": self._stop(stop) if stop else None,
            "cards_read": peripherals.cards.position if peripherals.cards else 0,
            "console": _tail(machine.console),
            "printer": _tail(machine.printer),
            "punch": _tail(punched(peripherals)),
            "unread": [_unread(tape) for tape in unread_tapes(peripherals)] if stop else [],
        }

    def _stop(self, stop: Stop) -> Answer:
        detail = for_the_page(without_folder(stop.detail, self._disk.image_name))
        return {"reason": stop.reason, "address": stop.address, "detail": detail}


def _seat_key(asked: _Asked) -> _SeatKey:
    return _SeatKey(asked.seat, asked.source, asked.language, asked.compress, asked.cards)


def _idle_breakpoints(program: Program, lines: list[int]) -> list[Answer]:
    """A warning for each breakpoint on a comment, a declaration or a FORMAT."""
    message = "this line has no orders, so Run cannot stop at it; choose another"
    idle = set(lines) - line_starts(program).keys()
    return [{"line": line, "message": message} for line in sorted(idle)]


def _program(seat: Seat, asked: _Asked, has_moved: bool) -> Answer:
    """Where the program stands, and its variables; and if it is wanted, its listing."""
    machine, source_map = seat.machine, seat.machine.program.source_map
    store = StoreView(machine, seat.earlier_store(), asked.windows, has_moved, asked.lang)
    answer = {"calls": _calls(machine), "store": store.units()}
    if not asked.listing:
        return answer
    units = source_map.units if source_map else ()
    return {
        **answer,
        "listing": listing(machine),
        "compress": bool(source_map and source_map.compress),
        "code_words": sum(len(unit.code) for unit in units if unit.file) if units else None,
        "variable_words": store.variable_words(),
    }


def _calls(machine: Machine) -> list[Answer]:
    """The units at work and their source lines, innermost first. The library has no lines."""
    program, pc = machine.program, machine.processor.pc
    if not program.source_map:
        place = program.line_at(pc)
        return [{"unit": program.name, "line": place[1], "at_start": True}] if place else []
    return [
        {
            "unit": frame.unit.name,
            "line": frame.statement.line if frame.statement else None,
            "at_start": frame.statement is not None and frame.statement.address == pc,
        }
        for frame in SourceDebugger(machine).frames()
    ]


def _step(step: Step, language: Language) -> Answer:
    explanation = polish_orders.explanation(step) if language == "pl" else step.explanation()
    return {"address": step.address, "order": step.order, "explanation": explanation}


def _unread(tape: UnreadTape) -> Answer:
    """A scratch tape that was not read back: its records as text, or else as octal words."""
    records = tape.records
    lines = [
        record_text(record)
        if tape.is_text
        else _octal(record.words[: _COLUMNS_SHOWN // 8].tolist())
        for record in records[-_LINES_SHOWN:]
    ]
    return {**_tail(lines), "count": len(records), "channel": tape.key.removeprefix("channel ")}


def _octal(words: list[int]) -> str:
    return " ".join(f"{word:08o}" for word in words)


def _tail(lines: list[str]) -> Answer:
    shown = [
        line if len(line) <= _COLUMNS_SHOWN else f"{line[:_COLUMNS_SHOWN]}…"
        for line in lines[-_LINES_SHOWN:]
    ]
    return {"count": len(lines), "lines": shown}
