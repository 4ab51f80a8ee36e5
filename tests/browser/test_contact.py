"""The token, other sites, and the loss of contact."""

import functools
import http.server
import signal
import threading

from support.panel import ASLEEP, Panel

TOGGLE = '[data-signal="pci0.in0"] .toggle'


def test_without_the_token_a_change_is_refused_until_it_is_given(work, page):
    panel = Panel(work)
    page.open(panel.address)
    page.click(TOGGLE)
    page.expect("#token-why", "Nothing was changed")
    page.type("#token", "a-wrong-token-of-some-length\n")
    page.expect("#token-why", "not this panel's token")
    assert panel.signal("pci0.in0")["rises"] == 0
    page.type("#token", f"{panel.token}\n")
    page.until(lambda: page.find("#lock").text == "Lock", "the panel to unlock")
    page.click(TOGGLE)
    page.expect_level("pci0.relay0", "ON")
    page.click("#lock")
    page.click(TOGGLE)
    page.expect("#token-why", "Nothing was changed")
    assert panel.signal("pci0.in0")["level"] == 1


def test_a_private_panel_is_blank_until_unlocked_and_again_once_locked(work, page):
    panel = Panel(work, source=ASLEEP, keys="private = true;")
    page.open(panel.address, "Locked")
    assert "relay0" not in page.driver.page_source
    page.type("#token", f"{panel.token}\n")
    page.expect("#outputs", "pci0.relay0")
    page.click("#lock")
    page.expect("#link", "Locked")
    assert not page.find("main").is_displayed()


def test_the_token_leaves_the_address_and_outlives_a_restart(work, page):
    panel = Panel(work)
    page.open(panel.link)
    assert page.driver.current_url == panel.address
    panel.appliance.stop()
    config = work.folder / "panel.conf"
    work.write(config, config.read_text() + 'labels = ({ signal = "pci0.in0"; label = "New"; });')
    panel.start()
    page.expect("#inputs", "New")
    page.click(TOGGLE)
    page.expect_level("pci0.relay0", "ON")


def test_stale_data_is_shown_as_such_until_contact_returns(work, page):
    panel = Panel(work, source=ASLEEP)
    page.open(panel.link)
    panel.appliance.process.send_signal(signal.SIGSTOP)
    page.expect("#stale", "not answering")
    page.expect("#link", "Stale")
    panel.appliance.process.send_signal(signal.SIGCONT)
    page.until(lambda: not page.find("#stale").is_displayed(), "the warning to go")


def test_changes_made_behind_one_that_got_no_answer_are_not_sent_late(work, page):
    panel = Panel(work, source=ASLEEP)
    page.open(panel.link)
    panel.appliance.process.send_signal(signal.SIGSTOP)
    page.script("document.querySelectorAll('#inputs > ul .toggle').forEach((each) => each.click())")
    page.expect("#toast", "may yet be made")
    panel.appliance.process.send_signal(signal.SIGCONT)
    page.click('[data-signal="pci0.in7"] .toggle')
    page.expect_level("pci0.in7", "ON")
    assert [panel.signal(f"pci0.in{n}")["rises"] for n in range(1, 8)] == [0, 0, 0, 0, 0, 0, 1]


def test_another_site_can_neither_read_nor_drive_the_panel(work, page):
    panel = Panel(work, source=ASLEEP)
    page.open(panel.link)
    work.write("site/index.html", "<!doctype html><title>Another site</title>")
    handler = functools.partial(
        http.server.SimpleHTTPRequestHandler, directory=work.folder / "site"
    )
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as site:
        threading.Thread(target=site.serve_forever, daemon=True).start()
        page.driver.get(f"http://127.0.0.1:{site.server_port}/")
        site.shutdown()
    outcomes = page.script(
        """const [api, token] = arguments, post = { method: 'POST', body: '{"action":"stop"}' };
        return Promise.allSettled([fetch(`${api}status`),
          fetch(`${api}actions`, { ...post, mode: 'no-cors' }),
          fetch(`${api}actions`, { ...post, headers: { Authorization: `Bearer ${token}` } }),
        ]).then((all) => all.map((each) => each.status));""",
        f"{panel.address}api/v1/",
        panel.token,
    )
    page.driver.get_log("browser")  # the browser's own account of the refusals
    assert outcomes == ["rejected"] * 3
    assert "other sites" in panel.appliance.stderr
    assert panel.get("status")["cpu"]["state"] != "stopped"


def test_the_theme_changes_and_is_remembered(work, page):
    def background():
        return page.find("body").value_of_css_property("background-color")

    panel = Panel(work, source=ASLEEP)
    page.open(panel.address)
    first = background()
    page.click("#theme")
    second = background()
    page.open(panel.address)
    assert first != second == background()
