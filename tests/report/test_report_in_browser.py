"""The report in headless Chromium, served alone from this computer."""

import html
import json
import os
import re
import shutil
import subprocess
from base64 import b64encode
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="no Chromium is on PATH")

# The browser refuses every request under this policy, and tells the probe of each.
POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'nonce-probe'"
PROBE = """<script nonce="probe">
const found = {requests: [], broken: []};
addEventListener("securitypolicyviolation", event => found.requests.push(event.blockedURI));
function hasInk(image) {
  if (!image.naturalWidth || image.clientHeight < 100) return false;
  const context = new OffscreenCanvas(200, 150).getContext("2d");
  context.fillStyle = "white";
  context.fillRect(0, 0, 200, 150);
  context.drawImage(image, 0, 0, 200, 150);
  return context.getImageData(0, 0, 200, 150).data.filter(level => level < 200).length > 500;
}
addEventListener("load", () => setTimeout(() => {
  for (const fold of document.querySelectorAll("details")) fold.open = true;
  for (const image of document.images) if (!hasInk(image)) found.broken.push(image.alt);
  for (const figure of document.querySelectorAll(".broken")) found.broken.push(figure.textContent);
  found.figures = document.images.length;
  found.bottom = document.getElementById("summary").getBoundingClientRect().bottom;
  found.overflow = document.documentElement.scrollWidth - innerWidth;
  document.title = JSON.stringify(found);
}, 100));
</script>"""


@pytest.fixture
def opened(tmp_path):
    """What the probe finds in a page. `ORIGIN` in the page becomes this test's own server."""

    class Handler(BaseHTTPRequestHandler):
        page = b""

        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.send_header("Content-Security-Policy", POLICY)
            self.end_headers()
            self.wfile.write(self.page)

        def log_message(self, *_):
            pass

    def open_page(page):
        origin = f"http://127.0.0.1:{server.server_port}"
        page = re.sub(r'<meta http-equiv="Content-Security-Policy".*?>', lambda _: PROBE, page, count=1)
        Handler.page = page.replace("ORIGIN/", f"{origin}/").encode()
        command = [
            *(CHROMIUM, "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
            *("--disable-background-networking", "--disable-component-update", "--no-proxy-server"),
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
            *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
            *(f"--user-data-dir={tmp_path}", "--window-size=1280,900", "--virtual-time-budget=5000"),
            *("--dump-dom", origin),
        ]
        dom = subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()
        return json.loads(html.unescape(re.search("<title>(.*?)</title>", dom)[1]))

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield open_page
        server.shutdown()


def test_every_figure_shows_and_nothing_is_fetched(report, opened):
    found = opened(report.html)
    assert (found["requests"], found["broken"]) == ([], [])
    assert found["figures"] == len(report.figures) > 10
    assert found["bottom"] <= 900 and found["overflow"] <= 0


def test_the_probe_finds_broken_figures_and_requests(report, opened):
    first, second = report.page.all("img")[:2]
    whole = first.attributes["src"]
    blank = b64encode(b'<svg xmlns="http://www.w3.org/2000/svg" width="400" height="300"/>').decode()
    page = (
        report.html.replace(whole, whole[:2000])
        .replace(second.attributes["src"], f"data:image/svg+xml;base64,{blank}")
        .replace("</style>", "h1 { background: url(ORIGIN/logo.png) }</style>")
        .replace("</head>", '<script src="ORIGIN/plots.js"></script></head>')
    )
    found = opened(page)
    assert found["broken"] == [first.attributes["alt"], second.attributes["alt"]]
    assert sorted(url.rpartition("/")[2] for url in found["requests"]) == ["logo.png", "plots.js"]
