"""The Python examples of each released README. The copies in released/ must never change."""

import re
from pathlib import Path

import numpy as np
import pytest

TEST = Path(__file__).parent
RELEASED = sorted((TEST / "released").glob("readme-*.txt"))


@pytest.mark.parametrize("path", [*RELEASED, TEST.parent / "README.md"], ids=lambda path: path.name)
def test_the_example_of_a_readme_prints_torques_a_twist_and_commands(path):
    blocks = re.findall(r"^```python\n(.*?)^```$", path.read_text("utf-8"), re.M | re.S)
    printed = []
    for block in blocks:
        if "backend=" not in block:  # test_examples.py drives a simulated Robot
            exec(block, {"print": printed.append})
    torques, twist, commands = printed
    assert torques.sum() == pytest.approx(40 * 0.0525)
    assert twist == pytest.approx((2 * 0.0525, 0, 0))
    assert commands.shape == (4, 2)
    assert np.all((commands > 0.3) & (commands < 0.6))
