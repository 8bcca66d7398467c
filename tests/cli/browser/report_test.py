"""Uses reports in headless Chromium, with the network off. VMSIM names the command."""

import os
import shutil
import struct
import subprocess
import tempfile
import unittest
from pathlib import Path

from selenium import webdriver
from selenium.webdriver import ActionChains
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import Select, WebDriverWait

TRACES = Path(__file__).resolve().parents[3] / "traces"
VMSIM = Path(os.environ.get("VMSIM", "build/vmsim")).resolve()
FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync --disable-dev-shm-usage
    --window-size=1400,1000""".split()

# Under first fit, a large block at 0x10000 lives through events 0 to 2, and a small one above it.
TWO_BLOCKS = """\
mmap(NULL, 1048576, PROT_READ|PROT_WRITE, MAP_PRIVATE|MAP_ANONYMOUS, -1, 0) = 0x7f0000000000
mmap(NULL, 65536, PROT_READ, MAP_PRIVATE|MAP_ANONYMOUS, -1, 0) = 0x7f0000200000
mprotect(0x7f0000200000, 65536, PROT_NONE) = 0
munmap(0x7f0000000000, 1048576) = 0
"""

# Under first fit, `inner` starts where `outer` does, and its block fills its lower half.
NESTED = """\
vmsim-trace 2
region outer 2M
region inner 2M in=outer compact
map block 1M in=inner
advise
destroy inner
advise
"""

# The first space has the more mappings, and the second the more bytes.
TWO_SPACES = """\
mmap(NULL, 4096, PROT_READ, MAP_PRIVATE|MAP_ANONYMOUS, -1, 0) = 0x7f0000000000
mmap(NULL, 4096, PROT_NONE, MAP_PRIVATE|MAP_ANONYMOUS, -1, 0) = 0x7f0000001000
mmap(NULL, 4096, PROT_READ, MAP_PRIVATE|MAP_ANONYMOUS, -1, 0) = 0x7f0000002000
execve("/bin/true", ["true"], 0x1000) = 0
mmap(NULL, 1048576, PROT_READ, MAP_PRIVATE|MAP_ANONYMOUS, -1, 0) = 0x7f0000000000
"""

# In three mebibytes, first fit leaves `b` in the middle, and `d` fits on neither side of it.
HOLES = """\
vmsim-trace 2
map a 1M
map b 1M
unmap a
advise
map d 2M
"""

# For each chart, how many of its legend's entries lie within the legend.
LEGEND_ENTRIES = """return Object.values(Chart.instances).map(({legend}) => (
    legend.legendHitBoxes.filter(({top, height}) => top + height <= legend.bottom).length))"""

TITLES = "return pictures[0].titles"


def program(name: str) -> str:
    path = shutil.which(name)
    if not path:
        raise FileNotFoundError(f"{name} is not on the PATH")
    return path


def start_browser(downloads: Path) -> webdriver.Chrome:
    options = webdriver.ChromeOptions()
    options.binary_location = program("chromium")
    for flag in FLAGS + (["--no-sandbox"] if os.geteuid() == 0 else []):
        options.add_argument(flag)
    options.add_experimental_option("prefs", {
        "download.default_directory": str(downloads),
        "profile.default_content_setting_values.automatic_downloads": 1,
    })
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    browser = webdriver.Chrome(service=Service(program("chromedriver")), options=options)
    browser.set_network_conditions(offline=True, latency=0, throughput=0)
    return browser


class ReportTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.folder = Path(folder.name)
        cls.browser = start_browser(cls.folder)
        cls.addClassCleanup(cls.browser.quit)

    def tearDown(self):
        self.assertEqual(self.browser.get_log("browser"), [])
        self.assertFalse(self.browser.execute_script("return navigator.onLine"))

    def open(self, *arguments, status=0):
        page = self.folder / f"{self.id()}.html"
        result = subprocess.run([VMSIM, "compare", *arguments, "--html", page],
                                cwd=self.folder, capture_output=True, check=False)
        self.assertEqual(result.returncode, status, result.stderr)
        self.browser.get(page.as_uri())

    def open_two_blocks(self, name="two.strace"):
        (self.folder / name).write_text(TWO_BLOCKS)
        self.open(name, "--policy", "first-fit,top-down")

    def find(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def find_all(self, selector):
        return self.browser.find_elements(By.CSS_SELECTOR, selector)

    def click(self, label, within="body"):
        self.find(within).find_element(By.XPATH, f".//button[.='{label}']").click()

    def point_at(self, right, down):
        """Moves to an offset from the middle of the first picture."""
        canvas = self.find(".picture")
        self.browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", canvas)
        return ActionChains(self.browser, 0).move_to_element(canvas).move_by_offset(right, down)

    def hover(self, right, down):
        self.point_at(right, down).perform()
        return self.find("#tooltip").text

    def column(self, table, heading):
        """The cells under a heading, by policy."""
        index = [cell.text for cell in self.find_all(f"{table} thead th")].index(heading)
        rows = [row.find_elements(By.XPATH, "*") for row in self.find_all(f"{table} tbody tr")]
        return {cells[0].text: cells[index].text for cells in rows}

    def views(self):
        return [canvas.get_attribute("aria-label") for canvas in self.find_all(".picture")]

    def test_the_headline_does_not_praise_a_policy_that_failed(self):
        # Buddy rounds 600 KiB up to the whole mebibyte, of which a page is taken.
        (self.folder / "tight").write_text("vmsim-trace 1\nmap a 4K\nmap b 600K\n")
        self.open("tight", "--range", "1G-1025M", "--policy", "first-fit,random,buddy")
        self.assertRegex(self.find("#verdict").text,
                         "^Requests fail under .*buddy, and never under first-fit")
        self.assertNotIn("buddy", self.find("#unbeaten").text)
        self.assertEqual(self.column("#summary-table", "beaten by")["buddy"], "(fails more)")

    def test_opens_with_the_trade_off_and_a_summary(self):
        self.open("churn:steps=50", "churn:steps=60", "--policy", "linux,first-fit,zircon",
                  "--baseline", "first-fit")
        self.assertIn("zircon gives 30.0 for", self.find("#verdict").text)
        self.assertEqual(self.column("#summary-table", "page tables")["first-fit"], "1.00\u00d7")
        self.assertEqual(self.column("#summary-table", "beaten by")["zircon"], "none")
        chart = self.find("#trade-off canvas").rect
        self.assertLess(chart["y"], self.find("#comparison").rect["y"])
        self.assertGreater(min(chart["width"], chart["height"]), 480)

    def test_no_legend_of_a_large_sweep_drops_an_entry(self):
        self.open("churn:live=9:steps=9", "--policy", "zircon:entropy=0..36:compact=0",
                  "--columns", "page-tables,bits")
        self.assertEqual(self.browser.execute_script(LEGEND_ENTRIES), [37] * 7)

    def test_a_table_and_its_picture_are_of_one_space(self):
        (self.folder / "two").write_text(TWO_SPACES)
        self.open("two", "--policy", "first-fit")
        self.assertEqual(self.column("#comparison", "address space"), {"first-fit": "2"})
        self.assertEqual(self.column("#comparison", "mappings"), {"first-fit": "~1"})
        self.assertIn("space 2 of 2", self.browser.execute_script(TITLES)["title"])
        self.assertIn("~1 mappings", self.browser.execute_script(TITLES)["subtitle"])
        self.find("#scope-all").click()
        self.assertEqual(self.column("#comparison", "mappings"), {"first-fit": "~3"})

    def test_draws_the_space_that_failed_though_another_is_fuller(self):
        (self.folder / "two").write_text(TWO_SPACES)
        self.open("two", "--policy", "first-fit", "--max-map-count", "1")
        self.assertEqual(self.column("#comparison", "address space"), {"first-fit": "1"})

    def test_marks_and_explains_a_failure(self):
        (self.folder / "holes").write_text(HOLES)
        self.open("holes", "--policy", "first-fit", "--range", "1G-1027M")
        self.assertTrue(self.find("#failure-key").is_displayed())
        note = self.find(".failure").text
        for part in ("at line 6, event 5, 2 MiB", "2 MiB was free, in 2 gaps of at most 1 MiB",
                     "1 MiB from mmap [anonymous] at line 3"):
            self.assertIn(part, note)
        right = self.browser.execute_script(
            "const {marks, width} = pictures[0].layout; return marks[0].x - width / 2")
        self.assertEqual(self.hover(round(right), 0), note)
        self.open_two_blocks()
        self.assertFalse(self.find("#failure-key").is_displayed())

    def test_names_the_region_of_a_plan_that_had_no_room(self):
        (self.folder / "holes").write_text(HOLES)
        (self.folder / "plan").write_text(
            "vmsim-plan 1\nregion low 3M policy=first-fit\nplace low\n")
        self.open("holes", "--policy", "./plan")
        self.assertIn("region low.\n2 MiB was free, in 2 gaps", self.find(".failure").text)

    def test_draws_each_input(self):
        self.open(TRACES / "python.strace", TRACES / "gcc.strace", "--policy", "linux,random",
                  "--entropy", "8", "--seeds", "2")
        self.assertEqual(len(self.views()), 2)
        titles = [chart.get_attribute("aria-label") for chart in self.find_all(".chart canvas")]
        self.assertLessEqual({"Mapped memory", "Span", "Largest hole", "Sizes of holes",
                              "Page tables if all were touched",
                              "Entropy against page-table cost"}, set(titles))
        self.find("#all-metrics").click()
        self.assertIn("\u2265", self.column("#comparison", "entropy given previous")["random"])
        self.assertIn("--entropy 8", self.find("#command").text)
        Select(self.find("#input")).select_by_index(1)
        self.assertIn("most mapped at its peak", self.find("#space-note").text)

    def test_sorts_by_value(self):
        self.open(TRACES / "python.strace", "--policy", "next-fit,random,first-fit",
                  "--columns", "span")
        for expected in ["first-fit", "next-fit", "random"], ["random", "next-fit", "first-fit"]:
            self.click("span", "#comparison")
            self.assertEqual(list(self.column("#comparison", "span")), expected)

    def test_hover_names_a_block(self):
        self.open_two_blocks()
        self.assertEqual(self.hover(0, 0).splitlines(), [
            "0x10000\u20130x110000", "1 MiB, rw- (anonymous memory)", "from event 0 to 3",
            "placed by the policy"])

    def test_shows_how_regions_nest(self):
        (self.folder / "nested").write_text(NESTED)
        self.open("nested", "--policy", "first-fit")
        self.assertTrue(self.find("#region-key").is_displayed())
        self.assertEqual(self.hover(40, 0).splitlines()[-1], "in region outer \u203a inner")
        self.assertEqual(self.hover(-40, 0).splitlines(), [
            "region outer \u203a inner", "0x10000\u20130x210000", "2 MiB, compact",
            "from event 1 to 4", "placed by the policy"])
        self.assertEqual(self.hover(170, 0).splitlines()[0], "region outer")
        self.open_two_blocks()
        self.assertFalse(self.find("#region-key").is_displayed())

    def test_says_how_many_regions_it_left_out(self):
        self.open("tree:levels=1:fanout=600:steps=0", "--policy", "first-fit")
        self.assertIn("88 regions are not drawn", self.find("#pictures figcaption").text)

    def test_drag_zooms(self):
        self.open_two_blocks()
        whole = self.views()
        self.assertEqual(self.hover(170, 0), "")
        self.point_at(-80, -20).click_and_hold().move_by_offset(100, 60).release().perform()
        self.assertEqual(self.views(), ["first-fit, events 0 to 2", "top-down, events 0 to 2"])
        self.assertIn("1 MiB", self.hover(170, -160))
        self.click("Zoom out")
        self.assertEqual(self.views(), whole)

    def test_hides_what_the_program_scattered(self):
        self.open(TRACES / "node.strace", "--policy", "first-fit")
        self.assertFalse(self.find("#all-blocks").is_selected())
        snapshot = "return document.querySelector('.picture').toDataURL()"
        before = self.browser.execute_script(snapshot)
        self.find("#all-blocks").click()
        self.assertNotEqual(self.browser.execute_script(snapshot), before)

    def test_saves_figures_for_print(self):
        self.open_two_blocks()
        for section, name in (("#pictures", "first-fit"),
                              ("#trade-off", "bits-against-page-tables")):
            self.click("Save PNG", section)
            saved = self.folder / f"vmsim-{name}.png"
            WebDriverWait(saved, 20).until(lambda path: path.exists() and path.stat().st_size)
            (width,) = struct.unpack_from(">I", saved.read_bytes(), 16)
            self.assertGreater(width, 1500)

    def test_names_stay_text(self):
        name = "<!--<script>\"\\<img src=x>&amp;.strace"
        self.open_two_blocks(name)
        self.assertEqual(self.find("#input option").text, name)
        self.assertEqual(self.find_all("img"), [])

    def test_says_why_there_is_no_picture(self):
        self.open("absent.strace", "churn:steps=10", "--policy", "first-fit", status=1)
        self.assertIn("did not finish", self.find("#pictures").text)
        self.assertIn("0 of 1 runs finished", self.find("#comparison").text)


if __name__ == "__main__":
    unittest.main(verbosity=2)
