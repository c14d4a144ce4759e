import pytest

import patchtour as pt


@pytest.fixture
def saved(tmp_path):
    """Writes text or bytes to a file, and returns its path."""

    def save(content, name="table.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(saved):
    """The problem in a file with this content."""
    return lambda content, **options: pt.read(saved(content), **options)


@pytest.fixture
def refusal(read):
    """The message that a file with this content is refused with."""

    def message(content, **options):
        with pytest.raises(pt.InputError) as caught:
            read(content, **options)
        return str(caught.value)

    return message
