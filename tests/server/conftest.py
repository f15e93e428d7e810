import pytest

from harness import Server, certify


@pytest.fixture(scope="module")
def server():
    with Server() as shared:
        yield shared


@pytest.fixture(scope="session")
def keys(tmp_path_factory):
    """A folder with a file of two tokens, and the certificates and keys of four parties."""
    folder = tmp_path_factory.mktemp("keys")
    for name in ("server", "client", "stranger"):
        certify(folder, name)
    certify(folder, "expired", days=0)
    (folder / "tokens").write_bytes(b"\xef\xbb\xbfs3cret-one\r\n\r\n  s3cret-two")
    return folder
