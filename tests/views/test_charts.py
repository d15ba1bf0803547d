from hmapp.views.charts import Chart, Curve, Point, draw_chart, render_chart
from hmapp.views.series_styles import series_styles


def point(series, x=1, values=(1.0,), partial=False, spread=None):
    return Point("map", series, series.split()[0], x, values, partial, spread)


def styles(*names):
    return series_styles({name: name.split()[0] for name in names})


def test_a_solver_keeps_its_colour_in_any_company_and_its_variants_differ():
    mixed = styles("hmapp 3x3", "hmapp 5x5", "ecbs")
    assert styles("ecbs")["ecbs"] == mixed["ecbs"]
    assert mixed["hmapp 3x3"]["color"] == mixed["hmapp 5x5"]["color"] != mixed["ecbs"]["color"]
    assert len({style["marker"] for style in mixed.values()}) == 3


def test_users_solvers_get_colours_that_nobody_has():
    found = styles("castar", "dmapf", "mine", "external a", "external b", "yours")
    assert len({style["color"] for style in found.values()}) == 6


def test_means_intervals_and_partial_averages_are_drawn():
    points = [point("ecbs", 2, (3.0, 7.0), spread=(2, 8)), point("ecbs", 1, partial=True)]
    means, hollow, spread = draw_chart(Chart("agents", "cost", points)).axes[0].lines
    assert list(means.get_ydata()) == [1, 5]
    assert list(spread.get_ydata()) == [2, 8]
    assert hollow.get_markerfacecolor() == "white"


def test_equal_series_stand_at_their_true_x_and_none_hides_another():
    points = [point(name, x, [x]) for name in ("hmapp", "lns", "lacam") for x in (2, 100)]
    lines = draw_chart(Chart("agents", "cost", points)).axes[0].lines
    assert [list(line.get_xdata()) for line in lines] == [[2, 100]] * 3
    first, second, third = (line.get_markersize() for line in lines)
    assert first > second + 2 > third + 4
    assert [line.is_dashed() for line in lines] == [False, True, True]


def test_a_curve_holds_its_last_value():
    curve = Curve("map", "lns", "lns", [1, 2], [9, 5], until=30)
    (line,) = draw_chart(Chart("time", "cost", [curve])).axes[0].lines
    assert (list(line.get_ydata()), line.get_xdata()[-1] > 30) == ([9, 5, 5], True)


def test_a_chart_with_nothing_solved_and_an_odd_name_still_renders():
    files = render_chart(Chart("solver", "cost", [point("my_$olver$^", "a", ())], logarithmic=True))
    assert (files["png"][:4], files["pdf"][:4]) == (b"\x89PNG", b"%PDF")
