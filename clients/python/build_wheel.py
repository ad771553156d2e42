"""Packs this package and one platform's sovsmm program into a wheel. Needs Python 3.11.

Usage: build_wheel.py BINARY PLATFORM VERSION DIRECTORY, where PLATFORM is as in linux-amd64.
"""

import base64
import hashlib
import re
import sys
import tomllib
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent

# The binary is static, so the oldest tags that Go supports are right.
TAGS = {
    "linux-amd64": "manylinux2014_x86_64.musllinux_1_1_x86_64",
    "linux-arm64": "manylinux2014_aarch64.musllinux_1_1_aarch64",
    "darwin-amd64": "macosx_12_0_x86_64",
    "darwin-arm64": "macosx_12_0_arm64",
    "windows-amd64": "win_amd64",
}


def build(binary: Path, platform: str, described: str, directory: Path) -> Path:
    project = tomllib.loads((HERE / "pyproject.toml").read_text())["project"]
    # A release's tag is the version. Any other commit is a local version of the package's.
    tagged = re.fullmatch(r"v(\d+\.\d+\.\d+)", described)
    version = tagged[1] if tagged else project["version"] + "+" + re.sub(r"[^a-z0-9]+", ".", described.lower())
    info, program = f"sovsmm-{version}.dist-info", f"sovsmm-{version}.data/scripts/sovsmm" + (".exe" if "windows" in platform else "")
    metadata = [
        "Metadata-Version: 2.1", "Name: sovsmm", f"Version: {version}", f"Summary: {project['description']}",
        f"License: {project['license']['text']}", f"Requires-Python: {project['requires-python']}",
        *(f"Project-URL: {name}, {url}" for name, url in project["urls"].items()),
        *(f"Requires-Dist: {dependency}" for dependency in project["dependencies"]),
    ]
    wheel = ["Wheel-Version: 1.0", "Generator: sovsmm", "Root-Is-Purelib: false", *(f"Tag: py3-none-{tag}" for tag in TAGS[platform].split("."))]
    files = {f"sovsmm/{path.name}": path.read_bytes() for path in sorted((HERE / "sovsmm").iterdir()) if path.suffix in (".py", ".typed")}
    files[program] = binary.read_bytes()
    files[f"{info}/LICENSE"] = (HERE.parents[1] / "LICENSE").read_bytes()
    files[f"{info}/METADATA"] = "\n".join(metadata + [""]).encode()
    files[f"{info}/WHEEL"] = "\n".join(wheel + [""]).encode()
    record = "".join(f"{name},sha256={digest(content)},{len(content)}\n" for name, content in files.items())
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()

    path = directory / f"sovsmm-{version}-py3-none-{TAGS[platform]}.whl"
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)  # with a fixed date, so that a build can be repeated
            entry.external_attr = (0o100755 if name == program else 0o100644) << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return path


def digest(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()


if __name__ == "__main__":
    if len(sys.argv) != 5 or sys.argv[2] not in TAGS:
        sys.exit(f"{__doc__}The platforms are {', '.join(TAGS)}.")
    print(build(Path(sys.argv[1]), sys.argv[2], sys.argv[3], Path(sys.argv[4])))
