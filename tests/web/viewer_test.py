"""The viewer in Chromium, against the pictures that the hingerot command makes."""

import base64
import os
import re
import shutil
import signal
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from selenium.webdriver import ActionChains, Keys

from harness import SERVICE
from page import Page, rgba
from programs import SOURCE, Hingerot, noise, wait_until
from web import WebServer, viewing

SAMPLE = SOURCE / "client/viewer/sample.png"
MODES = ["filled", "layers", "shear"]


@pytest.fixture(scope="module")
def server():
    with WebServer() as running:
        yield running


@pytest.fixture
def page(browser, server):
    opened = Page(browser, server.url)
    yield opened
    assert opened.complaints() == []


def turned(file, angle, mode="filled", options=""):
    Image.fromarray(rgba(file)).save("in.png")
    Hingerot()(f"rotate in.png -o out.png --mode {mode} --angle={angle} {options}")
    return rgba("out.png")


def shows(page, file, angle, mode="filled"):
    return np.array_equal(page.pixels(), turned(file, angle, mode))


def open_noise(page, *shape):
    Image.fromarray(noise(*shape)).save("noise.png")
    page.open("noise.png")


@pytest.mark.parametrize("shape", [(33, 47, 3), (16, 20, 3), (21, 30, 3)])
def test_the_canvas_has_the_commands_pixels(page, shape):
    assert shows(page, SAMPLE, 0)
    open_noise(page, *shape)
    # At 30° and on a hinge, some cells lie exactly between two pixels.
    for mode, angles in zip(MODES, [("30", "hinge:0,1,-1+"), ("-360/7", "150", "45"), ("100",)]):
        page.choose(mode)
        for angle in angles:
            page.type_angle(angle)
            assert shows(page, "noise.png", angle, mode), (mode, angle)


@pytest.mark.parametrize("mode", MODES)
def test_stepping_across_hinges(page, mode):
    open_noise(page, 24, 30, 3)
    page.choose(mode)
    page.type_angle("-10")

    def on_one_canvas():
        return turned("noise.png", page.angle(), mode, "--size 50x50")

    start = on_one_canvas()
    page.click("forward")
    assert shows(page, "noise.png", page.angle(), mode)
    assert mode == "shear" or re.fullmatch(r"corner:[-\d,]+\+", page.angle())
    moved = (on_one_canvas() != start).any(axis=2).sum()
    assert moved > 0 and re.fullmatch(f"{moved} cells? moved.", page["moved"].text)
    assert not np.array_equal(page.pixels("before"), page.pixels("after"))

    page.click("zoom-toggle")
    assert page["zoom"].text == "2400%"
    assert (page.pixels("overlay") == [255, 46, 196, 255]).all(axis=2).any()
    page.click("back")
    assert np.array_equal(on_one_canvas(), start)


def test_an_angle_typed_again_does_not_stick(page):
    page.type_angle("0")
    page.click("back")
    assert page.angle().startswith("hinge:") and page["degrees"].text.startswith("≈ 359.7")


def test_saving_keeps_translucent_pixels(page):
    open_noise(page, 19, 25, 4)
    page.type_angle("pyth:3,4,5")
    page.click("save")
    saved = wait_until(lambda: list(Path("saved").glob("*.png")))[0]
    assert saved.name == "noise-filled-pyth_3,4,5.png"
    assert np.array_equal(rgba(saved), turned("noise.png", "pyth:3,4,5"))


def test_dropping_a_file(page):
    Image.fromarray(noise(8, 11, 3)).save("noise.png")
    page.browser.execute_script("""
      const dataTransfer = new DataTransfer();
      const bytes = Uint8Array.from(atob(arguments[0]), (c) => c.charCodeAt(0));
      dataTransfer.items.add(new File([bytes], "dropped.png"));
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    """, base64.b64encode(Path("noise.png").read_bytes()).decode())
    wait_until(lambda: page["name"].text == "dropped.png")
    assert shows(page, "noise.png", 0)


def test_a_drag_leaves_no_backlog(page, server):
    page.browser.execute_script("performance.clearResourceTimings()")
    drag = ActionChains(page.browser, duration=0)
    drag.move_to_element_with_offset(page["stage"], 150, 0).click_and_hold().perform()
    server.process.send_signal(signal.SIGSTOP)
    try:
        for _ in range(15):
            drag.move_by_offset(-10, -10)
        drag.release().perform()
    finally:
        server.process.send_signal(signal.SIGCONT)
    page.rest()
    assert abs(float(page.angle()) - 90) < 1 and shows(page, SAMPLE, page.angle())
    calls = page.browser.execute_script("return performance.getEntriesByName(arguments[0]).length",
                                        f"{server.url}{SERVICE}/StreamFormulas")
    # The call that waited, one for where the pointer came to rest, and perhaps a redraw.
    assert 1 <= calls <= 3


def test_playing_shows_every_degree_and_the_rates(page):
    open_noise(page, 12, 12, 3)
    page.type_angle("20")
    page.browser.execute_script("""
      window.seen = new Set();
      const degrees = document.getElementById("degrees");
      new MutationObserver(() => seen.add(degrees.textContent)).observe(degrees, {childList: true});
    """)
    page.click("play")
    assert set(page.browser.execute_script("return [...seen]")) == {f"{i}°" for i in range(360)}
    assert page.angle() == "20" and shows(page, "noise.png", 20)
    assert float(page["fps"].text) > 0 and 20 < int(page["bytes"].text) < 500


def test_the_keyboard_alone(page):
    page.press(Keys.TAB * 3, Keys.RIGHT * 3, Keys.LEFT)
    assert page.angle() == "2"
    page.press("f")
    assert page.angle().startswith("hinge:")
    page.press("z", "-")
    assert page["zoom"].text == "1200%"
    start = page.angle()
    page["stage"].send_keys("p")
    wait_until(lambda: page.angle() != start)
    page.press("p")
    page.press(Keys.TAB * 9, Keys.LEFT)
    assert shows(page, SAMPLE, page.angle(), "shear")


@pytest.mark.parametrize("size", [[360, 640], [640, 360], [1280, 720]])
def test_every_control_fits(browser, server, size):
    page = Page(browser, server.url, size)
    page.type_angle("corner:2851,1302,1820+")
    page.click("forward")
    for control in browser.find_elements("css selector", ":is(header, main, aside) button, #angle"):
        box = control.rect
        assert 0 <= box["x"] and box["x"] + box["width"] <= size[0] and box["height"] >= 40
        assert control.get_property("scrollWidth") <= control.get_property("clientWidth")
    whole = browser.find_element("tag name", "html")
    assert [whole.get_property("scrollWidth"), whole.get_property("scrollHeight")] == size


def test_names_and_errors_stay_text(page):
    markup = "<img src=x onerror=alert(1)>"
    shutil.copy(SAMPLE, f"{markup}.png")
    page.open(f"{markup}.png")
    assert page["name"].text == f"{markup}.png"
    Path(f"{markup}.tif").write_text("no picture")
    page.open(f"{markup}.tif")
    assert f"cannot read {markup}.tif" in page["error"].text
    page.type_angle("<b>7</b>")
    assert page["error"].text.startswith('"<b>7</b>" is not a valid angle')
    assert page.browser.find_elements("css selector", "img, #error *") == []
    assert shows(page, SAMPLE, 0)


def test_a_bad_file_stops_a_turn_so_that_its_error_stays(page):
    Path("bad.png").write_text("no picture")
    page["play"].click()
    page.open("bad.png")
    assert "cannot read bad.png" in page["error"].text


def test_it_asks_for_a_token(browser):
    Path("tokens").write_text("s3cret")
    with WebServer("--token-file", "tokens") as server:
        page = Page(browser, server.url)
        page.press("guess", Keys.ENTER)
        assert page["token-error"].text == "The server refused that token."
        page.press("s3cret", Keys.ENTER)
        assert not page["token"].is_displayed() and shows(page, SAMPLE, 0)


def test_it_says_when_the_server_has_gone_and_carries_on(browser):
    with WebServer() as server:
        page = Page(browser, server.url)
        assert not page["gone"].is_displayed()
    page.type_angle("45")
    assert "The server has gone" in page["gone"].text
    page.choose("shear")
    page.click("save")
    assert wait_until(lambda: list(Path("saved").glob("*.png")))[0].name == "sample-filled-0.png"
    with WebServer(web_port=server.web_port):
        wait_until(lambda: not page["gone"].is_displayed())
        page.rest()
        assert shows(page, SAMPLE, 45, "shear")


@pytest.mark.parametrize("fields, what", [
    ("{ 4: { 1: new Uint8Array(Int32Array.of(4, 0, 0, 0).buffer) } }", "outside the canvas"),
    ("{ 4: { 1: new Uint8Array(Int32Array.of(0, -1, 0, 0).buffer) } }", "outside the canvas"),
    ("{ 4: { 2: new Uint8Array(Int32Array.of(1).buffer) } }", "do not add up"),
    ("{ 6: { 1: { 2: 2, 3: 0 } } }", "shear that is out of range"),
    ("{ 1: { 1: 500000, 2: 500000 } }", "cannot be shown")])
def test_it_checks_what_a_server_sends(page, fields, what):
    message = page.browser.execute_async_script("""(async () => {
      const { encode, Message } = await import("/protobuf.js");
      const { Turns } = await import("/turns.js");
      const response = new Message(encode({ 1: { 1: 4, 2: 4 }, ...%s }));
      const service = { async *call() { yield response; } };
      await new Turns(service, { width: 4, height: 4 }, "filled").still("0");
    })().catch(String).then(arguments[0]);""" % fields)
    assert what in message


def test_hingerot_view_shows_its_picture(browser):
    name = "scan é 5% " + os.fsdecode(b"\xe9.tif")
    Image.fromarray(noise(21, 34, 3)).save(name)
    with viewing(name) as address:
        page = Page(browser, address)
        page.type_angle("77")
        assert page["name"].text == "scan é 5% \ufffd.tif" and shows(page, name, 77)
        assert page.complaints() == []

        page = Page(browser, address[:-1])
        assert "names no picture" in wait_until(lambda: page["error"].text)
        assert shows(page, SAMPLE, 0)
