import shlex

import pytest

import swarm
from tests.making import edges, linked, one_way, scenario
from tests.swarm.runner.cluster.interactions import scenario_of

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
    assert int(page.locator(".share").nth(1).text_content()) == pytest.approx(100 * common, abs=0.51)
    page.click("#play")
    page.wait_for_function("() => document.getElementById('scrubber').value > 9")
    page.click("#play")
    before = picture(page)
    page.click("#zoom-in")
    assert picture(page) != before
    influence = swarm.measure(recording, "links")["influence"][0]
    assert f"{100 * influence:.1f}%" in page.inner_text("#traffic")


@pytest.mark.parametrize("kind", ["TrailShared", "TourShared", "DepositShared", "Decree"])
def test_a_click_gives_the_command_that_stops_at_that_message(show, tmp_path, command, kind):
    recording = record(tmp_path, linked(cycles=12, partitions=2), set={"queen.every": 3})
    page = show(recording)
    page.select_option("#kind", kind)
    page.select_option("#receiver", "c-2")
    log = recording.messages
    count = ((log["kind"] == kind) & (log["receiver"] == "c-2") & (log["sender"] != "c-2")).sum()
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
    assert name in page.inner_text("#traffic")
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
    assert "the messages of one cycle in 4" in page.inner_text("#sampled")
    assert "625 of 700 cycles" in page.inner_text("#sampled")
    assert (tmp_path / "page.html").stat().st_size < 10e6


def test_agents_and_custom_messages_are_drawn(show, tmp_path):
    page = show(record(tmp_path, scenario_of("dead-end", "archive", cycles=12)))
    assert page.locator("#graph rect.agent").count() == 1
    page.select_option("#kind", "DeadEnd")
    page.locator("#sequence .message").last.click()
    assert 'carries "dead-end"' in page.inner_text("#payload")
    page.select_option("#kind", "")
    page.select_option("#sender", "archive-agent")
    page.locator("#sequence .message").last.click()
    assert "break TourShared from archive-agent" in page.inner_text("#payload")
    assert "dead-end" in page.inner_text("#traffic")
