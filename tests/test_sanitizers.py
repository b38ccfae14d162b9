"""The C core runs its own tests under the address and undefined-behaviour sanitizers."""

import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from building import CC, run

CEXT = Path(__file__).parents[1] / "cext"
COMPILE = [
    *CC,
    *["-std=c11", "-O1", "-g1", "-DTT_FREE_INLINING", "-ffp-contract=off", "-fno-omit-frame-pointer"],
    *["-fsanitize=address,undefined", "-fno-sanitize-recover=all"],
    *[f"-I{CEXT}", f"-I{CEXT / 'include'}"],
]


def build_and_run(main, objects, folder):
    run(*COMPILE, main, *objects, "-lm", "-o", folder / main.stem)
    run(folder / main.stem)


@pytest.fixture
def sanitizers(tmp_path):
    probe = tmp_path / "probe.c"
    probe.write_text("int main(void) { return 0; }\n")
    try:
        build_and_run(probe, [], tmp_path)
    except (AssertionError, OSError) as failure:
        pytest.skip(f"the compiler cannot build and run a sanitized program: {failure}")


def test_the_sanitizers_stop_a_faulty_program(sanitizers, tmp_path):
    faulty = tmp_path / "faulty.c"
    faulty.write_text("int main(void) { volatile int most = 2147483647; most = most + 1; return 0; }\n")
    with pytest.raises(AssertionError, match="overflow"):
        build_and_run(faulty, [], tmp_path)


def test_the_c_tests_pass_under_the_sanitizers(sanitizers, tmp_path, subtests):
    """One test with subtests, so that the core is compiled once however pytest shares out its work."""
    mains = sorted(CEXT.glob("tests/test_*.c"))
    assert mains
    core = [source for source in sorted(CEXT.glob("*/*.c")) if source.parent.name != "tests"]
    objects = [tmp_path / f"{source.parent.name}_{source.stem}.o" for source in core]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(lambda source, target: run(*COMPILE, "-c", source, "-o", target), core, objects))
        for main, outcome in [(main, pool.submit(build_and_run, main, objects, tmp_path)) for main in mains]:
            with subtests.test(main.name):
                outcome.result()
