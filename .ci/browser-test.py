"""Opens reports in Chromium, and checks what a reader would see.

Usage: browser-test.py BINARY [REPORTS]

It checks a report whose names are full of markup, and a copy of each report in the folder REPORTS.
The browser is $CHROMIUM, or else `chromium` on the path.
"""

import functools
import html
import http.server
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

TITLE = '<script>document.title = "ran"</script> & <img src="missing.png">'

EXPERIMENT = f"""Experiment(
    title: {json.dumps(TITLE)},
    studies: [Study(
        name: "</td><b>bold</b> & $x", geometry: Koch, k: 3, m: 1, level: [2, 4, 6],
        reference: (level: 8), measure: [L2Error, FarField(count: 90), CrossSections],
        expect: [Rate(of: L2Error, is: 1, within: 0.5)],
    )],
)"""

# Loads each page and figure into a frame, and lists what is wrong with it.
INSPECTOR = """<!DOCTYPE html><meta charset="utf-8"><body><script>
const open = (address, width) => new Promise(loaded => {
    const frame = document.createElement("iframe");
    Object.assign(frame, {src: address, width, height: 900});
    frame.onload = () => loaded(frame);
    document.body.append(frame);
});

async function* pageFaults(page, address) {
    if (!page.querySelector("h1")?.textContent) yield "it has no heading";
    if (page.querySelector("script, b")) yield "a name became markup";
    if (address.startsWith("odd") && page.title !== TITLE) yield `its title is ${page.title}`;
    const root = page.documentElement;
    if (root.scrollWidth > root.clientWidth) yield "it is wider than the window";
    for (const image of page.images) if (!image.naturalWidth) yield `${image.src} is broken`;
    for (const element of page.querySelectorAll("a[href], [src]")) {
        const target = element.href || element.src;
        if (!target.startsWith(location.origin)) yield `it needs ${target}`;
        else if (!(await fetch(target, {method: "HEAD"})).ok) yield `${target} is missing`;
    }
}

function* figureFaults(figure) {
    if (figure.querySelector("parsererror")) yield "it is not well-formed";
    const sheet = figure.documentElement.getBoundingClientRect();
    // A line's box has room above and below its letters, which neighbours may share.
    const boxes = [...figure.querySelectorAll("text")].map(text => {
        const {left, right, top, bottom, width, height} = text.getBoundingClientRect();
        const [dx, dy] = text.hasAttribute("transform") ? [width / 5, 0] : [0, height / 5];
        const name = text.textContent;
        return {name, left: left + dx, right: right - dx, top: top + dy, bottom: bottom - dy};
    });
    for (const [i, a] of boxes.entries()) {
        if (a.left < 0 || a.top < 0 || a.right > sheet.right || a.bottom > sheet.bottom)
            yield `"${a.name}" is clipped`;
        for (const b of boxes.slice(i + 1))
            if (a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom)
                yield `"${a.name}" overlaps "${b.name}"`;
    }
}

(async () => {
    const faults = [];
    for (const address of ADDRESSES) {
        const isFigure = address.endsWith(".svg");
        for (const width of isFigure ? [1200] : [380, 1200]) {
            const frame = await open(address.split("/").map(encodeURIComponent).join("/"), width);
            const check = isFigure ? figureFaults : pageFaults;
            for await (const fault of check(frame.contentDocument, address))
                faults.push(`${address}, ${width} pixels wide: ${fault}`);
            frame.remove();
        }
    }
    document.body.textContent = JSON.stringify(faults);
})();
</script>"""


class QuietHandler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, format: str, *args: object) -> None:
        pass


def inspect(site: Path, addresses: list[str], profile: Path) -> list[str]:
    """The faults that the browser finds at these addresses in the folder `site`."""
    title = json.dumps(TITLE).replace("<", "\\u003c")
    inspector = INSPECTOR.replace("ADDRESSES", json.dumps(addresses)).replace("TITLE", title)
    (site / "inspector.html").write_text(inspector, encoding="utf-8")
    handler = functools.partial(QuietHandler, directory=str(site))
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        command = [
            os.environ.get("CHROMIUM", "chromium"),
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            f"--user-data-dir={profile}",
            # Chromium's sandbox does not start for root.
            *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
            "--virtual-time-budget=600000",
            "--dump-dom",
            f"http://127.0.0.1:{server.server_port}/inspector.html",
        ]
        done = subprocess.run(command, capture_output=True, text=True, timeout=300, check=True)
        server.shutdown()
    answer = re.search(r"<body>(\[.*\])</body>", done.stdout, re.DOTALL)
    if answer is None:
        return [f"the browser did not finish: {done.stderr[-500:]}"]
    return list(json.loads(html.unescape(answer[1])))


def main(binary: str, reports: str | None = None) -> int:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        site, experiment = scratch / "reports", scratch / "odd name #1.ron"
        if reports is not None:
            shutil.copytree(reports, site)
        experiment.write_text(EXPERIMENT, encoding="utf-8")
        folders = ["--cache", str(scratch / "cache"), "--out", str(site)]
        subprocess.run([binary, "run", str(experiment), "--quiet", *folders], check=True)
        files = sorted([*site.rglob("index.html"), *site.rglob("*.svg")])
        addresses = [file.relative_to(site).as_posix() for file in files]
        faults = inspect(site, addresses, scratch / "profile")
    for fault in faults:
        print(f"browser-test: {fault}", file=sys.stderr)
    print(f"browser-test: {len(faults)} faults in {len(addresses)} pages and figures")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) in (2, 3) else __doc__)
