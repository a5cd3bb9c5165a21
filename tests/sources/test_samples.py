"""Tables of samples for `fit`: marks in numbers, and dates."""

import pytest

import fractal3d as f3
from fractal3d.sources.samples import from_text


def x_and_y(text, columns=None, **settings):
    samples = from_text(text, columns, **settings)
    return samples.x.tolist(), samples.y.tolist()


@pytest.mark.parametrize(
    "text",
    [
        'n,sales\n1,"950"\n2,"1,200"\n3,"1,100"',
        "n;sales\n1;950,0\n2;1.200\n3;1.100,00",
        "n\tsales\n1\t$950.00\n2\t$1,200.00\n3\t$1,100",
        "n;sales\n1;950\n2;1 200\n3;1'100",
    ],
)
def test_thousands(text):
    assert x_and_y(text) == ([1, 2, 3], [950, 1200, 1100])


def test_a_mark_that_could_be_either_is_asked_for():
    text = "1;950\n2;1,200\n3;1,100"
    with pytest.raises(f3.FractalError, match=r"line 2.*ambiguous.*1200 or 1.200.*--decimal"):
        x_and_y(text)
    assert x_and_y(text, decimal="point")[1] == [950, 1200, 1100]
    assert x_and_y(text, decimal="comma")[1] == [950, 1.2, 1.1]


@pytest.mark.parametrize(
    ("dates", "days"),
    [
        (("1/2024", "2/2024", "3/2024"), [0, 31, 60]),
        (("2024-01", "2024-02", "2024-03"), [0, 31, 60]),
        (("Jan 2024", "Feb 2024", "Mar 2024"), [0, 31, 60]),
        (("2023-12-30", "2023-12-31", "2024-01-02"), [0, 1, 3]),
        (("30.12.2023", "31.12.2023", "02.01.2024"), [0, 1, 3]),
        (("12/30/2023", "12/31/2023", "1/2/2024"), [0, 1, 3]),
        (("2024-01-01T00:00:00", "2024-01-01T12:00:00", "2024-01-02 06:00"), [0, 0.5, 1.25]),
    ],
)
def test_dates_are_days_since_the_first(dates, days):
    text = "when,value\n" + "\n".join(f"{date},{y}" for date, y in zip(dates, (5, 7, 6)))
    assert x_and_y(text) == (days, [5, 7, 6])


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ("1/29 1/30 1/31 2/1 2/2", "out of order"),
        ("11/23 12/23 01/24", "cannot read '11/23' as a date"),
        ("2018/19 2019/20 2020/21", "as a date"),
        ("22:00 23:00 00:00 01:00", "line 3: '00:00' is out of order"),
        ("58:00 59:00 1:00:00", "minutes and seconds"),
        ("24-01-29 24-01-30 24-01-31", "start or end with its year"),
        ("1/15/67 1/15/68 1/15/69 1/15/70", "years in full"),
        ("Oct-23 Nov-23 Dec-23", "Oct-23"),
    ],
)
def test_a_reading_that_may_scramble_the_rows_is_refused(cells, cause):
    with pytest.raises(f3.FractalError, match=cause):
        x_and_y("\n".join(f"{cell},{y}" for y, cell in enumerate(cells.split())))


def test_fractions_are_no_dates():
    assert x_and_y("1/4,5\n1/2,7\n3/4,6")[0] == [0.25, 0.5, 0.75]


def test_dates_that_could_be_either_are_asked_for():
    text = "1/2/2024,5\n1/3/2024,7\n1/4/2024,6"
    with pytest.raises(f3.FractalError, match="--dates"):
        x_and_y(text)
    assert x_and_y(text, date_order="month-first")[0] == [0, 1, 2]
    assert x_and_y(text, date_order="day-first")[0] == [0, 29, 60]


def test_a_column_of_dates_is_a_column():
    text = "date,open,close\n2024-01-01,10,11\n2024-01-02,12,13\n2024-01-04,14,12"
    with pytest.raises(f3.FractalError, match=r"date.*open.*close.*--columns|--columns.*date"):
        x_and_y(text)
    assert x_and_y(text, (1, 3)) == ([0, 1, 3], [11, 13, 12])
