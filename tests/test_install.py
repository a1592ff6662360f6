"""The demo, from a built wheel and away from the checkout."""

import os
import subprocess
import sys
import zipfile

from hatchling.builders.wheel import WheelBuilder

from tests.support.venues import CHECKOUT


def test_the_demo_trades_from_a_wheel_alone(tmp_path):
    [wheel] = WheelBuilder(str(CHECKOUT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
    program = "import atx_cli.app as app; print(app.__file__); app.main()"

    demo = subprocess.run(
        [sys.executable, "-c", program, "demo", "--seconds", "5"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        capture_output=True,
        text=True,
        timeout=120,
    )

    assert (demo.returncode, demo.stderr) == (0, "")
    assert demo.stdout.startswith(str(tmp_path / "site"))
    assert "export ATX_URL=nats://YOU.me:" in demo.stdout
    assert "The web console is at http://127.0.0.1:" in demo.stdout
    assert (tmp_path / "site/atx_console/static/main.js").exists()
    assert "on ATX, buyer" in demo.stdout
    assert "\x1b" not in demo.stdout
