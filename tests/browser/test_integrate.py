def bold_digits(visitor):
    """Return the digits that the last row prints in bold."""
    texts = visitor.frame()["panels"][0]["data"][2]["text"]
    return texts[-1].removeprefix("<b>").partition("</b>")[0]


def test_the_digits_follow_the_slider(visit):
    visitor = visit("integrate?formula=exp(x1+x2)&dim=2&digits=3")
    before = bold_digits(visitor)
    with visitor.holding(visitor.stop("digits", 1), visitor.stop("digits", 9), may_wait=True):
        pass
    assert len(bold_digits(visitor)) > len(before) + 5
    assert "1.3179021514544".startswith(bold_digits(visitor))  # Σ 1/(k k!)
    assert visitor.misfits() == []


def test_a_long_run_shows_its_digits_as_they_come(visit):
    visitor = visit("integrate?formula=abs(sum(x_j/j)-1)&dim=12&digits=2&effort=23")
    visitor.page.evaluate(
        "window.rows = []; addEventListener('live-frame', ({detail}) => "
        "rows.push([detail.notice, detail.panels[0].data[2].text.length]))"
    )
    with visitor.changing_the_figure():
        visitor.slide("digits", "End")
    visitor.page.get_by_text("The tolerance was not met").wait_for()
    assert any(notice == "" and count > 1 for notice, count in visitor.page.evaluate("rows"))


def test_a_phone_shows_no_gap_under_a_few_rows_of_digits(visit):
    page = visit("integrate?formula=exp(x1+x2)&dim=2&digits=3", width=390, height=844).page
    panel = page.locator(".live-box").first
    box, last_row = panel.bounding_box(), panel.locator(".textpoint text").last.bounding_box()
    assert 0 < box["y"] + box["height"] - last_row["y"] < 3 * last_row["height"]
