import pytest

import swarm
from tests.making import ROOT, linked
from tests.swarm.viewer.test_page import lengths


def settled(page):
    page.wait_for_function("() => document.body.ariaBusy === 'false' && !running")
    return page.inner_text("#status")


def press(page, selector):
    page.locator(selector).press("Enter")
    return settled(page)


def enter(page, field, text):
    page.fill(field, text)
    return press(page, field)


def test_the_tutorial_on_the_page(served, page, tmp_path):
    swarm.run("doughnut", record=tmp_path / "doughnut.db")
    process, url = served("debug", "doughnut.db", "--web")
    page.goto(url)
    assert settled(page).startswith("cycle 1, message 1:")

    page.click("#tab-breakpoints")
    enter(page, "#break-form input", "TrailShared to second cycle 12")
    assert press(page, "#continue").startswith("cycle 12, message 5: TrailShared(11) first → second")
    page.click("#tab-waits")
    assert "second\tfirst's trail of cycle 11" in page.inner_text("#waits")

    press(page, ".message.next")
    assert "20 → 40 71.38 11.38 0.6427 0.6858" in " ".join(page.inner_text("#payload").split())
    assert "more likely" in page.inner_text("#map-key")
    assert page.inner_text("#maps figcaption").startswith("second")

    page.click("#tab-ant")
    page.select_option("#ant-form select", "second")
    enter(page, "#ant-form [name=move]", "1")
    x, y = page.locator("#maps canvas").evaluate("canvas => canvas.placeOf([25, 26])")
    page.locator("#maps canvas").click(position={"x": x, "y": y})
    settled(page)
    assert "move 3: 5 6 26 → 27" in page.inner_text("#choice")
    assert "27 ◀\t0.8374\t3,113\t0.1193\t0.0001042" in page.inner_text("#choice")

    assert press(page, "#message-back") == "cycle 12, message 4: Forage(12) first → first/worker"
    page.click("#tab-breakpoints")
    press(page, "#breakpoints button")
    enter(page, "#break-form input", "best in second")
    assert "Breakpoint 2: in cycle 18, second has a new best, 222.3567795" in press(page, "#play")

    enter(page, "#goto input", "2")
    page.click("#tab-change")
    page.select_option("#link", label="first → second")
    page.fill("#weight", "0.5")
    assert "forked from cycle 2: link first → second at +0.5" in settled(page)
    assert "Recorded 240 cycles in attracted.db" in enter(page, "#fork-form input", "attracted.db")
    press(page, "#compare")
    assert "second 209.50413 218.05784 2" in " ".join(page.inner_text("#output").split())

    enter(page, "#goto input", "100")
    original, fork = (swarm.load(tmp_path / name).series("best")[98] for name in ("doughnut.db", "attracted.db"))
    assert lengths(page) == pytest.approx([*original, *fork], abs=1e-3)
    press(page, "#undo")
    assert lengths(page) == pytest.approx(original, abs=1e-3)
    enter(page, "#command-form input", "quit")
    assert process.wait(30) == 0


def test_lagging_lost_and_waiting_messages_look_different_and_can_be_changed(served, page, tmp_path):
    (tmp_path / "s.toml").write_text(linked(cycles=30).to_toml())
    process, url = served("debug", "s.toml", "--web", "-c", "goto 7 4")
    page.goto(url)
    settled(page)
    assert page.locator(".message.lagging").count() < page.locator(".message").count()
    page.locator(".message.waiting.lagging").first.click()
    settled(page)
    lost = page.locator(".message.lost").count()
    assert "drop the message" in press(page, "#drop")
    assert page.locator(".message.lost").count() == lost + 1
    page.locator(".message.waiting:has-text('TrailShared'):not(.lagging)").first.click()
    settled(page)
    assert "delay the message c-1 → c-3 by 1" in press(page, "#delay")
    page.click("#tab-change")
    assert "retune c-1: beta = 4" in enter(page, "#retune-form input", "beta = 4")
    assert "only the name of a file" in enter(page, "#fork-form input", "../elsewhere.db")
    process.terminate()
    assert "Recorded 30 cycles in s-fork.db" in process.communicate(timeout=60)[1]


def test_own_messages_and_remembered_state_are_shown_and_tab_reaches_every_control(served, page):
    example = ROOT / "examples/noticeboard"
    _, url = served("debug", f"{example}.toml", "--plugin", f"{example}.py", "--web", "-c", "goto 30")
    page.goto(url)
    settled(page)
    page.click("#tab-output")
    enter(page, "#command-form input", "actors board")
    assert "board: noticeboard, at cycle 29" in page.inner_text("#output")
    for tab in ("messages", "change"):
        page.click(f"#tab-{tab}")
    controls = "button:enabled, select, input:enabled, .message, figure canvas, svg [role=button]"
    page.evaluate("addEventListener('focusin', (event) => (event.target.reached = true))")
    for _ in range(page.locator(f":is({controls}):visible").count() + 8):
        page.keyboard.press("Tab")
    assert (
        page.locator(f":is({controls}):visible").evaluate_all("all => all.filter((node) => !node.reached).length") == 0
    )
