"""The viewer, as someone at a browser uses it."""

import base64
from pathlib import Path

import numpy as np
from PIL import Image
from selenium.webdriver import ActionChains, Keys

from programs import wait_until

READ_CANVAS = "return document.getElementById(arguments[0]).toDataURL().split(',')[1]"


def rgba(file):
    return np.asarray(Image.open(file).convert("RGBA"))


class Page:
    def __init__(self, browser, address, size=(900, 640)):
        self.browser = browser
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": size[0] < 500})
        browser.execute_cdp_cmd("Browser.setDownloadBehavior", {
            "behavior": "allow", "downloadPath": str(Path("saved").resolve())})
        browser.get("about:blank")
        browser.get_log("browser")
        browser.get(address)
        self.rest()

    def __getitem__(self, name):
        return self.browser.find_element("id", name)

    def rest(self):
        wait_until(lambda: self["stage"].get_attribute("aria-busy") == "false")

    def press(self, *keys):
        ActionChains(self.browser).send_keys(*keys).perform()
        self.rest()

    def click(self, name):
        self[name].click()
        self.rest()

    def type_angle(self, text):
        self["angle"].send_keys(Keys.CONTROL, "a", Keys.NULL, text, Keys.ENTER)
        self.rest()

    def choose(self, mode):
        self.browser.find_element("css selector", f"label:has([value={mode}])").click()
        self.rest()

    def open(self, name):
        self["file"].send_keys(str(Path(name).resolve()))
        wait_until(lambda: name in self["name"].text + self["error"].text)
        self.rest()

    def angle(self):
        return self["angle"].get_property("value")

    def pixels(self, canvas="frame"):
        Path("canvas.png").write_bytes(base64.b64decode(
            self.browser.execute_script(READ_CANVAS, canvas)))
        return rgba("canvas.png")

    def complaints(self):
        """Exceptions, failed loads, and whatever the content security policy stopped."""
        return [line["message"] for line in self.browser.get_log("browser")
                if line["level"] == "SEVERE"]
