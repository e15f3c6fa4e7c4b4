import pytest

from sigma1.grid.frames import POLAND, SOUTH


@pytest.mark.parametrize(
    ("frame", "lat", "lon", "generation"),
    [
        (SOUTH, 49, 14 + 35 / 60, 1),
        (SOUTH, 49.1, 19.9, 22),
        (SOUTH, 49.25, 19 + 50 / 60, 57),
        (SOUTH, 50.7358, 15.74, 35 * 6 + 5),
        (SOUTH, 51.5, 23 + 20 / 60, 350),
        (SOUTH, 51.5001, 20, None),
        (SOUTH, 50, 14.58, None),
        (POLAND, 49, 13 + 50 / 60, 1),
        (POLAND, 52.23, 21.01, 21 * 12 + 15),
        (POLAND, 55, 24 + 20 / 60, 504),
    ],
)
def test_generation_numbers(frame, lat, lon, generation):
    assert frame.generation_at(lat, lon) == generation


def test_the_reports_counts():
    assert (SOUTH.nodes, SOUTH.reals_per_row, POLAND.nodes) == (8176, 19, 16240)


def test_the_two_maps_share_their_nodes_to_the_last_bit():
    south, poland = SOUTH.sheet_nodes(22), POLAND.sheet_nodes(13)
    assert south[0].tolist() == poland[0].tolist()
    assert south[1].tolist() == poland[1][:73].tolist()
