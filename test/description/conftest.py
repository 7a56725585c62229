import pytest

from hddc_solver import PlatformError, load_platform


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Save text or bytes as robot.yaml, and load it."""
    monkeypatch.chdir(tmp_path)

    def save_and_load(content):
        data = content.encode() if isinstance(content, str) else content
        (tmp_path / "robot.yaml").write_bytes(data)
        return load_platform("robot.yaml")

    return save_and_load


@pytest.fixture
def refusal(load):
    """The message with which a file is refused."""

    def message(content):
        with pytest.raises(PlatformError) as caught:
            load(content)
        return str(caught.value)

    return message
