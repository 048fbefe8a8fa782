"""Layouts of agency downloads and of other programs' exports, each in a few rows."""

import pytest

from core.files.series import read_series
from core.model.errors import InputError
from core.model.measures import System
from core.model.series import time_text

CFS_IN_ONE_CMS = 35.314667


def read(text, **choices):
    return read_series(text.encode(), System.US, choices)


def days(header, *rows):
    return f"date,{header}\n" + "".join(f"2024-07-{day},{row}\n" for day, row in enumerate(rows, start=16))


@pytest.mark.parametrize(
    ("header", "factor"),
    [
        *((header, 1000) for header in ("Release kcfs avg", "Total.Release..kcfs.", "Release-kcfs", "kcfs")),
        *((header, 1000) for header in ("Flow (x1000 cfs)", "Flow (1000s of cfs)", "Flow (at 400 ft) (kcfs)")),
        *((header, CFS_IN_ONE_CMS) for header in ("flow_cms_mean", "Q/m3s-1", "Flow (m3/s daily mean)")),
        ('"Discharge, cubic meters per second (Mean)"', CFS_IN_ONE_CMS),
        ("Discharge (Megalitres per day)", CFS_IN_ONE_CMS / 86.4),
        *((header, 1) for header in ("Outflow Ft Peck", "GL release total")),
    ],
)
def test_a_unit_among_a_headers_words(header, factor):
    assert read(days(header, 1, 2), release=header.strip('"')).require().release == pytest.approx((factor, 2 * factor))


@pytest.mark.parametrize("header", ["Elevation (m NAVD88)", "Elevation (meters above sea level)"])
def test_an_elevation_above_a_datum(header):
    assert read(days(f"release,{header}", "1,304.8")).require().elevation == pytest.approx((1000,))


@pytest.mark.parametrize("header", ["Flow (100 cfs)", "Flow (cubic feet per hour)", "flow_m3_h", "flow_cfs_per_sqmi"])
def test_a_multiple_or_rate_of_a_known_unit_is_asked_about(header):
    with pytest.raises(InputError, match="is not a known unit of release"):
        read(days(header, 1, 2)).require()


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (days("VALUE,UNITS", "1,KCFS", "2,CFS"), (1000, 2)),
        (days("Value,unit_of_measure", "86400,af", "0,af"), (43_560, 0)),
        ("# Unit of measure: kcfs\n" + days("Value", 1, 2), (1000, 2000)),
        ("date,Value\n,Upper dam\n,kcfs\n2024-07-16,1\n2024-07-17,2\n", (1000, 2000)),
        ("# Units: kcfs\n" + days("Value (cfs)", 1, 2), (1, 2)),
    ],
)
def test_a_unit_stated_outside_the_header(text, wanted):
    assert read(text, release="value").require().release == pytest.approx(wanted)


def test_a_column_of_units_that_do_not_fit():
    with pytest.raises(InputError, match="'FEET' in 'VALUE' is not a known unit of release"):
        read(days("VALUE,UNITS", "1,FEET", "2,FEET"), release="VALUE").require()
    assert read(days("Release,Units", "5,3", "6,4")).require().release == (5, 6)


@pytest.mark.parametrize("header", ["site_no,00060", "site_no,00060_Mean", "7_00060_00001,8_00060_00003"])
def test_usgs_codes_give_the_mean_discharge(header):
    assert read(days(header, "9,1", "9,2")).require().release == (1, 2)


@pytest.mark.parametrize("header", ["LOAD_TYPE,MW", "Flow Quality Code,Value"])
def test_a_code_is_never_taken_for_the_values(header):
    with pytest.raises(InputError, match="No header says which column"):
        read(days(header, "1,100", "1,200")).require()


def test_the_time_of_the_last_edit_is_not_the_time():
    reading = read(days("release,last_modified", "1,2025-03-10 21:00", "2,2025-03-10 22:00"))
    assert reading.require().step_hours == 24


def test_prices_without_a_number_are_not_dropped_in_silence():
    with pytest.raises(InputError, match="'price' has no usable number in rows 2 and 3"):
        read(days("release,price", "1,n/a", "2,n/a")).require()
    reading = read(days("release,price", "1,", "2,"))
    assert reading.require().price is None
    assert "'price' is empty, and is left out." in reading.notes


@pytest.mark.parametrize(
    "text",
    [
        "Year,Month,Day,Hour,Release\n2024,7,16,0,1\n2024,7,16,1,2\n",
        "Day,Month,Year,Hour,Minute,Release\n16,Jul,2024,0,0,1\n16,Jul,2024,1,0,2\n",
        "Date,Hour,Release\n2024-07-16,0E+00,1\n2024-07-16,１,2\n",
        '"time","release"\n"1",2024-07-16 00:00,1\n"2",2024-07-16 01:00,2\n',
        "time release\n2024-07-16 00:00 1\n2024-07-16 01:00 2\n",
        "Date        Time   Flow (kcfs)\n2024-07-16  00:00  0.001\n2024-07-16  01:00  0.002\n",
        '"time,release"\n"2024-07-16 00:00,1"\n"""2024-07-16 01:00"",2"\n',
        'time,release\n="2024-07-16 00:00",="1"\n="2024-07-16 01:00",="2"\n',
        "time,release\n2024-07-16 00:00:00,1\n2024-07-16 00:59:59,2\n",
        "time,release\nTue Jul 16 00:00:00 2024,1\nTue Jul 16 01:00:00 2024,2\n",
        "time,release\n00:00 16/07/2024,1\n01:00 16/07/2024,2\n",
    ],
)
def test_layouts_of_the_same_two_hours(text):
    series = read(text).require()
    assert (list(map(time_text, series.time)), series.release) == (["2024-07-16 00:00", "2024-07-16 01:00"], (1, 2))


def test_minutes_in_a_column_of_their_own():
    assert read("Date,Hour,Minute,Load\n2024-07-16,0,45,1\n2024-07-16,1,0,2\n").require().step_hours == 0.25


@pytest.mark.parametrize(
    "stamp",
    [
        "Tue Jul 16 2024 01:00:00 GMT-0600 (Mountain Daylight Time)",
        "2024-07-16T01:00-06:00[America/Denver]",
        "Tue Jul 16 01:00:00 MDT 2024",
    ],
)
def test_times_as_programs_print_them(stamp):
    assert time_text(read(f"time,release\n{stamp},1\n").require().time[0]) == "2024-07-16 01:00-06:00"


def test_twelve_months_do_not_pass_for_twelve_days():
    with pytest.raises(InputError, match="month first or day first"):
        read("Date,Release\n" + "".join(f"{month}/1/2023,5\n" for month in range(1, 13))).require()


def test_far_too_many_times_are_refused_unread():
    with pytest.raises(InputError, match="40,000 times, more than the limit of 36,000 steps"):
        read("time,load\n" + "".join(f"{1_700_000_000 + 300 * step},1\n" for step in range(40_000))).require()
