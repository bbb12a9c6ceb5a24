"""The package and the student kit, each installed into a new environment away from the checkout."""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
import time
import urllib.request
import zipfile

import pytest

import pnft_core
from tools import ROOT, kits
from tools.pages import Page, find, tags

pytestmark = pytest.mark.install


def run(*command, cwd):
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    result = subprocess.run(
        command, cwd=cwd, env=environment | {"MPLBACKEND": "Agg"}, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout.strip()


@pytest.fixture
def source(tmp_path):
    """A copy of the project, since building leaves files behind."""
    ignore = shutil.ignore_patterns(".*", "_build", "build", "dist", "*.egg-info", "__pycache__")
    return shutil.copytree(ROOT, tmp_path / "source", ignore=ignore)


@pytest.fixture
def python(tmp_path):
    """Runs the Python of a new environment, in an empty folder."""
    run(sys.executable, "-m", "venv", "env", cwd=tmp_path)
    program = tmp_path / "env" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    (tmp_path / "empty").mkdir()
    return lambda *arguments: run(program, *arguments, cwd=tmp_path / "empty")


def check_installation(python):
    assert "site-packages" in python("-c", "import pnft_core; print(pnft_core.__file__)")
    version = python("-c", "from importlib.metadata import version; print(version('pnft-core'))")
    assert version == pnft_core.__version__
    example = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.DOTALL)
    assert example, "the README has no Python example"
    python("-c", example[1])


def committed(source):
    """Make the folder a repository, and give its URL."""
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    for command in (["init"], ["add", "."], ["commit", "--message=The project"]):
        run(*git, *command, cwd=source)
    return source.as_uri().replace("file://", "git+file://localhost")  # older pips insist on a host


def test_from_a_wheel_and_from_a_git_url(source, python, tmp_path):
    url = committed(source)  # before a build leaves its files there
    python("-m", "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, source)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        packed = {name for name in archive.namelist() if ".dist-info/" not in name}
    files = [path for path in (source / "pnft_core").rglob("*") if path.is_file()]
    assert packed == {path.relative_to(source).as_posix() for path in files}

    python("-m", "pip", "install", "--no-compile", wheel)
    python("-c", "import pnft_core.link, pnft_core.surface")
    with pytest.raises(AssertionError, match='needs the "plot" extra'):
        python("-c", "import pnft_core.plot")
    python("-m", "pip", "install", "--no-compile", f"{wheel}[plot]")
    check_installation(python)

    python("-m", "pip", "uninstall", "--yes", "pnft-core")  # its dependencies stay, which saves a minute
    with pytest.raises(AssertionError, match="No module named 'pnft_core'"):
        python("-c", "import pnft_core")
    python("-m", "pip", "install", "--no-compile", f"pnft-core[plot] @ {url}")
    check_installation(python)


def imports(notebooks):
    """Every import statement in the notebooks."""
    trees = [ast.parse(cell["source"]) for page in notebooks for cell in page.code]
    nodes = [node for tree in trees for node in ast.walk(tree)]
    return sorted({ast.unparse(node) for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)})


def test_the_student_kit_starts_and_runs_with_nothing_else(tmp_path):
    student, _ = kits.write_all(tmp_path)
    shutil.unpack_archive(student, tmp_path / "my courses")
    kit = tmp_path / "my courses" / student.stem
    handouts = [Page.read(path) for path in find(kit / "book", (".ipynb",))]
    assert handouts and not any("solution" in tags(cell) for page in handouts for cell in page.cells)

    folders = ["JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR"]
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    environment |= {name: str(tmp_path / name) for name in folders} | {"PIP_NO_COMPILE": "0"}  # 0 is "don't"
    start = [sys.executable, "-S", kit / "start.py", "--no-browser", "--ip=127.0.0.1"]
    server = subprocess.Popen(start, cwd=tmp_path, env=environment)
    try:
        deadline = time.monotonic() + 900
        while not list(tmp_path.glob("*/jpserver-*-open.html")):  # written after the file that is read below
            assert server.poll() is None and time.monotonic() < deadline, "the kit did not start"
            time.sleep(0.5)
        info = json.loads(next(tmp_path.glob("*/jpserver-*.json")).read_text())
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(f"{info['url']}api/contents/contents.ipynb?token={info['token']}") as reply:
            assert "Your answer" in json.load(reply)["content"]["cells"][0]["source"]
    finally:
        server.terminate()
        server.wait(60)

    python = kit / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    assert run(python, "-c", "import pnft_core; print(pnft_core.__file__)", cwd=tmp_path).startswith(str(kit))
    run(python, "-c", "\n".join(imports(handouts)), cwd=tmp_path)
    chapter = next(page for page in handouts if any("../data" in cell["source"] for cell in page.code))
    run(python, "-c", "\n".join(cell["source"] for cell in chapter.code), cwd=chapter.path.parent)
