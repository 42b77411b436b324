import os
import subprocess
import sys

import pytest

CALLER = """
import pytest
from pickface.runtime.compiling import kernel
from sample.callee import doubled

@kernel
def answer():
    return doubled(1)
"""
CALLEE = """
from pickface.runtime.compiling import kernel
from sample import constants

@kernel
def doubled(number):
    return 2 * number + constants.EXTRA
"""


@pytest.mark.slow
def test_a_cached_kernel_follows_changes_in_the_files_that_it_calls_into(tmp_path):
    def after_writing(**files):
        for name, text in files.items():
            (tmp_path / "sample" / f"{name}.py").write_text(text)
        script = "from sample.caller import answer; print(answer(), len(answer.stats.cache_hits))"
        options = {"cwd": tmp_path, "env": os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}, "text": True}
        return subprocess.check_output([sys.executable, "-c", script], **options).split()

    (tmp_path / "sample").mkdir()
    assert after_writing(__init__="", caller=CALLER, callee=CALLEE, constants="EXTRA = 0") == ["2", "0"]
    assert after_writing() == ["2", "1"]
    assert after_writing(callee=CALLEE.replace("2 *", "3 *")) == ["3", "0"]
    assert after_writing(constants="EXTRA = 10") == ["13", "0"]


@pytest.mark.slow
def test_with_no_folder_of_numbas_own_kernels_are_kept_where_no_other_user_can_write(tmp_path):
    (tmp_path / "sample").mkdir()
    files = {"caller.py": CALLER, "callee.py": CALLEE, "constants.py": "EXTRA = 0", "__pycache__": "Not a folder"}
    for name, text in files.items():
        (tmp_path / "sample" / name).write_text(text)
    own = f"pickface-kernels-{os.getuid()}"
    modes = {"open": 0o777, "taken": 0o1777, f"taken/{own}": 0o777, "linked": 0o1777, "aside": 0o700, "good": 0o1777}
    for name, mode in modes.items():
        (tmp_path / name).mkdir()
        (tmp_path / name).chmod(mode)
    (tmp_path / "linked" / own).symlink_to(tmp_path / "aside")

    def hits(*places):
        script = (
            f"from pickface.runtime import compiling; compiling.SPARE_PLACES[:] = map(compiling.Path, {places});"
            "from sample.caller import answer; assert answer() == 2; print(len(answer.stats.cache_hits))"
        )
        homeless = os.environ | {"HOME": os.devnull, "XDG_CACHE_HOME": os.devnull, "NUMBA_CACHE_DIR": ""}
        return int(subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=homeless))

    assert [hits("open", "taken", "linked", "good"), hits("good"), hits()] == [0, 1, 0]
    assert {file.relative_to(tmp_path).parts[:2] for file in tmp_path.rglob("*.nbi")} == {("good", own)}


def test_importing_the_engine_loads_no_solver():
    script = "import sys, pickface; print(*{'highspy', 'scipy.optimize'} & set(sys.modules), end='')"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == ""
