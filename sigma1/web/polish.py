"""The stored fields and their values, in Polish. The page's own words are in `static/`."""

import re

_SEAL = "CRC-32 reszty tego bloku"
_DAY = "w dniach od 31 grudnia 1899"
_VERSION = "wersja formatu"


def _sheet(packed: str, typed: str) -> dict[str, str]:
    return {
        "lon_min": "krawędź zachodnia, w radianach",
        "lon_max": "krawędź wschodnia, w radianach",
        "lat_min": "krawędź południowa, w radianach",
        "lat_max": "krawędź północna, w radianach",
        "lon_step": "odstęp między kolumnami, w radianach",
        "lat_step": "odstęp między wierszami, w radianach",
        "nodes": f"liczba węzłów ({typed})",
        "peak_count": f"liczba szczytów ({typed})",
        "heights": f"{packed} wysokości w każdej liczbie REAL, z zachodu na wschód, wiersze od "
        "południa (zera na wolnych miejscach to nasz wybór)",
        "peaks.number": f"numer szczytu, od 1 ({typed})",
        "peaks.height": f"jego wysokość w metrach ({typed})",
        "peaks.lon": "jego długość geograficzna, w radianach",
        "peaks.lat": "jego szerokość geograficzna, w radianach",
    }


FIELDS = {
    "label": {
        "mark": "`ODRA1305`",
        "version": "wersja formatu obrazu",
        "name": "nazwa woluminu",
        "day": f"data utworzenia, {_DAY}",
        "cylinders": "liczba cylindrów pakietu",
        "surfaces": "liczba powierzchni w cylindrze",
        "blocks_per_track": "liczba 128-słowowych bloków na ścieżce",
        "catalogue_blocks": "liczba bloków w każdej kopii katalogu",
        "checksum": _SEAL,
    },
    "head": {
        "mark": "`CATALOGUE`",
        "state": "licznik zapisów; obowiązuje kopia, w której jest większy",
        "file_count": "liczba wierszy w `files`",
        "extent_count": "liczba wierszy w `extents`",
        "body_checksum": "CRC-32 wszystkich pozostałych bloków tej kopii",
        "checksum": _SEAL,
    },
    "body": {
        "files.name": "nazwa zbioru",
        "files.generation": "numer jego generacji",
        "files.words": "jego długość",
        "files.bucket_blocks": "liczba bloków w jednej porcji",
        "files.day": f"data zapisu, {_DAY}",
        "files.remark": "uwaga programu zapisującego, np. `SYNTHETIC`",
        "files.checksum": "CRC-32 jego słów",
        "files.extents": "ile kolejnych wierszy `extents` należy do niego",
        "extents.first": "pierwszy blok obszaru",
        "extents.blocks": "liczba bloków w obszarze",
    },
    "SOUTH POLAND": _sheet("cztery", "według raportu; typ INTEGER to nasz wybór"),
    "POLAND": _sheet("dwie", "nasz wybór"),
    "CONTOURS": {
        "version": _VERSION,
        "y_min": "skrajny południowy wiersz poziomicy",
        "y_max": "jej skrajny północny wiersz",
        "addresses": "adres pierwszego x każdego wiersza, a potem następnego rekordu; od 1",
        "x": "kolumny węzłów, wierszami, w parach",
    },
    "SEARCH GRAPH": {
        "version": _VERSION,
        "south": "południowa krawędź mapy, w stopniach",
        "west": "zachodnia krawędź mapy, w stopniach",
        "north": "północna krawędź mapy, w stopniach",
        "east": "wschodnia krawędź mapy, w stopniach",
        "across": "liczba kroków siatki z zachodu na wschód",
        "up": "liczba kroków siatki z południa na północ",
        "interval": "cięcie poziomicowe, w metrach",
        "closest": "najmniejsza odległość między poziomicami, w metrach",
        "contours": "liczba poziomic",
        "nodes.height": "wysokość poziomicy w metrach; 0 dla U",
        "nodes.x_min": "jej skrajna zachodnia kolumna",
        "nodes.x_max": "jej skrajna wschodnia kolumna",
        "nodes.y_min": "jej skrajny południowy wiersz",
        "nodes.y_max": "jej skrajny północny wiersz",
        "nodes.address": "pierwsze słowo jej rekordu w CONTOURS, od 1",
        "nodes.length": "liczba słów jej rekordu",
        "nodes.yes": "następny wierzchołek dla punktu wewnątrz niej",
        "nodes.no": "następny wierzchołek dla punktu poza nią",
        "sequence_length": "długość ciągu kodującego",
        "sequence": "ciąg kodujący z raportu, jako numery wierzchołków; -1 to ekstremum",
    },
}

_IN_VALUES = {
    "zeros": "zera",
    "none": "brak",
    "unnormalised": "nieznormalizowana",
    "not normalised": "nieznormalizowana",
    "overflow flag set": "ustawiony wskaźnik nadmiaru",
}


def value(text: str) -> str:
    """An annotated word's value. Stored text has no small letters, so it is never changed."""
    return re.sub("|".join(_IN_VALUES), lambda found: _IN_VALUES[found[0]], text)
