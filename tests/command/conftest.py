import pytest

from srwire_blender import cli


@pytest.fixture
def run(capfd):
    """The command in this process, which saves starting Blender: (status, output, errors)."""

    def call(*arguments):
        capfd.readouterr()
        return cli.main(list(map(str, arguments))), *capfd.readouterr()

    return call


@pytest.fixture
def model(tmp_path):
    from commands import OBJ

    (tmp_path / "clean.obj").write_text(OBJ)
    return tmp_path / "clean.obj"
