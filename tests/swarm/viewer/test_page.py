import shlex

import numpy as np
import pytest

import swarm
from tests.agents.test_own_problems import halves
from tests.making import edges, linked, one_way, scenario
from tests.swarm.cluster.interactions import scenario_of

AWKWARD = '</script><b>"it\'s" $5 & $6 [red]'


def record(tmp_path, plan, name="run.db", **options):
    swarm.run(plan, record=tmp_path / name, **options)
    return swarm.load(tmp_path / name)


def lengths(page):
    return [float(text.split(", ")[0].replace(",", "")) for text in page.locator(".length").all_inner_texts()]


def picture(page):
    return page.locator("#maps canvas").first.evaluate("canvas => canvas.toDataURL()")


def test_the_timeline_drives_every_view(show, tmp_path):
    recording = record(tmp_path, "doughnut")
    page, best = show(recording), recording.series("best")
    assert lengths(page) == pytest.approx(best[-1], abs=1e-3)
    assert "repelled by first" in page.inner_text("#maps")
    at_the_end = picture(page)
    page.fill("#scrubber", "5")
    assert lengths(page) == pytest.approx(best[4], abs=1e-3)
    assert picture(page) != at_the_end
    page.click("#cycle-on")
    page.keyboard.press("ArrowRight")
    assert page.inner_text("#position") == "Cycle 7 of 240"
    readings = [text.split()[-3::2] for text in page.locator(".reading").all_inner_texts()]
    assert [float(pair[1]) for pair in readings] == pytest.approx(recording.series("branching")[6], abs=0.006)
    common = (edges(recording.tour("first", 7)) * edges(recording.tour("second", 7))).sum() / 80
    page.click("#tab-shared")
    assert int(page.locator("#shared").evaluate("c => c.cells[1].text")) == pytest.approx(100 * common, abs=0.51)
    page.click("#play")
    page.wait_for_function("() => document.getElementById('scrubber').value > 9")
    page.click("#play")
    before = picture(page)
    page.click("#zoom-in")
    assert picture(page) != before
    influence = swarm.measure(recording, "links")["influence"][0]
    page.click("#tab-traffic")
    assert f"{100 * influence:.1f}%" in page.inner_text("#traffic")


@pytest.mark.parametrize("kind", ["TrailShared", "TourShared", "DepositShared", "Decree"])
def test_a_click_gives_the_command_that_stops_at_that_message(show, tmp_path, command, kind):
    recording = record(tmp_path, linked(cycles=40, partitions=2), set={"queen.every": 3, "queen.options.patience": 2})
    page = show(recording)
    page.click("#tab-messages")
    page.select_option("#kind", kind)
    page.select_option("#receiver", "c-2")
    log = recording.messages
    ordered = (log["kind"] != "Decree") | np.isin(log["cycle"], recording.decrees["cycle"])  # empty ones are left out
    count = ((log["kind"] == kind) & (log["receiver"] == "c-2") & (log["sender"] != "c-2") & ordered).sum()
    assert page.inner_text("#message-count").startswith(f"{count} of")
    page.locator(".message").nth(0).click()
    page.keyboard.press("Shift+ArrowRight")
    heading, facts = page.locator("#payload p").all_inner_texts()[:2]
    sent = facts.removeprefix("of cycle ").split(",")[0]
    stopped = command(*shlex.split(page.inner_text("#payload code"))[1:], input="").stdout
    assert f"{kind}({sent}) {heading.split()[1]} → c-2\n" in stopped


def test_names_appear_as_typed(show, tmp_path, command):
    name = AWKWARD.replace("/", "")
    links = [{"from": name, "to": "b", "weight": 0.1}]
    plan = scenario(links=links, colonies=[{"name": name}, {"name": "b"}], extra={"title": AWKWARD})
    page = show(record(tmp_path, plan))
    assert page.title() == page.inner_text("#title") == AWKWARD
    page.click("#tab-traffic")
    assert name in page.inner_text("#traffic")
    page.click("#tab-messages")
    page.locator(".message").nth(0).click()
    assert f"{name} → b\n" in command(*shlex.split(page.inner_text("#payload code"))[1:], input="").stdout
    assert AWKWARD in command("resume", "run.db").stdout


def test_a_fork_stands_beside_its_original(show, tmp_path):
    original = record(tmp_path, "doughnut", cycles=40)
    debugger = swarm.Debugger(original)
    debugger.goto(3)
    debugger.link("first", "second", 0.5)
    fork = debugger.fork(tmp_path / "fork.db")
    page = show(original, fork)
    assert "they part in cycle 3" in page.inner_text("#facts")
    assert lengths(page) == pytest.approx([*original.series("best")[-1], *fork.series("best")[-1]], abs=1e-3)
    page.select_option("#run", "1")
    page.click("#tab-events")
    assert "link first → second at +0.5" in page.inner_text("#decrees")
    page.select_option("#mode", "difference")
    assert page.inner_text(".length").startswith("40 of 40")


def test_a_problem_without_coordinates_is_shown_as_a_matrix_in_either_theme(show, tmp_path):
    page = show(record(tmp_path, linked(one_way(12))))
    assert page.input_value("#mode") == "matrix"
    light = picture(page)
    page.click("#theme")
    assert picture(page) != light


def test_a_large_run_is_sampled_and_says_so(show, tmp_path):
    links = [{"from": "c", "to": "c", "pattern": "torus", "weight": -0.1}]
    page = show(record(tmp_path, scenario("uniform:12", 700, links, [{"name": "c", "count": 64}], ants=2)))
    page.click("#tab-about")
    assert "the messages of one cycle in 5" in page.inner_text("#sampled")
    assert "625 of 700 cycles" in page.inner_text("#sampled")
    assert (tmp_path / "page.html").stat().st_size < 10e6


def test_agents_and_custom_messages_are_drawn(show, tmp_path):
    page = show(record(tmp_path, scenario_of("dead-end", "archive", cycles=12)))
    assert page.locator("#graph rect.agent").count() == 1
    page.click("#tab-messages")
    page.select_option("#kind", "DeadEnd")
    page.locator("#sequence .message").last.click()
    assert 'carries "dead-end"' in page.inner_text("#payload")
    page.select_option("#kind", "")
    page.select_option("#sender", "archive-agent")
    page.locator("#sequence .message").last.click()
    assert "break TourShared from archive-agent" in page.inner_text("#payload")
    page.click("#tab-traffic")
    assert "dead-end" in page.inner_text("#traffic")


def test_many_colonies_are_listed_best_first_and_any_has_a_close_up(show, tmp_path):
    groups = [{"name": "north", "count": 70}, {"name": "south", "count": 30}]
    links = [{"from": "north", "to": "north", "pattern": "ring", "weight": -0.1}]
    recording = record(tmp_path, scenario("uniform:20", 4, links, groups, ants=2))
    page, best = show(recording), dict(zip(recording.colonies, recording.series("best")[-1], strict=True))
    assert page.inner_text("#maps figcaption").startswith(f"{min(best, key=best.get)} ★")
    assert page.locator("#influence").evaluate("canvas => canvas.cells.length") == 70
    page.fill("#search", "south-17")
    page.get_by_role("button", name="south-17").first.press("Enter")
    assert lengths(page) == pytest.approx([best["south-17"]], abs=1e-3)
    assert page.evaluate("document.activeElement.textContent").startswith("south-17")
    page.click("#tab-network")
    assert "Within north: 70 trail links at −0.1" in page.inner_text("#graph-key")
    assert page.evaluate("document.documentElement.scrollHeight") == 768


def test_an_assignment_and_a_change_of_costs_are_shown(show, tmp_path):
    qap = swarm.Qap(*np.random.default_rng(0).integers(0, 9, (2, 10, 10)))
    recording = record(tmp_path, linked(qap))
    page = show(recording)
    assert "Rows: facility. Columns: location." in page.inner_text("#map-key")
    assert lengths(page) == pytest.approx(recording.series("best")[-1])
    recording = record(tmp_path, linked(cycles=12), "changing.db", set={"change": [{"every": 5, "share": 0.5}]})
    page = show(recording)
    page.click("#tab-events")
    assert page.inner_text("#decrees").splitlines() == [
        f"Cycle {k}: 50% of the edges get random costs" for k in (11, 6)
    ]
    assert lengths(page) == pytest.approx(recording.series("best")[-1], abs=1e-3)


def test_the_page_draws_the_trail_of_the_recording(show, tmp_path):
    recording = record(tmp_path, linked(one_way(12)))
    page = show(recording)
    for cycle in (8, 3):
        drawn = page.evaluate(f"[...trailAt(colonies[1], {cycle}).edges.values()]")
        columns, levels = np.divmod(recording.sketches("c-2", [cycle])[cycle], 256)
        expected = {(row, columns[row, k]): levels[row, k] / 255 for row, k in np.argwhere(levels >= 16)}
        assert {(row, column): level for row, column, level in drawn} == pytest.approx(expected, abs=1 / 16)


def test_the_runs_best_has_a_card_of_its_own_beside_districts(show, tmp_path):
    result = swarm.run(halves(), record=tmp_path / "run.db")
    page = show(tmp_path / "run.db")
    west, _, whole = page.locator("#maps figcaption").all_inner_texts()
    assert "own problem: 12 stops, from 0, to 11" in west
    assert "★" not in west
    assert f"from joiner, in cycle {result.found_at}" in whole
    assert page.evaluate("edgesOf(tourAt(colonies[0], lastCycle)).size") == 11
    page.keyboard.press("Home")
    assert "no tour yet" in page.locator("#maps figcaption").last.inner_text()
