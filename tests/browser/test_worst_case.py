from playwright.sync_api import expect


def test_controls_change_the_curves(visit):
    visitor = visit("worst_case?m=10")
    assert "Korobov bound" in visitor.figures()
    with visitor.changing_the_figure():
        visitor.slide("dim")
    with visitor.changing_the_figure():
        visitor.click("Float64 fails")
    assert "float64 prints" in visitor.figures()
    assert visitor.problems() == []


def test_every_view_draws(visit):
    visitor = visit("worst_case?view=gap&lattice=13:1,5&alpha=1&weights=1")
    expect(visitor.page.get_by_text("0.257588")).to_be_visible()
    for view in ("Hardest function", "Dual vectors", "Optimal weights", "Your points"):
        with visitor.changing_the_figure():
            visitor.click(view)
        assert visitor.problems() == []


def test_pasted_points_travel_in_the_link(visit):
    visitor = visit("worst_case?view=points")
    with visitor.changing_the_figure():
        visitor.type("points-text", "0.25, 0.5\n0.75, 0.5\n0.5, 0.1")
    assert "Your points (3)" in visitor.figures()
    link = visitor.page.url.removeprefix(f"{visitor.url}/")
    assert visit(link).figures() == visitor.figures()

    visitor.type("points-text", "0.25, 0.5\n0.75, 7")
    expect(visitor.page.locator(".qmc-problem")).to_contain_text("ine 2")


def test_uploaded_points(visit, tmp_path):
    path = tmp_path / "mine.csv"
    path.write_text("x,y,z\n" + "".join(f"{k / 50},{k * 7 % 50 / 50},0.5\n" for k in range(50)))
    visitor = visit("worst_case?view=points")
    visitor.click("Upload CSV")
    with visitor.changing_the_figure():
        visitor.control("points-upload").locator("input[type=file]").set_input_files(path)
    expect(visitor.page.get_by_text("50 points, s = 3")).to_be_visible()
    link = visitor.page.url.removeprefix(f"{visitor.url}/")
    assert "Ask the sender" in visit(link).problems()[0]
