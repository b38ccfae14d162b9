"""Add python.exe and python3.dll to a folder that holds python311.dll. Needs the Python of the tools."""

import sys
from pathlib import Path

from cross import ZIG, stable_abi
from workshop import HERE, TARGETS, run

folder = Path(sys.argv[1])
cc = [ZIG, "cc", "-target", TARGETS["windows-x86_64"].triple, "-O1", "-s"]


def definitions(library: str, exports: list[str]) -> str:
    (folder / f"{library}.def").write_text("\n".join([f"LIBRARY {library}.dll", "EXPORTS", *exports, ""]))
    return f"{library}.def"


run(ZIG, "dlltool", "-m", "i386:x86-64", "-d", definitions("python311", ["Py_Main"]), "-l", "main.lib", cwd=folder)
run(*cc, "-municode", HERE / "windows/python.c", "main.lib", "-o", "python.exe", cwd=folder)

# Like python.org's, this python3.dll has no code: it forwards each name of the stable ABI.
forwards = definitions("python3", [f"{name}=python311.{name}" for name, _ in stable_abi()])
(folder / "empty.c").touch()  # With no object, the linker makes no DLL.
run(*cc, "-c", "empty.c", "-o", "empty.obj", cwd=folder)
run(
    ZIG, "lld-link", "empty.obj", "/dll", "/noentry", "/machine:x64", f"/def:{forwards}", "/out:python3.dll", cwd=folder
)
