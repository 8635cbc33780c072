import pytest

from generators import read_instances


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("readers") / "sample"

    def read(content, **options):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        (instance,) = read_instances(path, **options)
        return instance

    return read
