"""The routes. Each checks its arguments, and calls one view's module."""

from typing import Annotated, Literal

from fastapi import APIRouter, Depends, FastAPI, Query, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, Response
from pydantic import BaseModel, Field

from emulator.errors import OdraError
from emulator.executive.executive import Executive
from sigma1.grid.packing import MULTIPLIER
from sigma1.terrain.gazetteer import landmark_at
from sigma1.terrain.positions import Bounds, parse_position
from sigma1.web import disk, overlay, radio, scenery, trail, workbench
from sigma1.web.advice import for_the_page, without_folder
from sigma1.web.answers import Answer, Count, Counts, Language, SourceText
from sigma1.web.atlas import Atlas, origins_of
from sigma1.web.console import console_routes
from sigma1.web.guard import Guard
from sigma1.web.lessons import lesson_routes
from sigma1.web.pages import page_routes
from sigma1.web.practice import PracticeDisk, plan_examples
from sigma1.web.relay_route import relay_routes
from sigma1.web.waiting import Abandoned, one_at_a_time

_Height = Annotated[int, Field(ge=-9999, le=9999)]
_Side = Annotated[int, Query(ge=1, le=scenery.MOST_PIXELS)]
_Angle = Annotated[str, Query(max_length=40)]


class _Packing(BaseModel):
    heights: tuple[_Height, _Height, _Height, _Height]
    compress: bool = True
    flips: Counts = []
    multiplier: Annotated[int, Field(ge=2, le=10_000)] = MULTIPLIER


class _Storage(BaseModel):
    source: SourceText
    area: Count = 0
    first: Count = 0
    flips: Counts = []


def explorer(
    executive: Executive, atlas: Atlas, practice: PracticeDisk, key: str | None
) -> FastAPI:
    """The page and its routes, for the image that an Executive has. `key` guards the data."""
    app = FastAPI(openapi_url=None, docs_url=None, redoc_url=None, redirect_slashes=False)
    for routes in (_disk_routes(executive, atlas), _map_routes(atlas), _bench_routes()):
        app.include_router(routes, prefix="/api")
    app.include_router(console_routes(practice), prefix="/api")
    app.include_router(relay_routes(atlas), prefix="/api")
    app.include_router(lesson_routes(), prefix="/api")
    app.include_router(page_routes())

    @app.exception_handler(Abandoned)
    async def dropped(_: Request, __: Abandoned) -> Response:
        return Response(status_code=499)  # nobody reads it

    @app.exception_handler(OdraError)
    def refused(_: Request, error: OdraError) -> Response:
        message = without_folder(str(error), executive.image_name)
        return JSONResponse({"error": for_the_page(message)}, 400)

    @app.exception_handler(RequestValidationError)
    def malformed(_: Request, error: RequestValidationError) -> Response:
        fault = error.errors()[0]
        place = [part for part in fault["loc"] if isinstance(part, str)][-1]
        return JSONResponse({"error": f"{place}: {fault['msg']}"}, 400)

    app.add_middleware(Guard, key=key)
    return app


def _disk_routes(executive: Executive, atlas: Atlas) -> APIRouter:
    routes = APIRouter()

    @routes.get("/image")
    def image() -> Answer:
        return {
            "name": without_folder(executive.image_name, executive.image_name),
            **origins_of(executive),
            "maps": atlas.names,
            "volume": Executive(executive.disk).run(disk.volume),
            "programs": plan_examples(),
        }

    @routes.get("/block")
    def block(number: int, lang: Language = "en") -> Answer:
        return Executive(executive.disk).run(disk.block_words, number, lang)

    return routes


def _map_routes(atlas: Atlas) -> APIRouter:
    routes = APIRouter(dependencies=[Depends(one_at_a_time())])

    @routes.get("/map")
    def relief(map: str) -> Answer:
        return atlas.view(map)

    @routes.get("/close-up")
    def close_up(
        map: str, south: float, west: float, north: float, east: float, width: _Side, height: _Side
    ) -> Answer:
        with atlas.opened(map) as terrain:
            return scenery.close_up(
                terrain, Bounds.checked((south, west, north, east)), width, height
            )

    @routes.get("/point")
    def point(
        map: str,
        lat: _Angle,
        lon: _Angle,
        method: str = "idw",
        node: Literal["sw", "se", "nw", "ne"] | None = None,
    ) -> Answer:
        position = parse_position(lat, lon)
        landmark = landmark_at(*position)
        with atlas.opened(map) as terrain:
            steps = trail.follow(terrain, position, method, node)
        return {**steps, "place": landmark.name if landmark else None}

    @routes.get("/place")
    def place(name: Annotated[str, Query(max_length=80)], map: str | None = None) -> Answer:
        with atlas.opened(map) as terrain:
            lat, lon = terrain.locate(name)
        return {"lat": lat, "lon": lon}

    @routes.get("/link")
    def link(
        map: str,
        lat: _Angle,
        lon: _Angle,
        to_lat: _Angle,
        to_lon: _Angle,
        frequency_mhz: float,
        mast_m: float,
        target_m: float,
    ) -> Answer:
        ends = parse_position(lat, lon), parse_position(to_lat, to_lon)
        with atlas.opened(map) as terrain:
            return radio.link(
                terrain, *ends, frequency_mhz=frequency_mhz, mast_m=mast_m, target_m=target_m
            )

    @routes.get("/viewshed")
    def viewshed(
        map: str,
        lat: _Angle,
        lon: _Angle,
        radius_km: Annotated[float, Query(le=radio.MOST_RADIUS_KM)],
        mast_m: float,
        target_m: float,
    ) -> Answer:
        site = parse_position(lat, lon)
        with atlas.opened(map) as terrain:
            return radio.viewshed(
                terrain, site, radius_km=radius_km, mast_m=mast_m, target_m=target_m
            )

    return routes


def _bench_routes() -> APIRouter:
    routes = APIRouter()

    @routes.post("/packing")
    def packing(asked: _Packing) -> Answer:
        answer = workbench.round_trip(asked.heights, asked.compress, asked.flips)
        return {**answer, "limits": workbench.limits(asked.multiplier)}

    @routes.post("/storage")
    def storage(asked: _Storage) -> Answer:
        return overlay.lay_over(asked.source, asked.area, asked.first, asked.flips)

    return routes
