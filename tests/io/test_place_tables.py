"""Tables of corners and of places, as people write them."""

import numpy as np
import pytest
import shapely

from crisa_core import InputError
from crisa_core.io.earth.reader import regions_of
from crisa_core.model import AmbiguousInput
from tests.designs import HOME
from tests.outlines import drawing_of, ground_of, grounds_of


@pytest.mark.parametrize(
    "text",
    [
        "lon,lat\n-2,43\n14,45\n13,54\n0,50\n",
        "Site;Latitude (°N);Longitude (°E)\nA;43,0;-2,0\nB;45,0;14,0\nC;54,0;13,0\nD;50,0;0,0\n",
        "Latitude\tLongitude (deg W)\n43\t2\n45\t-14\n54\t-13\n50\t0\n43\t2\n",
        "43N 2W\n45N 14E\n54N 13E\n50N 0E\n",
        "43°N, 2°W\n45°N, 14°E\n54°N, 13°E\n50°N, 0°E\n",
    ],
)
def test_a_table_that_shows_its_order_is_read(text):
    assert ground_of(text).equals(shapely.Polygon(HOME))


def test_the_order_of_a_bare_table_is_asked_unless_a_value_settles_it():
    bare = "43 -2\n45 14\n54 13\n50 0\n"
    with pytest.raises(AmbiguousInput, match="which is the longitude"):
        ground_of(bare)
    assert ground_of(bare, column_order="lat-lon").equals(shapely.Polygon(HOME))
    assert ground_of("1,30,130\n2,30,140\n3,40,140\n").bounds == (130, 30, 140, 40)


def places_of(text, **units):
    return np.array([site.place_deg for site in drawing_of(text, points_as="places", **units).sites])


# Each takes degrees, minutes and seconds, and gives one cell or several.
SPELLINGS = {
    "decimal": lambda d, m, s: [f"{d + m / 60 + s / 3600:.7f}"],
    "decimal°": lambda d, m, s: [f"{d + m / 60 + s / 3600:.7f}°"],
    "marks": lambda d, m, s: [f"{d}°{m:02}'{s:04.1f}\""],
    "primes": lambda d, m, s: [f"{d}° {m}′ {s:.1f}″"],
    "two ticks": lambda d, m, s: [f"{d}º{m}'{s:.1f}''"],
    "minutes": lambda d, m, s: [f"{d}°{m + s / 60:.5f}'"],
    "letters": lambda d, m, s: [f"{d}d{m}m{s:.1f}s"],
    "colons": lambda d, m, s: [f"{d}:{m:02}:{s:04.1f}"],
    "dashes": lambda d, m, s: [f"{d}-{m:02}-{s:04.1f}"],
    "spaces": lambda d, m, s: [f"{d} {m} {s:.1f}"],
    "packed": lambda d, m, s: [f"{d:02}{m:02}{s:04.1f}"],
    "two columns": lambda d, m, s: [f"{d}", f"{m + s / 60:.5f}"],
    "three columns": lambda d, m, s: [f"{d}", f"{m}", f"{s:.1f}"],
}
SIGNS = "minus", "after", "spaced", "before", "word", "column after", "column before"
HEADINGS = [
    ("{} Degrees", "{} Minutes", "{} Seconds", "{} Direction"),
    ("{:.3}D", "{:.3}M", "{:.3}S", "hemisphere"),
    ("{:.3}_deg", "{:.3}_min", "{:.3}_sec", "{:.3}_dir"),
    ("{}", "min", "sec", ""),
    ("{}", "", "", ""),
]


def written(angle_deg, axis, spelling, sign):
    tenths = round(abs(angle_deg) * 36000)
    cells = SPELLINGS[spelling](tenths // 36000, tenths // 600 % 60, tenths % 600 / 10)
    word = {"Longitude": ["East", "West"], "Latitude": ["North", "South"]}[axis][int(angle_deg < 0)]
    before = {"minus": "-" * int(angle_deg < 0), "before": word[0]}.get(sign, "")
    after = {"after": word[0], "spaced": f" {word[0]}", "word": f" {word}"}.get(sign, "")
    cells[0] = before + cells[0]
    cells[-1] += after
    return {"column after": [*cells, word[0]], "column before": [word[0], *cells]}.get(sign, cells)


def generated_table(rng):
    """(its text, its places, the answer to a question on their order, whether its headings tell every column)."""
    places = np.rint(36000 * rng.uniform([-179, -80], [179, 80], (rng.integers(1, 7), 2)) / rng.choice([1, 9])) / 36000
    delimiter = str(rng.choice([",", ";", "\t", " "], p=[0.4, 0.25, 0.25, 0.1]))
    is_headed = rng.random() < 0.75
    axes = list(rng.permutation(2))
    table = [["Name"], *([name] for name in rng.choice(["Rome", "E", "Sumy", "End", "Perth"], len(places)))]
    spelling, sign, names = rng.choice(list(SPELLINGS)), rng.choice(SIGNS), HEADINGS[rng.integers(len(HEADINGS))]
    for axis in axes:
        if rng.random() < 0.3:
            spelling, sign = rng.choice(list(SPELLINGS)), rng.choice(SIGNS)
        sign = "after" if spelling == "packed" and sign == "minus" else sign
        name = ["Longitude", "Latitude"][axis]
        parts = [each.format(name) for each in names[: len(SPELLINGS[spelling](0, 0, 0))]]
        own = names[3].format(name)
        table[0] += {"column after": [*parts, own], "column before": [own, *parts]}.get(sign, parts)
        for row, place in zip(table[1:], places, strict=True):
            row += written(place[axis], name, spelling, sign)
    if delimiter == ";":
        table = [[cell.replace(".", ",") for cell in row] for row in table]
    if delimiter == "," and rng.random() < 0.5:
        table = [['"' + cell.replace('"', '""') + '"' for cell in row] for row in table]
    text = "".join(delimiter.join(row) + "\n" for row in table[0 if is_headed else 1 :])
    return text, places, "lon-lat" if axes[0] == 0 else "lat-lon", is_headed and delimiter != " "


@pytest.mark.parametrize("seed", range(4))
def test_places_in_any_spelling_read_back_the_same_or_are_refused_with_their_cause(seed):
    rng = np.random.default_rng(seed)
    for _ in range(250):
        text, places, order, is_told = generated_table(rng)
        try:
            outcome = places_of(text, column_order=order, angle_unit="deg", doubtful_columns="use")
        except InputError as error:
            outcome = str(error)
        if isinstance(outcome, str):
            assert not is_told, (text, outcome)
            assert "give longitude and latitude a column each" in outcome, text
        else:
            assert outcome == pytest.approx(places, abs=1e-6), text


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("Latitude,,,Longitude,,\ndeg,min,N/S,deg,min,E/W\n10,30,S,50,15,W\n", [-50.25, -10.5]),
        ("lat_deg,lon_deg,lat_min,lon_min\n0,-50,-30,15\n", [-50.25, -0.5]),
        ("lat,NS,lon,EW\n-10.5,S,-50.25,W\n", [-50.25, -10.5]),
        ("Longitude and latitude of sites\nSite,Lon,Lat,Sat lon\n#1,12,42,13\nTotal: 1\n", [12, 42]),
        ("LonMin,LonDeg,LatMin,LatDeg\n15,-50,30,10\n", [-50.25, 10.5]),
        ("name,lon,lat\nTotal,24,84\nRome,12,42\n", [12, 42]),
        ("# lon lat\n12 42\n", [12, 42]),
        ("4154N 01230E\n", [12.5, 41.9]),
    ],
)
def test_a_place_is_put_together_from_all_its_columns(text, first):
    assert places_of(text)[0] == pytest.approx(first)


@pytest.mark.parametrize(
    ("text", "option", "answer", "last"),
    [
        ("lat,a,lon\n10,30,50\n", "doubtful_columns", "use", [50, 10.5]),
        ("lat,lon,Band\n10.5,50,S\n", "doubtful_columns", "ignore", [50, 10.5]),
        ("name,lat,lon\nRome,,\nPisa,43,10\n", "incomplete_rows", "skip", [10, 43]),
        ("site lon,site lat,sat lon\n12,42,13\n", "place_columns", 1, [12, 42]),
        ("lon,lat\n0.5,1\n", "angle_unit", "rad", np.degrees([0.5, 1])),
        ("name,lon,lat,Antenna gain\nRome,12,42,55\n", "place_level", "none", [12, 42]),
    ],
)
def test_what_could_change_a_place_is_asked_about(text, option, answer, last):
    with pytest.raises(AmbiguousInput) as caught:
        places_of(text)
    assert (caught.value.option, str(answer) in caught.value.choices) == (option, True)
    assert places_of(text, **{option: answer})[-1] == pytest.approx(last)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("lat,lon\n10°75'N,5E\n", "Line 2 .* past 60"),
        ("lat,lon\n10N,5E\n10N,5O\n", "Line 3 .* west in some languages"),
        ("lat,lon\n10N,5E\n10E,5N\n", "correct its letter"),
        ("lat,lon\n10,5\n11,\n", "Line 3 .* lacks its degrees"),
        ("lat,NS,lon\n10,S,5\n11,,6\n", "Line 3 .* lacks its hemisphere"),
        ("lat,NS,lon\n10,S,5\n11,sud,6\n", "has 'sud'"),
        ("lat,lon\n10S,5\n-11S,6\n", "both with a minus and without"),
        ("Rome,41.9x,12.5\nPisa,43,110\nLodi,45,109\n", "Line 1 .* not an angle"),
        ("lon,lat\n1,5,2,5\n3,4\n", "more cells than there are columns"),
        ("x,y\n500000,4000000\n", "not on the Earth"),
    ],
)
def test_a_faulty_table_says_what_is_wrong(text, words):
    with pytest.raises(InputError, match=words):
        places_of(text)


def test_named_rows_are_asked_about_unless_they_have_levels():
    text = "city,lon,lat\nRome,12,42\nPisa,10,44\nBari,17,41\n"
    with pytest.raises(AmbiguousInput, match="each have their own name"):
        drawing_of(text)
    assert ground_of(text, points_as="outline").area == 4
    (region,), _ = regions_of(drawing_of(text, points_as="places"))
    assert region == {"name": "", "places": [[12, 42], [10, 44], [17, 41]], "place_names": ["Rome", "Pisa", "Bari"]}


def test_many_places_share_a_region_for_each_level():
    rows = "".join(f"Town of {number}th,{number / 10},40,{50 + number % 3}\n" for number in range(300))
    regions, _ = regions_of(drawing_of(f"name,lon,lat,EIRP (dBW)\n{rows}"))
    assert [(each["min_eirp_dbw"], len(each["place_names"])) for each in regions] == [(50, 100), (51, 100), (52, 100)]


def test_a_table_may_hold_several_outlines():
    first, second = "0,0\n4,0\n4,3\n", "10,10\n12,10\n12,11\n"
    named = "lon,lat,region\n" + first.replace("\n", ",North\n") + second.replace("\n", ",South\n")
    assert {name: each.area for name, each in grounds_of(named).items()} == {"North": 6, "South": 1}
    for between in "", "\n", "NaN,NaN\n", ">\n":
        assert ground_of(f"lon,lat\n{first}0,0\n{between}{second}10,10\n").area == 7
    with pytest.raises(AmbiguousInput, match="is in 2 parts"):
        ground_of(f"lon,lat\n{first}\n{second}")
    assert ground_of(f"lon,lat\n{first}\n{second}", points_as="outlines").area == 7


@pytest.mark.parametrize("count", [4, pytest.param(20_000, marks=pytest.mark.slow)])
def test_an_outline_that_crosses_itself_is_asked_about(count):
    corners = np.vstack(
        [[[22, 30], [40, 30], [22, 50], [40, 50]], np.random.default_rng(0).uniform(31, 39, (count - 4, 2))]
    )
    text = "lon,lat\n" + "".join(f"{east},{north}\n" for east, north in corners)
    with pytest.raises(AmbiguousInput, match="crosses itself"):
        ground_of(text)
    assert ground_of(text, crossing="hull").area == 360
    assert len(drawing_of("\n".join(text.splitlines()[:5]), crossing="places").sites) == 4
    assert 60 < ground_of(text, crossing="loops").area <= 300
