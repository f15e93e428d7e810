"""TLS and tokens, and their change while the server runs."""

import shutil
import signal
import ssl
import subprocess
import time

import grpc
import pytest

from harness import (MIB, Client, Code, Server, assert_refused, bearer, eventually, failure, noise,
                     run, sweep, tls_client, tls_flags)


def test_tls(keys):
    assert_refused(run(*tls_flags(keys, key="client")), 1, "client.key", "server.pem")
    with Server(*tls_flags(keys)) as server:
        tls_client(server, keys).check_small_call()
        assert failure(server.check_small_call)[0] == Code.UNAVAILABLE


def test_mutual_tls(keys):
    with Server(*tls_flags(keys), "--tls-client-ca", keys / "client.pem") as server:
        tls_client(server, keys, "client").check_small_call()
        for name in (None, "stranger"):
            assert failure(tls_client(server, keys, name).check_small_call)[0] == Code.UNAVAILABLE


def test_tokens_guard_all_but_health_and_are_never_logged(keys):
    with Server("--token-file", keys / "tokens") as server:
        for value in ("Bearer s3cret-one", "bearer s3cret-two"):
            server.check_small_call(metadata=[("authorization", value)])
        for value in ("Bearer s3cret-on", "Bearer s3cret-one1", "Bearer ", "s3cret-one"):
            code, message = failure(lambda: server.info(metadata=[("authorization", value)]))
            assert code == Code.UNAUTHENTICATED and "s3cret" not in message
        assert server.health() == "SERVING"
        assert failure(lambda: server.rotate(bytes(32 * MIB)))[0] == Code.UNAUTHENTICATED
        server.wait_for_log("method=Rotate code=UNAUTHENTICATED .* request_bytes=0 ")
    assert "s3cret" not in server.log()


class Mount:
    """Secrets as Kubernetes mounts them: links into a folder that one rename replaces."""

    def __init__(self, folder, keys):
        self.folder, self.keys, self.versions = folder, keys, 0
        self.flags = ["--metrics-listen", "127.0.0.1:0"]
        for name in ("tls-cert", "tls-key", "token-file"):
            (folder / name).symlink_to(f"data/{name}")
            self.flags += [f"--{name}", folder / name]
        self.put("server", "server", "old")

    def put(self, cert, key, token):
        self.versions += 1
        version = self.folder / str(self.versions)
        version.mkdir()
        shutil.copy(self.keys / f"{cert}.pem", version / "tls-cert")
        shutil.copy(self.keys / f"{key}.key", version / "tls-key")
        if token is not None:
            (version / "token-file").write_text(token)
        (self.folder / "next").symlink_to(version)
        (self.folder / "next").replace(self.folder / "data")

    def client(self, server, trusted):
        pem = (self.keys / f"{trusted}.pem").read_bytes()
        return Client(server.address, grpc.ssl_channel_credentials(pem))


@pytest.fixture
def mount(tmp_path, keys):
    return Mount(tmp_path, keys)


@pytest.mark.parametrize("hang_up", [True, False], ids=["on_sighup", "unasked"])
def test_new_secrets_take_over_and_open_streams_go_on(mount, hang_up):
    with Server(*mount.flags) as server:
        early = mount.client(server, "server")
        stream = early.start("StreamFrames", sweep(noise(256, 256), 50), metadata=bearer("old"))
        next(stream)
        mount.put("stranger", "stranger", "new")
        if hang_up:
            server.process.send_signal(signal.SIGHUP)
        server.wait_for_log("reloaded the certificates(.|\n)*reloaded the tokens")
        assert mount.client(server, "stranger").info(metadata=bearer("new")).open_streams == 1
        assert failure(mount.client(server, "server").health)[0] == Code.UNAVAILABLE
        assert failure(lambda: early.info(metadata=bearer("old")))[0] == Code.UNAUTHENTICATED
        assert sum(response.frames.count for response in stream) == 50
        early.channel.close()


@pytest.mark.parametrize("cert, key, token, causes", [
    ("stranger", "server", "", ["is not the key of", "holds no token"]),
    ("expired", "expired", None, ["it has expired", "No such file"])])
def test_the_old_secrets_stay_if_the_new_are_bad(mount, cert, key, token, causes):
    with Server(*mount.flags) as server:
        mount.put(cert, key, token)
        server.process.send_signal(signal.SIGHUP)
        for cause in causes:
            server.wait_for_log(f"warning cannot reload.*{cause}")
        mount.client(server, "server").check_small_call(metadata=bearer("old"))


def test_a_certificate_that_comes_early_waits_for_its_time(mount, tmp_path):
    (tmp_path / "issued").touch()
    (tmp_path / "ca.cnf").write_text(
        "[ca]\ndefault_ca=ca\ndatabase=issued\nnew_certs_dir=.\nrand_serial=yes\n"
        "default_md=sha256\ncopy_extensions=copy\npolicy=policy\n[policy]\ncommonName=supplied\n")
    with Server(*mount.flags) as server:
        start = time.strftime("%Y%m%d%H%M%SZ", time.gmtime(time.time() + 5))
        subprocess.run(["openssl", "ca", "-batch", "-config", "ca.cnf", "-selfsign", "-days", "9",
                        "-startdate", start, "-keyfile", mount.keys / "stranger.key",
                        "-in", mount.keys / "stranger.csr", "-out", mount.keys / "early.pem"],
                       cwd=tmp_path, check=True, capture_output=True)
        mount.put("early", "stranger", "old")
        server.process.send_signal(signal.SIGHUP)
        server.wait_for_log("warning cannot reload.*not valid yet")
        assert mount.client(server, "server").health() == "SERVING"
        server.wait_for_log("reloaded the certificates")
        assert mount.client(server, "early").health() == "SERVING"
    assert server.log().count("cannot reload") == 1


@pytest.mark.parametrize("flag", ["--tls-cert", "--tls-client-ca"])
def test_a_file_of_certificates_must_be_whole(keys, tmp_path, flag):
    both = (keys / "server.pem").read_text() + (keys / "client.pem").read_text()
    bundle = tmp_path / "bundle.pem"
    bundle.write_text(f"# A comment\n{both}\n{(keys / 'server.key').read_text()}", newline="\r\n")
    with Server(*tls_flags(keys), flag, bundle) as server:
        assert tls_client(server, keys, "client").health() == "SERVING"
    bundle.write_text(both[:-100])
    assert_refused(run(*tls_flags(keys), flag, bundle), 1, "bundle.pem", "number 2", "cut short")


def test_a_key_that_is_too_short_to_serve_is_named(tmp_path):
    subprocess.run(["openssl", "req", "-x509", "-newkey", "rsa:512", "-nodes", "-subj", "/CN=weak",
                    "-keyout", "server.key", "-out", "server.pem"],
                   cwd=tmp_path, check=True, capture_output=True)
    assert_refused(run(*tls_flags(tmp_path)), 1, "server.pem", "key too small")


def test_a_new_authority_decides_which_clients_connect(keys, tmp_path):
    authority = shutil.copy(keys / "client.pem", tmp_path)
    with Server(*tls_flags(keys), "--tls-client-ca", authority) as server:
        shutil.copy(keys / "stranger.pem", authority)
        server.process.send_signal(signal.SIGHUP)
        server.wait_for_log("reloaded the certificates")
        tls_client(server, keys, "stranger").check_small_call()
        assert failure(tls_client(server, keys, "client").health)[0] == Code.UNAVAILABLE


def test_sighup_is_harmless_without_secrets(server):
    server.process.send_signal(signal.SIGHUP)
    server.wait_for_log("nothing to reload")
    server.check_small_call()


def test_expiry_is_warned_of_and_exported(mount):
    def expiry(name):
        text = subprocess.check_output(
            ["openssl", "x509", "-noout", "-enddate", "-in", mount.keys / f"{name}.pem"], text=True)
        return ssl.cert_time_to_seconds(text.strip().removeprefix("notAfter="))

    series = "tls_certificate_expiry_timestamp_seconds"
    mount.put("expired", "expired", "old")
    with Server(*mount.flags) as server:
        server.wait_for_log("warning the TLS certificate has expired")
        assert server.metrics()[series] == expiry("expired")
        mount.put("server", "server", "old")
        server.process.send_signal(signal.SIGHUP)
        eventually(lambda: server.metrics()[series] == expiry("server"))
    assert server.log().count("has expired") == 1
